#include "engines/boundary/meshing.hpp"

#include <tuple>

#include "medium/meetings.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::boundary {
namespace {

constexpr std::array<int, 8> orders = {4, 6, 8, 12, 16, 20, 24, 32};

/// The Bernstein ellipse through a singularity, given in units of the panel from its middle.
double bernstein(Complex place) {
  const Complex z = 2.0 * place;
  return std::max(std::abs(z + std::sqrt(z * z - 1.0)), std::abs(z - std::sqrt(z * z - 1.0)));
}

/// Across a narrow gap where a jumps, the images of each curve's charges in the other pile up at
/// two points. They act on the mesh as sources there would.
std::vector<Point> images_in_gaps(const Interfaces& interfaces) {
  constexpr double narrow = 0.3;  // of the edges' size
  std::vector<Edge> edges = interfaces.edges;
  // In a grating, a gap may lie between two periods.
  const double period = interfaces.cell ? interfaces.cell->period : 0;
  for (std::size_t i = 0; i < interfaces.edges.size() && interfaces.cell; ++i) {
    edges.push_back(interfaces.edges[i]);
    edges.back().arc = edges.back().arc.measured_from({period, 0}, 1);
  }
  const auto a_jumps = [&](const Edge& edge) {
    return interfaces.domains[edge.sides[left]].a != interfaces.domains[edge.sides[right]].a;
  };
  std::vector<double> reaches;
  std::vector<Rectangle> around;
  for (const Edge& edge : edges) {
    const Rectangle limits = edge.arc.bounds();
    reaches.push_back(edge.arc.is_straight() ? 0 : narrow * longer_side(limits) / 2);
    around.push_back(inflated(limits, reaches.back()));
  }
  std::vector<Point> images;
  for_each_overlap(around, [&](int i, int j) {
    const Arc& first = edges[i].arc;
    const Arc& second = edges[j].arc;
    if (i >= std::ssize(interfaces.edges)) return;  // both are copies
    if (!a_jumps(edges[i]) || !a_jumps(edges[j]) || reaches[i] + reaches[j] == 0) return;
    for (const auto [t, s] : facing_places(first, second, reaches[i] + reaches[j])) {
      const Point across = second.at(s) - first.at(t);
      const double width = length(across);
      // The gap is about width + opening × x²/2, at a distance x along it.
      const auto bend = [&](const Arc& arc, double at) {
        return arc.curvature(at) * (cross(arc.tangent(at), across) > 0 ? 1 : -1);
      };
      const double opening = bend(second, s) - bend(first, t);
      if (width <= interfaces.snap || opening <= 0 || opening * width > 1) continue;
      const double depth = std::sqrt(2 * width / opening);
      // A shell of nearly even thickness has no narrowest place.
      if (depth * std::max(std::abs(bend(first, t)), std::abs(bend(second, s))) > 1) continue;
      for (const double side : {-1, 1}) {
        const Point image = first.at(t) + (0.5 + side * depth / width) * across;
        images.push_back(image);
        if (j >= std::ssize(interfaces.edges)) images.push_back(image + Point{period, 0});
      }
    }
  });
  return images;
}

}  // namespace

Mesher::Mesher(const Interfaces& interfaces, std::span<const Corner> corners, double aim,
               double ease)
    : interfaces_(interfaces),
      corners_(corners),
      aim_(aim),
      ease_(ease),
      images_(images_in_gaps(interfaces)) {
  spacings_.reserve(interfaces.edges.size());
  for (int i = 0; i < std::ssize(interfaces.edges); ++i) spacings_.emplace_back(interfaces, i, aim);
  double least_cost = HUGE_VAL;
  for (const int order : orders) {
    const Grader grader = grader_for(order);
    double count = 0;
    for (int i = 0; i < std::ssize(interfaces.edges); ++i) {
      const std::array<int, 2> ends = interfaces.edges[i].vertices;
      double even = spacings_[i].count(order);
      double share = 1;
      const auto cuts = [&](int end) {
        const Grading grading =
            grader.grade(corners[ends[end]], share * spacings_[i].length_at(end, order));
        return std::pair(static_cast<double>(grading.cuts()),
                         grading.cuts() > 0 || grading.power > 1);
      };
      if (even == 1 && cuts(0).second && cuts(1).second) std::tie(even, share) = std::pair(2, 0.5);
      count += even + cuts(0).first + cuts(1).first;
    }
    // A panel has a fixed cost in the solver, one for each node, and one for each pair of them.
    const double cost = count * (8 + order + order * order / 24.0);
    if (cost < least_cost) {
      std::tie(least_cost, order_, panel_count_) = std::tuple(cost, order, count);
    }
  }
}

Grader Mesher::grader_for(int order) const { return {order, budget::local * ease_ * aim_ / 4}; }

const Corner* Mesher::corner_at(const Joint& joint) const {
  if (joint.vertex < 0) return nullptr;
  const Corner& corner = corners_[joint.vertex];
  return corner.sharp || corner.strength > 0 ? &corner : nullptr;
}

// Halving the list places each joint from one nearby, so that rounding errors do not add up.
void Mesher::add_spaced(const Panel& panel, std::span<const double> spans,
                        std::vector<Panel>& panels) const {
  if (spans.size() == 1) return panels.push_back(panel);
  const auto lower = spans.first(spans.size() / 2);
  const double share = std::accumulate(lower.begin(), lower.end(), 0.0) /
                       std::accumulate(spans.begin(), spans.end(), 0.0);
  const auto halves = split(interfaces_.edges[panel.edge].arc, panel, foot_at(panel, 0, share));
  add_spaced(halves[0], lower, panels);
  add_spaced(halves[1], spans.subspan(lower.size()), panels);
}

/// Cuts a panel until the sources are far enough from it to leave the allowed error.
void Mesher::add_resolving(const Panel& panel, std::span<const Point> sources, double allowed,
                           std::vector<Panel>& panels) const {
  constexpr double toward_source = 0.3;
  const Arc& arc = interfaces_.edges[panel.edge].arc;
  const double needed = std::pow(allowed, -1.0 / order_);
  const double size = arc_length(arc, panel);
  std::optional<Foot> cut;
  std::vector<Point> near;
  for (const Point source : sources) {
    if (length(FinePoint{source}.from(panel.joints[0].place)) > (1 + needed) * size) continue;
    near.push_back(source);
    const auto [foot, way] = nearest_foot(arc, panel, {source});
    const double along = std::abs(foot.step) / panel.span;
    const double away = length(way) / size;
    if (cut || bernstein(along == 0 ? Complex(0.5 + away) : Complex(0.5 - along, away)) >= needed) {
      continue;
    }
    // The first cut goes to the source's foot, so that the finer panels are all placed from there.
    cut = along > away ? foot
                       : foot_at(panel, foot.end, std::max(toward_source, std::min(0.5, away)));
  }
  if (!cut || size < shortest_panel) return panels.push_back(panel);
  for (const Panel& piece : split(arc, panel, *cut)) add_resolving(piece, near, allowed, panels);
}

/// An endless edge may pass a part that is far smaller than its own panels.
void Mesher::add_passing(const Panel& panel, std::vector<Panel>& panels) const {
  // Where a does not jump, the integrals smooth the traces' error about this many times.
  constexpr double smoothing_gain = 100;
  const Edge& edge = interfaces_.edges[panel.edge];
  if (!interfaces_.is_endless(edge)) return panels.push_back(panel);
  std::vector<Point> beside = interfaces_.features;
  std::erase_if(beside,
                [&](Point point) { return edge.arc.distance_to(point) <= 2 * interfaces_.snap; });
  const bool one_a =
      interfaces_.domains[edge.sides[left]].a == interfaces_.domains[edge.sides[right]].a;
  add_resolving(panel, beside, std::min(budget::loosest, (one_a ? smoothing_gain : 1) * aim_),
                panels);
}

/// The nodes of a panel's halves must integrate each order of a grating, as it fades from the faces
/// of the unit cell. For exp(iαs) over a length h, Gauss's rule has the error (e α h / 8p)²ᵖ.
void Mesher::add_within_faces(const Panel& panel, std::vector<Panel>& panels) const {
  // A half, and some room for the traces' own waves.
  constexpr double share_of_length = 0.6;
  if (!interfaces_.cell) return panels.push_back(panel);
  const Arc& arc = interfaces_.edges[panel.edge].arc;
  const Rectangle own = arc.piece(panel.joints[0].parameter, panel.span).bounds();
  const Rectangle& box = interfaces_.cell->box;
  const double depth = std::min(own.lower.y - box.lower.y, box.upper.y - own.upper.y);
  const double worst = std::min(interfaces_.cell->steepest, 2 * order_ / depth);
  const double phase = worst * share_of_length * arc_length(arc, panel);
  const double error =
      std::pow(std::numbers::e * phase / (8 * order_), 2 * order_) * std::exp(-worst * depth);
  if (error <= budget::measuring * aim_) return panels.push_back(panel);
  for (const Panel& half : split(arc, panel, foot_at(panel, 0, 0.5))) {
    add_within_faces(half, panels);
  }
}

/// Grades a panel toward the corners in which it ends.
void Mesher::add_graded(const Panel& panel, const Grader& grader,
                        std::vector<Panel>& panels) const {
  const Arc& arc = interfaces_.edges[panel.edge].arc;
  std::array<std::optional<Grading>, 2> gradings;
  for (const int end : {0, 1}) {
    const Corner* corner = corner_at(panel.joints[end]);
    if (corner == nullptr) continue;
    const Grading grading = grader.grade(*corner, arc_length(arc, panel));
    if (grading.cuts() > 0 || grading.power > 1) gradings[end] = grading;
  }
  if (gradings[0] && gradings[1]) {
    for (const Panel& half : split(arc, panel, foot_at(panel, 0, 0.5))) {
      add_graded(half, grader, panels);
    }
    return;
  }
  const int end = gradings[0] ? 0 : 1;
  const Grading grading = gradings[end].value_or(Grading{});
  Panel inner = add_cuts(panel, end, grading.plain_cuts, panels);
  if (grading.power > 1) {
    const Corner& corner = corners_[panel.joints[end].vertex];
    inner.stretch = {grading.power,
                     {end == 0 ? 0.0 : 1.0, end == 0 ? 1.0 : 0.0},
                     corner.sharp && corner.exponent < 2};
  }
  panels.push_back(add_cuts(inner, end, grading.stretched_cuts, panels));
}

/// Cuts again and again toward one end. Returns the innermost piece, and adds the others.
Panel Mesher::add_cuts(Panel panel, int end, std::span<const double> cuts,
                       std::vector<Panel>& panels) const {
  for (const double cut : cuts) {
    const auto pieces = split(interfaces_.edges[panel.edge].arc, panel, foot_at(panel, end, cut));
    panels.push_back(pieces[1 - end]);
    panel = pieces[end];
  }
  return panel;
}

std::vector<Panel> Mesher::first_panels(std::span<const Point> sources,
                                        std::optional<double> of_sources) const {
  std::vector<Panel> even;
  for (int i = 0; i < std::ssize(interfaces_.edges); ++i) {
    const Edge& edge = interfaces_.edges[i];
    const auto joint = [&](int end) {
      return Joint{{interfaces_.vertices[edge.vertices[end]]},
                   edge.arc.from() + end * edge.arc.span(),
                   edge.vertices[end]};
    };
    add_spaced({i, {joint(0), joint(1)}, edge.arc.span()}, spacings_[i].spans(order_), even);
  }
  std::vector<Panel> resolved;
  // In a gap, the field is often this many times the incident one.
  constexpr double enhancement = 100;
  for (const Panel& panel : even) {
    std::vector<Panel> pieces;
    add_passing(panel, pieces);
    std::vector<Panel> finer;
    for (const Panel& piece : pieces) add_resolving(piece, images_, aim_ / enhancement, finer);
    for (const Panel& piece : finer) {
      add_resolving(piece, sources, of_sources.value_or(aim_ / enhancement), resolved);
    }
  }
  std::vector<Panel> plain;
  for (const Panel& panel : resolved) add_within_faces(panel, plain);
  std::vector<Panel> panels;
  const Grader grader = grader_for(order_);
  for (const Panel& panel : plain) add_graded(panel, grader, panels);
  return panels;
}

std::vector<Panel> Mesher::refined(const PanelMesh& mesh, const Measurement& measurement) const {
  // No step aims further than this: an error so large is not yet proportional to its cause.
  constexpr double largest_step = 1e6;
  constexpr int most_pieces = 4;
  // While the whole medium feels an error, panels with this part of the worst blame are cut.
  constexpr double among_the_worst = 0.02;
  const double share = budget::retry * aim_;
  const double worst = *std::max_element(measurement.blame.begin(), measurement.blame.end());
  std::vector<Panel> panels;
  for (Index i = 0; i < mesh.size(); ++i) {
    const Panel& panel = mesh.panels()[i];
    const double blame = measurement.blame[i] / worst;
    const double excess = std::min(
        largest_step,
        std::max(measurement.local[i], blame > among_the_worst ? blame * measurement.radiated : 0) /
            share);
    const double size = mesh.length_of(i);
    if (!(excess > 1) || size < shortest_panel) {
      panels.push_back(panel);
      continue;
    }
    std::vector<Panel> pieces;
    const int count =
        std::clamp(static_cast<int>(std::ceil(std::pow(excess, 1.5 / order_))), 2, most_pieces);
    add_spaced(panel, std::vector(count, 1.0), pieces);
    const double shrinking = 1 / static_cast<double>(pieces.size());
    for (Panel piece : pieces) {
      for (const int end : {0, 1}) {
        const Corner* corner = corner_at(piece.joints[end]);
        if (corner == nullptr) continue;
        // The singular term's error falls only as τ^(qν).
        constexpr double cut = 0.3;
        const double needed =
            std::max(std::pow(excess, -1 / (piece.stretch.power * corner->exponent)),
                     std::pow(shortest_panel / size, 1.0 / piece.stretch.power));
        const double cuts = std::ceil(std::log(needed / shrinking) / std::log(cut));
        piece = add_cuts(piece, end,
                         std::vector(static_cast<std::size_t>(std::max(0.0, cuts)), cut), panels);
      }
      panels.push_back(piece);
    }
  }
  return panels;
}

}  // namespace lipscat::detail::boundary
