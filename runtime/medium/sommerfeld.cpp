#include "medium/sommerfeld.hpp"

#include <map>

#include "medium/wave_sums.hpp"
#include "numerics/green.hpp"
#include "numerics/legendre.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// How some targets lie from the sources.
struct Separation {
  double least_dx = HUGE_VAL;
  double least_dy = HUGE_VAL;
  double least_distance = HUGE_VAL;
  double most_dx = 0;
};

/// The largest real part of any pole or branch point whose wave is still felt at the targets.
double last_singularity(const Waveguide& guide, const Separation& apart, double decays) {
  const Stack& stack = guide.stack();
  std::vector<Complex> all = guide.poles();
  for (const Layer& layer : stack.layers()) {
    if (std::arg(layer.wavenumber) <= Waveguide::pole_angle) all.push_back(layer.wavenumber);
  }
  double last = stack.fastest();
  for (const Complex xi : all) {
    if (std::abs(xi.imag()) * apart.least_dx < decays) last = std::max(last, xi.real());
  }
  return last;
}

/// The corners of the path from 0 to the right, up to where the tail starts. No singularity is
/// nearer to a piece than about half of its length.
std::vector<Complex> way_past(double last, double slowest, double most_dx) {
  // At this depth, exp(iξx) grows by e^2.5, which costs a digit of rounding.
  constexpr double most_growth = 2.5;
  // Within this slope below the axis, there are no poles: they would be backward modes.
  constexpr double slope = 0.14;
  // The first piece is shorter than the β of any resonance across the layers.
  constexpr double shortest_piece = 1e-7;
  constexpr double most_pieces = 2e5;
  const double deepest = most_growth / most_dx;
  require(last / deepest < most_pieces, "a point lies ", most_dx,
          " along the layers from the sources or the parts; it must be within ",
          most_pieces * most_growth / last, ", so ask for the far field or the modes instead");
  const double start = std::min(deepest, slope * slowest);
  std::vector<Complex> corners = {0, {start, -start}};
  while (corners[1].real() > shortest_piece * slowest) {
    corners.insert(corners.begin() + 1, corners[1] / 4.0);
  }
  while (corners.back().real() < last - 2 * corners.back().imag()) {
    const double next = corners.back().real() - 2 * corners.back().imag();
    corners.emplace_back(next, -std::clamp(slope * next, start, deepest));
  }
  return corners;
}

/// The nodes ξ and their weights, for targets on the `side` 1 or -1 of all sources, or else 0.
std::pair<std::vector<Complex>, std::vector<Complex>> sommerfeld_path(const Waveguide& guide,
                                                                      const Separation& apart,
                                                                      int side, double accuracy) {
  // Every singularity lies beyond this Bernstein ellipse of each piece.
  constexpr double rho = 2.1;
  // The tails keep 0.3 radians from the poles that were not sought, which allows this growth.
  constexpr double tail_angle = Waveguide::pole_angle - 0.3;
  constexpr double growth = 0.6;
  // The gradient's integrand grows with ξ, and the integrand within the ellipse.
  constexpr double spare_decays = 6;
  const Stack& stack = guide.stack();
  const double decays = spare_decays - std::log(accuracy);
  const Quadrature rule = gauss_rule(static_cast<int>(decays / (2 * std::log(rho))) + 1);
  const double last = last_singularity(guide, apart, decays);
  const std::vector<Complex> head = way_past(last, stack.slowest(), apart.most_dx);
  std::pair<std::vector<Complex>, std::vector<Complex>> path;
  for (const double half : {1.0, -1.0}) {
    // The integrand is even but for its exponential, so the left half is the right one reflected.
    std::vector<Complex> corners = head;
    const Complex direction = std::polar(1.0, half * side * tail_angle);
    const double fading = side == 0 ? apart.least_dy : std::sin(tail_angle) * apart.least_distance;
    const double longest =
        side == 0 ? static_cast<double>(rule.nodes.size()) / apart.most_dx : HUGE_VAL;
    const double first = -head.back().imag();
    for (double t = 0; t * fading < decays + last * apart.least_dy;) {
      t += std::min(longest, first + growth * t);
      corners.push_back(head.back() + t * direction);
    }
    for (std::size_t i = 1; i < corners.size(); ++i) {
      const Complex way = corners[i] - corners[i - 1];
      for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
        path.first.push_back(half * (corners[i - 1] + way * (rule.nodes[k] + 0.5)));
        path.second.push_back(way * rule.weights[k] / (2 * pi));
      }
    }
  }
  return path;
}

/// For one ξ after another, the transform of the sources' field at some stations.
class SourceSweep {
 public:
  SourceSweep(const Stack& stack, const PointSources& sources, std::span<const Station> targets)
      : stack_(stack), sources_(sources), stations_(stack.faces()) {
    std::vector<Station> own;
    own.reserve(sources.points.size());
    for (const Point point : sources.points) own.push_back({stack.place(point).layer, point.y});
    stations_.insert(stations_.end(), own.begin(), own.end());
    stations_.insert(stations_.end(), targets.begin(), targets.end());
    std::sort(stations_.begin(), stations_.end());
    stations_.erase(std::unique(stations_.begin(), stations_.end()), stations_.end());
    const auto find = [&](Station station) {
      return static_cast<int>(std::lower_bound(stations_.begin(), stations_.end(), station) -
                              stations_.begin());
    };
    std::transform(own.begin(), own.end(), std::back_inserter(of_sources_), find);
    std::transform(targets.begin(), targets.end(), std::back_inserter(of_targets_), find);
  }

  void evaluate(Complex xi, Complex weight, double origin, Matrix& values, Matrix& slopes) const {
    const OutgoingPair pair(stack_, stations_, normal_wavenumbers(stack_, xi));
    const Index count = std::ssize(stations_);
    Vector phases = Vector::Zero(std::ssize(sources_.points));
    add_plane_wave(weight, -xi, {1, 0}, {origin, 0}, sources_.points, phases.data());
    for (Index j = 0; j < values.cols(); ++j) {
      // At each station, what multiplies f and f' there.
      Vector charges = Vector::Zero(count);
      Vector dipoles = Vector::Zero(count);
      for (Index n = 0; n < phases.size(); ++n) {
        charges[of_sources_[n]] += phases[n] * sources_.charges(n, j);
        if (sources_.dipoles.rows() == 0) continue;
        const Complex dipole = phases[n] * sources_.dipoles(n, j);
        charges[of_sources_[n]] += Complex(0, -sources_.directions[n].x) * xi * dipole;
        dipoles[of_sources_[n]] += sources_.directions[n].y * dipole;
      }
      const auto launched = [&](const Cauchy& solution, Index i) -> Complex {
        if (charges[i] == 0.0 && dipoles[i] == 0.0) return 0;
        return (charges[i] * solution.value + dipoles[i] * solution.flux / a_at(i)) /
               pair.wronskian(i);
      };
      // The multiples of f₊ from the sources at or below a station, and of f₋ from those above it.
      Vector rising(count);
      Vector falling = Vector::Zero(count);
      for (Index i = 0; i < count; ++i) {
        rising[i] =
            launched(pair.below[i], i) + (i > 0 ? rising[i - 1] * pair.above_ratios[i - 1] : 0);
      }
      for (Index i = count - 1; i > 0; --i) {
        falling[i - 1] = (falling[i] + launched(pair.above[i], i)) * pair.below_ratios[i - 1];
      }
      for (Index t = 0; t < values.rows(); ++t) {
        const int i = of_targets_[t];
        values(t, j) = rising[i] * pair.above[i].value + falling[i] * pair.below[i].value;
        slopes(t, j) = (rising[i] * pair.above[i].flux + falling[i] * pair.below[i].flux) / a_at(i);
      }
    }
  }

 private:
  Complex a_at(Index station) const { return stack_.layers()[stations_[station].layer].a; }

  const Stack& stack_;
  const PointSources& sources_;
  std::vector<Station> stations_;
  Indices of_sources_;
  Indices of_targets_;
};

}  // namespace

Sampled field_in_stack(const Waveguide& guide, const PointSources& sources,
                       std::span<const Place> targets, double accuracy) {
  const Stack& stack = guide.stack();
  Sampled result = zero_samples(std::ssize(targets), sources.charges.cols());
  if (sources.points.empty()) return result;
  Rectangle limits = nowhere;
  for (const Point point : sources.points) limits = hull(limits, {point, point});
  // A target on a source is taken to lie this far from it, which keeps the tails finite.
  const double least_distance = 1e-30 / stack.fastest();

  // Targets share a path if they are on one side, at distances that differ by at most four times.
  std::map<std::pair<int, int>, std::pair<Separation, Indices>> groups;
  for (int i = 0; i < std::ssize(targets); ++i) {
    const Point point = targets[i].point;
    const double dx = std::max(point.x - limits.upper.x, limits.lower.x - point.x);
    const double dy = std::max({point.y - limits.upper.y, limits.lower.y - point.y, 0.0});
    const int side = dx < 0 ? 0 : (point.x >= limits.upper.x ? 1 : -1);
    const double most_dx = std::max(dx + extent(limits, 0), 1 / stack.fastest());
    auto& [apart, members] = groups[{side, std::ilogb(most_dx * stack.fastest()) / 2}];
    apart = {std::min(apart.least_dx, std::max(dx, 0.0)), std::min(apart.least_dy, dy),
             std::clamp(std::hypot(dx, dy), least_distance, apart.least_distance),
             std::max(apart.most_dx, most_dx)};
    members.push_back(i);
  }
  for (const auto& [key, group] : groups) {
    const auto path = sommerfeld_path(guide, group.first, key.first, accuracy);
    // From the nearest source, neither factor of exp(iξ (x - x')) grows on a tail.
    const double origin = key.first > 0 ? limits.upper.x : limits.lower.x;
    std::vector<Place> own;
    own.reserve(group.second.size());
    for (const int i : group.second) own.push_back(targets[i]);
    const Sampled sums = sum_waves(
        path.first, origin, own, result[0].cols(), [&](std::span<const Station> stations) {
          return [&, sweep = SourceSweep(stack, sources, stations)](Index k, Matrix& values,
                                                                    Matrix& slopes) {
            sweep.evaluate(path.first[k], path.second[k], origin, values, slopes);
          };
        });
    for (int c = 0; c < 3; ++c) result[c](as_indices(group.second), every) = sums[c];
  }
  return result;
}

}  // namespace lipscat::detail
