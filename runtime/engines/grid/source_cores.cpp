#include "engines/grid/source_cores.hpp"

namespace lipscat::detail::grid {

SourceCores::SourceCores(const Profile& profile, const Grid& grid, double tau,
                         std::span<const Incident> fields)
    : wavenumber_(profile.wavenumber),
      step_(grid.step()),
      tau_(tau),
      rule_(gauss_rule(32)),
      cores_(fields.size()) {
  const Rectangle near = inflated({grid.node(0), grid.node(grid.size() - 1)}, step_);
  for (std::size_t f = 0; f < fields.size(); ++f) {
    for (const auto& [weight, source] : point_sources(fields[f])) {
      const Point place = profile.frame.from_user(source.position);
      if (source.angle || distance(place, near) > 0) continue;
      const auto [x, y] = grid.nearest(place);
      Core& core = cores_[f].emplace_back(
          Core{weight, place, {x - cells, y - cells}, Matrix(2 * cells + 1, 2 * cells + 1)});
      for (Index j = 0; j < core.values.cols(); ++j) {
        for (Index i = 0; i < core.values.rows(); ++i) {
          const Point node = {grid.axes[0][core.first[0] + i], grid.axes[1][core.first[1] + j]};
          const double r = std::max(length(node - place), Level::mean_radius * step_);
          core.values(i, j) =
              weight * local_kernel(wavenumber_ * wavenumber_ * tau, r * r / (4 * tau), rule_);
        }
      }
    }
  }
}

bool SourceCores::reach(Point point) const {
  for (const std::vector<Core>& own : cores_) {
    for (const Core& core : own) {
      if (length(point - core.place) < 2 * cells * step_) return true;
    }
  }
  return false;
}

void SourceCores::remove(Index field, std::array<Index, 2> first, MutableView values) const {
  for (const Core& core : cores_[field]) {
    const Index x = first[0] - core.first[0];
    const Index y = first[1] - core.first[1];
    for (Index j = std::max<Index>(0, -y); j < std::min(values.cols(), core.values.cols() - y);
         ++j) {
      for (Index i = std::max<Index>(0, -x); i < std::min(values.rows(), core.values.rows() - x);
           ++i) {
        values(i, j) -= core.values(x + i, y + j);
      }
    }
  }
}

// Two local parts in a row are the heat kernel at the times t up to 2τ, with the weight
// min(t, 2τ - t). The rule takes each half in turn, in the square root of t.
std::array<Complex, 3> SourceCores::potential(Index field, Point point) const {
  const Complex squared = wavenumber_ * wavenumber_;
  std::array<Complex, 3> sum = {};
  for (const Core& core : cores_[field]) {
    const Point way = point - core.place;
    if (length(way) > 2 * cells * step_) continue;
    for (const auto& [from, to] : {std::pair(0.0, 1.0), std::pair(1.0, std::numbers::sqrt2)}) {
      for (std::size_t k = 0; k < rule_.nodes.size(); ++k) {
        const double v = std::lerp(from, to, rule_.nodes[k] + 0.5);
        const double t = tau_ * v * v;
        const Complex term = core.weight * (to - from) * rule_.weights[k] *
                             std::min(t, 2 * tau_ - t) / (2 * pi * v) *
                             std::exp(squared * t - dot(way, way) / (4 * t));
        sum[0] += term;
        sum[1] -= term * way.x / (2 * t);
        sum[2] -= term * way.y / (2 * t);
      }
    }
  }
  for (Complex& value : sum) value /= local_symbol(-squared, tau_);
  return sum;
}

}  // namespace lipscat::detail::grid
