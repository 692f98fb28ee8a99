#include "radiation/enclosure.hpp"

#include "medium/cross_section.hpp"
#include "numerics/legendre.hpp"
#include "numerics/parallel.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail {
namespace {

/// The gap between the core and the ring, and between that and the zone's edge, in wavelengths. It
/// is no round number, so that the ring does not run along an interface.
constexpr double clearance = 0.2371;

/// Adds a line along the layers, unless it lies in a wall.
void add_level(const Waveguide& guide, const Rectangle& ring, Side side, int order,
               double longest_panel, Contour& contour) {
  constexpr double phase = 5;  // as across the layers
  const double height = limit_toward(ring, side);
  const Layer& layer = guide.stack().layers()[guide.stack().place({0, height}).layer];
  if (layer.is_wall) return;
  const Quadrature rule = gauss_rule(order);
  const double panels =
      std::ceil(extent(ring, 0) / std::min(longest_panel, phase / guide.fastest()));
  const double width = extent(ring, 0) / panels;
  for (int panel = 0; panel < panels; ++panel) {
    for (int k = 0; k < order; ++k) {
      contour.points.push_back({ring.lower.x + width * (panel + 0.5 + rule.nodes[k]), height});
      contour.normals.push_back({0, sign_toward(side)});
      contour.weights.push_back(width * rule.weights[k] * layer.a);
    }
  }
}

/// The reaction of each of the sources' fields with each wave, which has a row.
Matrix reactions(const PointSources& sources, const Stack& stack,
                 std::span<const LayeredWave> waves) {
  const std::vector<Place> places = stack.places(sources.points);
  Matrix values(places.size(), waves.size());
  Matrix slopes(sources.dipoles.rows(), waves.size());
  for (Index k = 0; k < values.cols(); ++k) {
    const Sampled v = waves[k].sample(stack, places);
    values.col(k) = v[0];
    for (Index i = 0; i < slopes.rows(); ++i) {
      slopes(i, k) = sources.directions[i].x * v[1](i, 0) + sources.directions[i].y * v[2](i, 0);
    }
  }
  Matrix sum = product(values, sources.charges, Transposed::left);
  if (slopes.rows() > 0) multiply(sum, slopes, sources.dipoles, 1, 1, Transposed::left);
  return sum;
}

}  // namespace

// A singularity half a panel away lies on the Bernstein ellipse 1 + √2, so that each point gains
// three quarters of a digit.
int contour_order(double accuracy) {
  return std::max(6, static_cast<int>(-1.3 * std::log10(accuracy)));
}

void Contour::add_crossing(const Waveguide& guide, double place, double from, double to,
                           double sign, double accuracy, double longest_panel) {
  const Stack& stack = guide.stack();
  const CrossingRule rule =
      crossing_rule(stack, from, to, guide.fastest(), contour_order(accuracy), longest_panel);
  for (std::size_t k = 0; k < rule.weights.size(); ++k) {
    points.push_back(on_axis(stack.axis(), place, rule.stations[k].height));
    normals.push_back(on_axis(stack.axis(), sign, 0));
    weights.push_back(rule.weights[k] * stack.layers()[rule.stations[k].layer].a);
  }
}

Matrix Contour::traces_of(const Sampled& field) const {
  Matrix traces(2 * std::ssize(points), field[0].cols());
  for (Index i = 0; i < std::ssize(points); ++i) {
    traces.row(2 * i) = field[0].row(i);
    traces.row(2 * i + 1) = normals[i].x * field[1].row(i) + normals[i].y * field[2].row(i);
  }
  return traces;
}

PointSources Contour::sources_for(const View& traces) const {
  const Index count = std::ssize(points);
  PointSources sources = {points, Matrix(count, traces.cols()), normals,
                          Matrix(count, traces.cols())};
  for (Index i = 0; i < count; ++i) {
    sources.dipoles.row(i) = weights[i] * traces.row(2 * i);
    sources.charges.row(i) = -weights[i] * traces.row(2 * i + 1);
  }
  return sources;
}

Matrix Contour::reaction_with(const Sampled& wave) const {
  const Matrix own = traces_of(wave);
  Matrix row(1, own.rows());
  for (Index i = 0; i < std::ssize(points); ++i) {
    row(2 * i) = weights[i] * own(2 * i + 1);
    row(2 * i + 1) = -weights[i] * own(2 * i);
  }
  return row;
}

Matrix far_field_in(const Stack& stack, const PointSources& sources,
                    std::span<const double> angles) {
  constexpr Index angles_per_task = 32;
  Matrix far(angles.size(), sources.charges.cols());
  parallel_for((far.rows() + angles_per_task - 1) / angles_per_task, [&](Index task) {
    const Index first = task * angles_per_task;
    std::vector<LayeredWave> waves;
    Vector factors(std::min(angles_per_task, far.rows() - first));
    for (Index k = 0; k < factors.size(); ++k) {
      const Point back = -1 * direction_at(angles[first + k]);
      const Layer& layer = stack.layers()[source_layer(stack, back)];
      factors[k] = far_field_factor(layer.wavenumber.real()) / layer.a;
      waves.push_back(plane_wave_on(stack, back));
    }
    far.middleRows(first, factors.size()) = factors.asDiagonal() * reactions(sources, stack, waves);
  });
  return far;
}

Matrix mode_amplitude(const Exterior& exterior, const PointSources& sources, GuidedMode mode) {
  const StackMode& own = exterior.mode(mode);
  return amplitude_of_reaction(own) * reactions(sources, exterior.toward(mode.from).stack(),
                                                std::array{own.toward(-sign_toward(mode.from))});
}

Matrix mode_reading(const Exterior& exterior, const Contour& contour, GuidedMode mode) {
  const StackMode& own = exterior.mode(mode);
  const Stack& stack = exterior.toward(mode.from).stack();
  return amplitude_of_reaction(own) *
         contour.reaction_with(
             own.toward(-sign_toward(mode.from)).sample(stack, stack.places(contour.points)));
}

Enclosure::Enclosure(const Exterior& exterior, std::span<const Point> sources,
                     std::span<const Point> points, double accuracy, bool stands_alone)
    : gap_(clearance * exterior.wavelength()), ring_(exterior.core()) {
  for (const Point source : sources.first(exterior.has_leads() ? sources.size() : 0)) {
    ring_ = hull(ring_, {source, source});
  }
  ring_ = inflated(ring_, gap_);
  zone_ = inflated(ring_, gap_);
  if (stands_alone) {
    for (const std::span<const Point> some : {sources, points}) {
      for (const Point point : some) zone_ = hull(zone_, inflated({point, point}, gap_ / 2));
    }
    return;
  }
  if (!exterior.has_leads()) {
    Contour& contour = contours_.emplace_back();
    for (const Side side : {Side::left, Side::right}) {
      contour.add_crossing(exterior.layers(), limit_toward(ring_, side), ring_.lower.y,
                           ring_.upper.y, sign_toward(side), accuracy, 2 * gap_);
    }
    for (const Side side : {Side::bottom, Side::top}) {
      add_level(exterior.layers(), ring_, side, contour_order(accuracy), 2 * gap_, contour);
    }
    return;
  }
  for (const Side side : all_sides) {
    const Waveguide& guide = exterior.toward(side);
    Contour& contour = contours_.emplace_back();
    if (guide.modes().empty()) continue;
    std::array<double, 2> tails = {0, 0};
    for (const StackMode& mode : guide.modes()) {
      for (const int end : {0, 1}) {
        const auto tail = mode.tail(guide.stack(), end);
        if (!tail) continue;
        const double rate = tail->gamma.imag();
        const double size = tail->size;
        const double needed = std::log(std::max(1.0, size / accuracy)) / rate;
        const double taken = std::min(needed, longest_tail * exterior.wavelength());
        tails[end] = std::max(tails[end], taken);
        if (taken < needed) missed_tail_ = std::max(missed_tail_, size * std::exp(-rate * taken));
      }
    }
    const int axis = axis_toward(side);
    const double place = limit_toward(ring_, side);
    const double from = guide.stack().heights().front() - tails[0];
    const double to = guide.stack().heights().back() + tails[1];
    contour.add_crossing(guide, place, from, to, sign_toward(side), accuracy, 2 * gap_);
    zone_ = hull(zone_, {on_axis(axis, place, from), on_axis(axis, place, to)});
  }
  for (const Point point : points) zone_ = hull(zone_, {point, point});
}

std::vector<Point> Enclosure::points() const {
  std::vector<Point> all;
  for (const Contour& own : contours_) all.insert(all.end(), own.points.begin(), own.points.end());
  return all;
}

Matrix Enclosure::traces_of(const Sampled& field) const {
  Matrix traces(2 * field[0].rows(), field[0].cols());
  for (std::size_t k = 0; k < contours_.size(); ++k) {
    const Index first = first_trace(k) / 2;
    const Index count = std::ssize(contours_[k].points);
    traces.middleRows(2 * first, 2 * count) = contours_[k].traces_of(
        {field[0].middleRows(first, count), field[1].middleRows(first, count),
         field[2].middleRows(first, count)});
  }
  return traces;
}

Index Enclosure::first_trace(std::size_t contour) const {
  Index first = 0;
  for (std::size_t k = 0; k < contour; ++k) first += 2 * std::ssize(contours_[k].points);
  return first;
}

}  // namespace lipscat::detail
