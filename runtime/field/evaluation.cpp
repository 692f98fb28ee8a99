#include "field/evaluation.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// The parts of the tolerance that summation, sharpening and interpolation may each use.
constexpr double summation_share = 1e-2;
constexpr double sharpening_share = 0.1;
constexpr double interpolation_share = 0.3;

/// A box, and the points that concern it.
struct Group {
  Box box;
  Indices points;
};

/// On a rough leaf the density κ²qu jumps, and its polynomial radiates correctly only from some
/// distance. The field u is far smoother. So near the points, such leaves are cut into smaller boxes
/// that each get the projection of κ²q times the leaf's interpolant of u.
class Sharpener {
 public:
  Sharpener(const System& system, std::span<const Point> points, double tolerance, bool gradient)
      : system_(system), points_(points), tolerance_(tolerance), gradient_(gradient) {}

  Summation summation(const Solution& solution, double accuracy) const {
    const std::vector<Box>& leaves = system_.tree().boxes();
    if (solution.field.rows() == 0) return {system_.potential(), {leaves, solution.density}, accuracy};
    const std::vector<Indices> near = points_near_rough_leaves();
    std::vector<Pieces> pieces(leaves.size());
    parallel_for(system_.leaves(), [&](Index i) {
      const Matrix field = solution.field.middleRows(i * system_.leaf_nodes(), system_.leaf_nodes());
      double amplitude = 0;
      for (Index j = 0; j < field.cols() && !near[i].empty(); ++j) {
        amplitude = std::max(amplitude, field.col(j).cwiseAbs().maxCoeff() / solution.sizes[j]);
      }
      if (!split({leaves[i], near[i]}, system_.contrast(i), field, amplitude, pieces[i])) {
        pieces[i].emplace_back(leaves[i], solution.density.middleRows(i * system_.leaf_unknowns(), system_.leaf_unknowns()));
      }
    });
    std::vector<Box> boxes;
    for (const Pieces& leaf : pieces) {
      for (const auto& piece : leaf) boxes.push_back(piece.first);
    }
    Matrix density(std::ssize(boxes) * system_.leaf_unknowns(), solution.density.cols());
    Index row = 0;
    for (const Pieces& leaf : pieces) {
      for (const auto& piece : leaf) density.middleRows(std::exchange(row, row + piece.second.rows()), piece.second.rows()) = piece.second;
    }
    return {system_.potential(), {boxes, density}, accuracy};
  }

 private:
  using Pieces = std::vector<std::pair<Box, Matrix>>;

  /// The residual has no low moments, so half a box away its field has all but vanished.
  static Rectangle reach(const Box& box) { return inflated(box.rectangle(), box.size() / 2); }

  std::vector<Indices> points_near_rough_leaves() const {
    std::vector<Indices> near(system_.leaves());
    const ClusterTree& tree = system_.tree();
    const std::function<void(int, Indices)> sift = [&](int i, Indices points) {
      const Rectangle& hull = tree[i].hull;
      const Rectangle window = inflated(hull, std::min(extent(hull, 0), extent(hull, 1)) / 2);
      std::erase_if(points, [&](int k) { return !contains(window, points_[k]); });
      if (points.empty()) return;
      if (!tree[i].is_leaf()) {
        for (const int child : tree[i].children) sift(child, points);
      } else if (system_.contrast(tree[i].first).integrated) {
        near[tree[i].first] = std::move(points);
      }
    };
    if (system_.leaves() > 0) sift(tree.root(), first_indices(std::ssize(points_)));
    return near;
  }

  bool matters(const Box& box, const BoxContrast& contrast, double amplitude) const {
    const double scale = box.size() / system_.scheme().order;
    const double residual = amplitude * contrast.roughness;
    const double slope = 10 * std::max(system_.wavenumber(), std::min(1.0, system_.weights().typical()));
    return box.level < max_level &&
           residual * scale * (gradient_ ? 1 / slope : scale) > sharpening_share * tolerance_;
  }

  bool split(const Group& group, const BoxContrast& contrast, const Matrix& field, double amplitude,
             Pieces& pieces) const {
    if (group.points.empty() || !matters(group.box, contrast, amplitude)) return false;
    for (int k = 0; k < 4; ++k) {
      Group child{group.box.child(k), {}};
      const Rectangle window = reach(child.box);
      std::copy_if(group.points.begin(), group.points.end(), std::back_inserter(child.points),
                   [&](int i) { return contains(window, points_[i]); });
      const BoxContrast& own = system_.multiplier().integrate(child.box);
      if (own.values.isZero(0)) continue;
      const Matrix values = system_.scheme().values_on_child(k, field);
      if (!split(child, own, values, amplitude, pieces)) {
        pieces.emplace_back(child.box, system_.multiplier().apply(own, values));
      }
    }
    return true;
  }

  const System& system_;
  std::span<const Point> points_;
  double tolerance_;
  bool gradient_;
};

/// Where points are dense, sums the field at the nodes of small boxes and interpolates. A box whose
/// interpolant has not converged is split, until it has too few points to be worth it.
class Interpolator {
 public:
  Interpolator(const System& system, Summation& summation, std::span<const Point> points, double tolerance)
      : scheme_(system.scheme()), summation_(summation), points_(points), tolerance_(tolerance) {
    // A plane wave's Legendre coefficient of degree n is about (κL/4)ⁿ √(πn) / n!.
    const double n = scheme_.order - 1;
    const double kappa_l = 4 * std::pow(tolerance * std::tgamma(n + 1) / (4 * std::sqrt(n)), 1 / n);
    max_size_ = std::min(kappa_l, scheme_.table.max_kappa_l) / system.wavenumber();
  }

  Matrix run(std::span<const double> sizes) {
    std::map<Box, Indices> top;
    for (int i = 0; i < std::ssize(points_); ++i) top[Box::around(points_[i], summation_.top_level())].push_back(i);
    for (auto& [box, points] : top) place({box, std::move(points)});

    Matrix values(points_.size(), sizes.size());
    while (!patches_.empty()) {
      std::vector<Group> patches = std::exchange(patches_, {});
      std::vector<Box> boxes;
      boxes.reserve(patches.size());
      for (const Group& patch : patches) boxes.push_back(patch.box);
      const Matrix at_nodes = summation_.on_boxes(boxes);
      parallel_for(std::ssize(patches), [&](Index i) {
        const Matrix own = at_nodes.middleRows(i * scheme_.node_count, scheme_.node_count);
        const RealVector tail = scheme_.interpolation_tail(own);
        for (Index j = 0; j < own.cols(); ++j) {
          if (tail[j] > tolerance_ * sizes[j]) return;
        }
        interpolate(patches[i], own, values);
        patches[i].points.clear();
      });
      for (const Group& patch : patches) split(patch);
    }

    std::vector<Point> rest;
    rest.reserve(direct_.size());
    for (const int i : direct_) rest.push_back(points_[i]);
    const Matrix summed = summation_.at_points(rest, std::array{Component::value})[0];
    for (Index i = 0; i < summed.rows(); ++i) values.row(direct_[i]) = summed.row(i);
    return values;
  }

 private:
  void place(Group group) {
    // A point near a source costs as much as this many nodes, and a point elsewhere as one.
    constexpr Index near_cost = 64;
    const Index count = std::ssize(group.points);
    if (count == 0) return;
    const int finest = summation_.finest_level_at(group.box);
    if (count * (finest < 0 ? 4 : near_cost) < scheme_.node_count || group.box.level == max_level) {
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

  void interpolate(const Group& patch, const Matrix& at_nodes, Matrix& values) const {
    constexpr std::size_t piece = 256;
    const int p = scheme_.order;
    for (std::size_t first = 0; first < patch.points.size(); first += piece) {
      const auto points = std::span(patch.points).subspan(first, std::min(piece, patch.points.size() - first));
      std::vector<double> x;
      std::vector<double> y;
      for (const int i : points) {
        const Point local = patch.box.to_local(points_[i]);
        x.push_back(local.x);
        y.push_back(local.y);
      }
      const RealMatrix in_x = interpolation(scheme_.nodes, x).transpose();
      const RealMatrix in_y = interpolation(scheme_.nodes, y);
      for (Index j = 0; j < at_nodes.cols(); ++j) {
        const Matrix lines = product_by_real(reshaped(at_nodes.col(j), p, p), in_y, Transposed::right);
        for (Index i = 0; i < lines.cols(); ++i) values(points[i], j) = in_x.col(i).dot(lines.col(i));
      }
    }
  }

  const Scheme& scheme_;
  Summation& summation_;
  std::span<const Point> points_;
  double tolerance_;
  double max_size_;
  std::vector<Group> patches_;
  Indices direct_;
};

}  // namespace

Matrix scattered_values(const System& system, const Solution& solution, std::span<const Point> points,
                        double tolerance) {
  Summation summation = Sharpener(system, points, tolerance, false).summation(solution, summation_share * tolerance);
  return Interpolator(system, summation, points, interpolation_share * tolerance).run(solution.sizes);
}

std::vector<Matrix> scattered_gradients(const System& system, const Solution& solution,
                                        std::span<const Point> points, double tolerance) {
  return Sharpener(system, points, tolerance, true)
      .summation(solution, summation_share * tolerance)
      .at_points(points, std::array{Component::dx, Component::dy});
}

}  // namespace lipscat::detail
