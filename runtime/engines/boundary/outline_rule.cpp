#include "engines/boundary/outline_rule.hpp"

#include <map>

#include "engines/boundary/periodic_solution.hpp"
#include "engines/boundary/solution.hpp"
#include "engines/exterior_solution.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The point at a fraction of a panel, and its parameter.
std::pair<FinePoint, double> place_on(const Arc& arc, const Panel& panel, double fraction) {
  const Foot foot = foot_at(panel, 0, fraction);
  const Joint& joint = panel.joints[foot.end];
  return {joint.place.moved(arc.chord(joint.parameter, foot.step)), joint.parameter + foot.step};
}

Matrix total_traces(const Solution& solution, const Indices& panels) {
  if (solution.grating() != nullptr) {
    return dynamic_cast<const PeriodicSolution&>(solution).traces();
  }
  const Solution& near = solution.exterior() != nullptr ? *solution.exterior()->near() : solution;
  return dynamic_cast<const BoundarySolution&>(near).traces_on(panels);
}

}  // namespace

OutlineRule::OutlineRule(const Problem& problem, const PanelMesh& mesh,
                         std::span<const Corner> corners, std::span<const Point> sources)
    : problem_(problem),
      mesh_(mesh),
      interfaces_(mesh.interfaces()),
      corners_(corners),
      sources_(sources),
      rule_(gauss_rule(contour_order(budget::integration * problem.options.tolerance))),
      spokes_(interfaces_.vertices.size()),
      radii_(spokes_.size()),
      crossings_(spokes_.size()) {
  // The field's terms then fall by this factor from one order to the next.
  constexpr double clearances_per_radius = 4;
  std::vector<char> is_on_part(spokes_.size());
  for (const auto* list : {&interfaces_.edges, &interfaces_.seamless}) {
    for (const Edge& edge : *list) {
      edges_.emplace_back(&edge, edge.arc.bounds());
      for (const int end : {0, 1}) {
        if (list == &interfaces_.edges) spokes_[edge.vertices[end]].push_back({&edge, end});
        if (is_bounded(edge.paints[left]) || is_bounded(edge.paints[right])) {
          is_on_part[edge.vertices[end]] = 1;
        }
      }
    }
  }
  parallel_for(std::ssize(radii_), [&](Index vertex) {
    if (is_on_part[vertex] != 0 && corners[vertex].sharp && corners[vertex].exponent <= 1) {
      radii_[vertex] = clearance_of(static_cast<int>(vertex)) / clearances_per_radius;
    }
  });
  for (int panel = 0; panel < mesh.size(); ++panel) {
    add_panel(mesh.edge(panel), mesh.panels()[panel], panel);
  }
  for (const Edge& edge : interfaces_.seamless) {
    const auto joint = [&](int end, double t) {
      return Joint{{interfaces_.vertices[edge.vertices[end]]}, t, edge.vertices[end]};
    };
    add_seamless(edge, {0, {joint(0, edge.arc.from()), joint(1, edge.arc.to())}, edge.arc.span()});
  }
  for (int vertex = 0; vertex < std::ssize(radii_); ++vertex) add_circle(vertex);
}

bool OutlineRule::is_bounded(int paint) const {
  const std::size_t part = interfaces_.paints[paint].part;
  return part < problem_.medium.parts().size() && !is_endless(problem_.medium.parts()[part].region);
}

double OutlineRule::clearance_of(int vertex) const {
  // A circle of one radian in radius needs no more sites than a static field does.
  constexpr double radians = 4;
  const Point center = interfaces_.vertices[vertex];
  double clearance = std::min(corners_[vertex].room, radians / corners_[vertex].wavenumber);
  for (const auto& [edge, limits] : edges_) {
    if (distance(center, limits) >= clearance) continue;
    if (edge->vertices[0] != vertex && edge->vertices[1] != vertex) {
      clearance = std::min(clearance, edge->arc.distance_to(center));
    } else {
      clearance = std::min(clearance, 2 * length(edge->arc.middle() - center));
    }
  }
  for (const Point source : sources_) clearance = std::min(clearance, length(source - center));
  if (const auto& cell = interfaces_.cell) {
    clearance = std::min({clearance, center.x - cell->box.lower.x, cell->box.upper.x - center.x});
  }
  return clearance;
}

/// `index` is that of the panel in the mesh, or else negative.
void OutlineRule::add_panel(const Edge& edge, const Panel& panel, int index) {
  constexpr int halvings = 52;
  const auto distance_to = [&](int end, double fraction) {
    return length(
        place_on(edge.arc, panel, fraction).first.from({interfaces_.vertices[edge.vertices[end]]}));
  };
  const auto is_within = [&](int end, double fraction) {
    return distance_to(end, fraction) < radii_[edge.vertices[end]];
  };
  Run run = {index, std::ssize(sites_), {}};
  const auto add = [&](double fraction, double share, int corner, int leaving) {
    const auto [place, t] = place_on(edge.arc, panel, fraction);
    const Point tangent = edge.arc.tangent(t);
    if (index < 0) off_mesh_.push_back(static_cast<int>(sites_.size()));
    sites_.push_back({place.high, 1 / length(tangent) * Point{tangent.y, -tangent.x},
                      share * length(tangent) * panel.rate(panel.stretch.at(fraction)), &edge,
                      edge.arc.curvature(t), 0, corner, leaving});
    run.fractions.push_back(fraction);
  };
  std::vector<double> cuts = {0, 1};
  for (const int end : {0, 1}) {
    if (!is_within(end, end) || is_within(end, 1 - end)) continue;
    std::array<double, 2> bracket = {1.0 - end, 1.0 * end};  // outside and inside
    for (int step = 0; step < halvings; ++step) {
      const double middle = (bracket[0] + bracket[1]) / 2;
      bracket[is_within(end, middle) ? 1 : 0] = middle;
    }
    cuts.insert(cuts.end() - 1, bracket[0]);
    const int vertex = edge.vertices[end];
    add(bracket[0], 0, vertex, end == 0 ? 1 : -1);
    const Point way = sites_.back().point - interfaces_.vertices[vertex];
    crossings_[vertex].push_back({std::atan2(way.y, way.x), edge.paints[end == 0 ? left : right]});
  }
  // Nearer to a vertex than this, the integrals have nothing left, and differences only noise.
  const double least =
      budget::entries * problem_.options.tolerance *
      std::min(edge.arc.top_speed() * edge.arc.span(), 1 / std::abs(interfaces_.wavenumber));
  const Quadrature& rule = index < 0 ? rule_ : mesh_.rule();
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    const double middle = (cuts[k - 1] + cuts[k]) / 2;
    const double width = cuts[k] - cuts[k - 1];
    const int corner =
        is_within(0, middle) ? edge.vertices[0] : (is_within(1, middle) ? edge.vertices[1] : -1);
    if (corner < 0 && !is_bounded(edge.paints[left]) && !is_bounded(edge.paints[right])) continue;
    const bool is_clear = std::min({distance_to(0, 0), distance_to(1, 1)}) > least;
    for (std::size_t n = 0; n < rule.nodes.size(); ++n) {
      const double fraction = middle + width * rule.nodes[n];
      if (is_clear || std::min(distance_to(0, fraction), distance_to(1, fraction)) > least) {
        add(fraction, width * rule.weights[n], corner, 0);
      }
    }
  }
  if (index >= 0 && !run.fractions.empty()) runs_.push_back(std::move(run));
}

// Such an edge has no panels. It is cut until each piece is shorter than a few radians, and than
// its distance from any corner or source.
void OutlineRule::add_seamless(const Edge& edge, const Panel& panel) {
  constexpr double most_radians = 3;
  constexpr double most_turning = 0.8;
  const Domain& domain = interfaces_.domain_of(edge.paints[left]);
  if (domain.is_wall()) return;
  const double size = arc_length(edge.arc, panel);
  const Point middle = place_on(edge.arc, panel, 0.5).first.high;
  const double tolerance = problem_.options.tolerance;
  const auto resolves = [&](Point point, double exponent) {
    return size < length(point - middle) ||
           size < std::pow(tolerance, 1 / exponent) * edge.arc.top_speed() * edge.arc.span() / 10;
  };
  const Arc piece = edge.arc.piece(panel.joints[0].parameter, panel.span);
  bool is_fine = size * std::abs(domain.wavenumber()) < most_radians &&
                 piece.turning() < most_turning &&
                 std::all_of(sources_.begin(), sources_.end(),
                             [&](Point source) { return resolves(source, 1); });
  for (int k = 0; is_fine && k < mesh_.size(); ++k) {
    // The field varies on the scale of the nearest panels.
    const double away = length(mesh_.panels()[k].joints[0].place.high - middle);
    is_fine =
        size < away + 2 * mesh_.length_of(k) || resolves(mesh_.panels()[k].joints[0].place.high, 1);
  }
  const bool is_wanted = is_bounded(edge.paints[left]) || is_bounded(edge.paints[right]) ||
                         std::ranges::any_of(edge.vertices, [&](int vertex) {
                           return piece.distance_to(interfaces_.vertices[vertex]) < radii_[vertex];
                         });
  if (!is_wanted) return;
  if (is_fine) return add_panel(edge, panel, -1);
  for (const Panel& half : split(edge.arc, panel, foot_at(panel, 0, 0.5))) add_seamless(edge, half);
}

void OutlineRule::add_circle(int vertex) {
  constexpr double widest = 2;  // in radians
  std::vector<Crossing>& around = crossings_[vertex];
  std::ranges::sort(around, {}, &Crossing::angle);
  for (std::size_t k = 0; k < around.size(); ++k) {
    const auto [from, paint] = around[k];
    if (interfaces_.domain_of(paint).is_wall()) {
      continue;
    }
    const double to = k + 1 < around.size() ? around[k + 1].angle : around[0].angle + 2 * pi;
    const int pieces = 1 + static_cast<int>((to - from) / widest);
    const double width = (to - from) / pieces;
    for (int piece = 0; piece < pieces; ++piece) {
      for (std::size_t n = 0; n < rule_.nodes.size(); ++n) {
        const Point normal = direction_at(from + width * (piece + 0.5 + rule_.nodes[n]));
        off_mesh_.push_back(static_cast<int>(sites_.size()));
        sites_.push_back({.point = interfaces_.vertices[vertex] + radii_[vertex] * normal,
                          .normal = normal,
                          .weight = radii_[vertex] * width * rule_.weights[n],
                          .paint = paint,
                          .corner = vertex});
      }
    }
  }
}

// Each panel's polynomial is less accurate at its ends than the solution is at its nodes. As in a
// discontinuous Galerkin method, the steps between neighbours count towards the derivative, so that
// they cancel from its integral against any smooth function.
std::vector<Matrix> OutlineRule::lifted_steps(const Matrix& traces) const {
  const Index order = mesh_.order();
  const RealMatrix to_ends = legendre_values(std::vector{-0.5, 0.5}, mesh_.order()) *
                             legendre_projection(mesh_.rule(), mesh_.order());
  // The runs that meet at each place, and which of their ends lies there.
  std::map<std::array<double, 4>, std::vector<std::pair<std::size_t, int>>> meeting;
  std::vector<Matrix> ends;
  for (const Run& run : runs_) {
    for (const int end : {0, 1}) {
      const auto& [place, parameter, vertex] = mesh_.panels()[run.panel].joints[end];
      if (vertex >= 0 && corners_[vertex].sharp) continue;
      meeting[{place.high.x, place.high.y, place.low.x, place.low.y}].emplace_back(ends.size(),
                                                                                   end);
    }
    ends.emplace_back(to_ends *
                      Matrix(traces(Eigen::seqN(2 * order * run.panel, order, 2), every)));
  }
  std::vector<Matrix> lifted(runs_.size(), Matrix::Zero(order, traces.cols()));
  const RealVector weights = Eigen::Map<const RealVector>(mesh_.rule().weights.data(), order);
  for (const auto& [joint, both] : meeting) {
    for (std::size_t own = 0; own < 2 && both.size() == 2; ++own) {
      const auto [run, end] = both[own];
      const auto [other, other_end] = both[1 - own];
      if (mesh_.is_soft(runs_[run].panel)) continue;
      const Vector kernel = to_ends.row(end).transpose().cwiseQuotient(weights) * (end - 0.5);
      lifted[run] += kernel * (ends[other].row(other_end) - ends[run].row(end));
    }
  }
  return lifted;
}

SiteValues OutlineRule::values_of(const Solution& solution) const {
  const Matrix blank(sites_.size(), solution.incident.size());
  SiteValues all = {blank, blank, blank};
  Indices panels;
  for (const Run& run : runs_) panels.push_back(run.panel);
  const Matrix traces = total_traces(solution, panels);
  const Index order = mesh_.order();
  const RealMatrix to_series = legendre_projection(mesh_.rule(), mesh_.order());
  const RealMatrix to_slope = legendre_derivative(mesh_.order()) * to_series;
  const std::vector<Matrix> steps = lifted_steps(traces);
  parallel_for(std::ssize(runs_), [&](Index k) {
    const auto& [index, first, fractions] = runs_[k];
    const Panel& panel = mesh_.panels()[index];
    const Arc& arc = mesh_.edge(index).arc;
    Matrix phi = traces(Eigen::seqN(2 * order * index, order, 2), every);
    Matrix chi = traces(Eigen::seqN(2 * order * index + 1, order, 2), every);
    if (mesh_.is_soft(index)) phi.setZero();
    for (Index n = 0; n < order; ++n) {
      chi.row(n) *= panel.stretch.chi_factor(panel.stretch.at(mesh_.rule().nodes[n] + 0.5));
    }
    std::vector<double> places = fractions;
    for (double& place : places) place -= 0.5;
    const RealMatrix basis = legendre_values(places, mesh_.order());
    const Matrix values = basis * (to_series * phi);
    const Matrix slopes = basis * (to_slope * (phi.rowwise() - phi.row(0)) + to_series * steps[k]);
    const Matrix means = basis * (to_series * chi);
    const Side open = mesh_.domain(index, left).is_wall() ? right : left;
    for (Index n = 0; n < values.rows(); ++n) {
      const double tau = panel.stretch.at(fractions[n]);
      const double t = place_on(arc, panel, fractions[n]).second;
      all.value.row(first + n) = values.row(n);
      all.along.row(first + n) = slopes.row(n) / (length(arc.tangent(t)) * panel.rate(tau));
      const Matrix mean = means.row(n) / panel.stretch.chi_factor(tau);
      all.flux.row(first + n) =
          mesh_.domain(index, open).a * mesh_.slope(index, open).of(Matrix(values.row(n)), mean);
    }
  });
  std::vector<Point> points;
  for (const int k : off_mesh_) points.push_back(interfaces_.frame.to_user(sites_[k].point));
  const Sampled field = total_field(problem_, solution, points);
  for (Index n = 0; n < std::ssize(points); ++n) {
    const Site& site = sites_[off_mesh_[n]];
    const int paint = site.edge != nullptr ? site.edge->paints[left] : site.paint;
    const Complex a = interfaces_.domain_of(paint).a;
    const Point normal = interfaces_.frame.size * site.normal;
    all.value.row(off_mesh_[n]) = field[0].row(n);
    all.along.row(off_mesh_[n]) = normal.x * field[2].row(n) - normal.y * field[1].row(n);
    all.flux.row(off_mesh_[n]) = a * (normal.x * field[1].row(n) + normal.y * field[2].row(n));
  }
  return all;
}

}  // namespace lipscat::detail::boundary
