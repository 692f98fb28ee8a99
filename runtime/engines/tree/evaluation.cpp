#include "engines/tree/evaluation.hpp"

#include <algorithm>

#include "engines/tree/sharpening.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

/// Beside a corner the degrees fall slowly, and all that are missing add up to this many of the
/// last.
constexpr double missing_degrees = 4;

/// Where points are dense, sums the field at the nodes of small boxes and interpolates it, or
/// differentiates the interpolant. A box whose interpolant has not converged is split, until it has
/// too few points to be worth it.
class Interpolator {
 public:
  Interpolator(const System& system, Summation& summation, std::span<const Point> points,
               bool gradient, double tolerance)
      : scheme_(system.scheme()),
        summation_(summation),
        points_(points),
        components_(components_for(gradient)),
        tolerance_(tolerance),
        slope_(gradient ? budget::derived_slack * system.typical_slope() : 0) {
    // For a plane wave, `largest_tail` is about 4n (κL/4)ⁿ / n!, with n the highest degree.
    const double n = scheme_.order - 1;
    const double wavenumber = std::abs(system.wavenumber());
    const double kappa_l =
        4 * std::pow(allowed_tail(4 / wavenumber) * std::tgamma(n + 1) / (4 * n), 1 / n);
    max_size_ = std::min(kappa_l, largest_kappa_l(scheme_.table, system.wavenumber())) / wavenumber;
  }

  std::vector<Matrix> run(std::span<const double> sizes) {
    std::map<Box, Indices> top;
    for (int i = 0; i < std::ssize(points_); ++i) {
      top[Box::around(points_[i], summation_.top_level())].push_back(i);
    }
    for (auto& [box, points] : top) place({box, std::move(points)});

    std::vector<Matrix> values(components_.size(), Matrix(points_.size(), sizes.size()));
    while (!patches_.empty()) {
      std::vector<Group> patches = std::exchange(patches_, {});
      std::vector<Box> boxes;
      boxes.reserve(patches.size());
      for (const Group& patch : patches) boxes.push_back(patch.box);
      const Matrix at_nodes = summation_.on_boxes(boxes);
      parallel_for(std::ssize(patches), [&](Index i) {
        const Matrix own = at_nodes.middleRows(i * scheme_.node_count, scheme_.node_count);
        const RealVector tail = largest_tail(own);
        for (Index j = 0; j < own.cols(); ++j) {
          if (tail[j] > allowed_tail(boxes[i].size()) * sizes[j]) return;
        }
        interpolate(patches[i], own, values);
        patches[i].points.clear();
      });
      for (const Group& patch : patches) split(patch);
    }

    std::vector<Point> rest;
    rest.reserve(direct_.size());
    for (const int i : direct_) rest.push_back(points_[i]);
    const std::vector<Matrix> summed = summation_.at_points(rest, components_);
    for (std::size_t c = 0; c < values.size(); ++c) {
      values[c](as_indices(direct_), every) = summed[c];
    }
    return values;
  }

 private:
  /// By Markov's inequality, the slope of the highest degree is at most p² times its peak, over the
  /// box's side.
  double allowed_tail(double size) const {
    return slope_ > 0 ? tolerance_ * slope_ * size / scheme_.node_count : tolerance_;
  }

  /// For each column of values at the nodes, the most that the interpolant's highest degrees can
  /// add up to. Its error peaks at the box's corners, at many times its mean.
  RealVector largest_tail(const Matrix& values) const {
    const int p = scheme_.order;
    const Matrix coefficients = tensor_apply(scheme_.to_legendre, scheme_.to_legendre, values);
    RealVector sums = RealVector::Zero(values.cols());
    for (int n = 0; n < scheme_.node_count; ++n) {
      if (const double weight = scheme_.tail_weight(n); weight > 0) {
        const int a = n % p;
        const int b = n / p;
        const double peak = std::sqrt((2 * a + 1) * (2 * b + 1));
        sums += weight * peak * coefficients.row(n).cwiseAbs().transpose();
      }
    }
    return sums;
  }

  void place(Group group) {
    // A point costs as much as this many nodes, near a source and elsewhere.
    constexpr Index near_cost = 64;
    constexpr Index far_cost = 4;
    const Index count = std::ssize(group.points);
    if (count == 0) return;
    const int finest = summation_.finest_level_at(group.box);
    if (count * (finest < 0 ? far_cost : near_cost) < scheme_.node_count ||
        group.box.level == max_level) {
      direct_.insert(direct_.end(), group.points.begin(), group.points.end());
    } else if (group.box.size() <= max_size_ && group.box.level > finest) {
      patches_.push_back(std::move(group));
    } else {
      split(group);
    }
  }

  void split(const Group& group) {
    std::array<Indices, 4> parts;
    for (const int i : group.points) parts[group.box.child_toward(points_[i])].push_back(i);
    for (int k = 0; k < 4; ++k) place({group.box.child(k), std::move(parts[k])});
  }

  void interpolate(const Group& patch, const Matrix& at_nodes, std::vector<Matrix>& values) const {
    constexpr std::size_t piece = 256;
    const int p = scheme_.order;
    for (std::size_t first = 0; first < patch.points.size(); first += piece) {
      const auto points =
          std::span(patch.points).subspan(first, std::min(piece, patch.points.size() - first));
      std::vector<double> x;
      std::vector<double> y;
      for (const int i : points) {
        const Point local = patch.box.to_local(points_[i]);
        x.push_back(local.x);
        y.push_back(local.y);
      }
      const RealMatrix in_x = interpolation(scheme_.nodes, x).transpose();
      const RealMatrix in_y = interpolation(scheme_.nodes, y);
      for (std::size_t c = 0; c < values.size(); ++c) {
        for (Index j = 0; j < at_nodes.cols(); ++j) {
          Matrix grid = reshaped(at_nodes.col(j), p, p);
          if (components_[c] == Component::dx) {
            grid = product(scheme_.derivative, grid) / patch.box.size();
          }
          if (components_[c] == Component::dy) {
            grid = product(grid, scheme_.derivative, Transposed::right) / patch.box.size();
          }
          const Matrix lines = product(grid, in_y, Transposed::right);
          for (Index i = 0; i < lines.cols(); ++i) {
            values[c](points[i], j) = in_x.col(i).dot(lines.col(i));
          }
        }
      }
    }
  }

  const Scheme& scheme_;
  Summation& summation_;
  std::span<const Point> points_;
  std::vector<Component> components_;
  double tolerance_;
  double slope_;  ///< what the tolerance of a gradient is relative to, or zero for values
  double max_size_;
  std::vector<Group> patches_;
  Indices direct_;
};

}  // namespace

std::vector<Matrix> scattered_field(const System& system, const Densities& densities,
                                    std::span<const Point> points, bool gradient,
                                    double tolerance) {
  Summation summation =
      sharpened_sources(system, densities, points, gradient ? Component::dx : Component::value,
                        tolerance, budget::summation * tolerance);
  return Interpolator(system, summation, points, gradient,
                      budget::interpolation / missing_degrees * tolerance)
      .run(densities.sizes);
}

}  // namespace lipscat::detail::tree
