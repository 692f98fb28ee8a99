// The binary tree of leaves on which the solvers work.
#pragma once

#include <array>
#include <span>

#include "mesh/mesh.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail {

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
  /// Sorts the leaves so that each cluster is a run.
  explicit ClusterTree(std::vector<Leaf>& leaves);

  /// Children come before their parent, and the root is last.
  const std::vector<Cluster>& clusters() const { return clusters_; }
  const Cluster& operator[](Index i) const { return clusters_[i]; }
  int root() const { return static_cast<int>(clusters_.size()) - 1; }

  /// The clusters of each height, lowest first.
  const std::vector<Indices>& by_height() const { return by_height_; }

  const std::vector<Box>& boxes() const { return boxes_; }

  /// The leaves outside `cluster` that overlap the window.
  Indices leaves_around(const Cluster& cluster, const Rectangle& window) const;

 private:
  int build(std::span<Leaf> leaves, int first);

  std::vector<Cluster> clusters_;
  std::vector<Indices> by_height_;
  std::vector<Box> boxes_;
};

}  // namespace lipscat::detail
