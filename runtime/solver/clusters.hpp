// The binary tree of leaves on which the solvers work.
#pragma once

#include <array>
#include <span>

#include "medium/shapes.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail {

/// Where a leaf lies, in units in which all leaves together are about one across.
struct LeafPlace {
  Rectangle hull;
  double strength = 1;  ///< how strongly it scatters; only ratios matter
  int origin = 0;       ///< its index in the list that the tree was built from
};

/// Leaves that are closer than this touch.
inline constexpr double touching_gap = 0x1p-40;

/// The way between two places without their rounding errors, so that equal ways compare equal.
inline Point snapped(Point way) {
  constexpr double steps = 0x1p46;
  return {std::round(way.x * steps) / steps, std::round(way.y * steps) / steps};
}

/// A run of leaves. Its two children lie on either side of a line.
struct Cluster {
  int first = 0;
  int count = 0;
  std::array<int, 2> children = {-1, -1};
  int height = 0;  ///< zero for a single leaf
  Rectangle hull;

  bool is_leaf() const { return count == 1; }
  bool holds(int leaf) const { return leaf >= first && leaf < first + count; }
};

class ClusterTree {
 public:
  explicit ClusterTree(std::vector<LeafPlace> leaves);

  /// Children come before their parent, and the root is last.
  const std::vector<Cluster>& clusters() const { return clusters_; }
  const Cluster& operator[](Index i) const { return clusters_[i]; }
  int root() const { return static_cast<int>(clusters_.size()) - 1; }

  /// The clusters of each height, lowest first.
  const std::vector<Indices>& by_height() const { return by_height_; }

  /// Sorted so that each cluster is a run.
  const std::vector<LeafPlace>& leaves() const { return leaves_; }

  /// Puts a list with an element for each leaf into that order.
  template <typename Element>
  std::vector<Element> sorted(const std::vector<Element>& list) const {
    std::vector<Element> result;
    result.reserve(list.size());
    for (const LeafPlace& leaf : leaves_) result.push_back(list[leaf.origin]);
    return result;
  }

  /// The leaves outside `cluster` that overlap the window.
  Indices leaves_around(const Cluster& cluster, const Rectangle& window) const;

 private:
  int build(std::span<LeafPlace> leaves, int first);

  std::vector<Cluster> clusters_;
  std::vector<Indices> by_height_;
  std::vector<LeafPlace> leaves_;
};

}  // namespace lipscat::detail
