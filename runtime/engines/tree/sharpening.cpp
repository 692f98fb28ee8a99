#include "engines/tree/sharpening.hpp"

#include <algorithm>

#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

class Sharpener {
 public:
  Sharpener(const System& system, std::span<const Point> points, double tolerance, bool gradient)
      : system_(system), points_(points), tolerance_(tolerance), gradient_(gradient) {}

  Summation summation(const Densities& densities, double accuracy) const {
    const std::vector<Box>& leaves = system_.boxes();
    if (densities.field.rows() == 0) {
      return {system_.potential(), {leaves, densities.density}, accuracy};
    }
    const std::vector<Indices> near = points_near_rough_leaves();
    std::vector<Pieces> pieces(leaves.size());
    parallel_for(system_.leaves(), [&](Index i) {
      const Matrix field =
          densities.field.middleRows(i * system_.leaf_nodes(), system_.leaf_nodes());
      double amplitude = 0;
      for (Index j = 0; j < field.cols() && !near[i].empty(); ++j) {
        amplitude = std::max(amplitude, field.col(j).cwiseAbs().maxCoeff() / densities.sizes[j]);
      }
      if (!split({leaves[i], near[i]}, system_.contrast(i), field, amplitude, pieces[i])) {
        pieces[i].emplace_back(leaves[i], densities.density.middleRows(i * system_.leaf_unknowns(),
                                                                       system_.leaf_unknowns()));
      }
    });
    std::vector<Box> boxes;
    for (const Pieces& leaf : pieces) {
      for (const auto& piece : leaf) boxes.push_back(piece.first);
    }
    Matrix density(std::ssize(boxes) * system_.leaf_unknowns(), densities.density.cols());
    Index row = 0;
    for (const Pieces& leaf : pieces) {
      for (const auto& piece : leaf) {
        density.middleRows(std::exchange(row, row + piece.second.rows()), piece.second.rows()) =
            piece.second;
      }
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
    const double slope = budget::derived_slack * system_.typical_slope();
    return box.level < max_level &&
           residual * scale * (gradient_ ? 1 / slope : scale) > budget::sharpening * tolerance_;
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

}  // namespace

Summation sharpened_sources(const System& system, const Densities& densities,
                            std::span<const Point> points, Component component, double tolerance,
                            double accuracy) {
  return Sharpener(system, points, tolerance, component != Component::value)
      .summation(densities, accuracy);
}

}  // namespace lipscat::detail::tree
