#include "mesh/clusters.hpp"

#include <algorithm>

namespace lipscat::detail {

ClusterTree::ClusterTree(std::vector<Leaf>& leaves) {
  if (!leaves.empty()) build(leaves, 0, Box{}, 1);
  for (const Leaf& leaf : leaves) boxes_.push_back(leaf.box);
}

/// Splits the leaves within `box` along `axis`, or further down if they all lie on one side.
int ClusterTree::build(std::span<Leaf> leaves, int first, Box box, int axis) {
  Cluster cluster{first, static_cast<int>(leaves.size()), {-1, -1}, 0, leaves[0].box.rectangle()};
  if (!cluster.is_leaf()) {
    const auto is_lower = [&](const Leaf& leaf) {
      return coordinate(leaf.box.center(), axis) < coordinate(box.center(), axis);
    };
    const auto lower = std::partition(leaves.begin(), leaves.end(), is_lower) - leaves.begin();
    const auto descend = [&](std::span<Leaf> part, Index offset) {
      const Box next = axis == 1 ? box : box.child(box.child_toward(part[0].box.center()));
      return build(part, first + static_cast<int>(offset), next, 1 - axis);
    };
    if (lower == 0 || lower == cluster.count) return descend(leaves, 0);
    cluster.children = {descend(leaves.first(lower), 0), descend(leaves.subspan(lower), lower)};
    const Cluster& a = clusters_[cluster.children[0]];
    const Cluster& b = clusters_[cluster.children[1]];
    cluster.height = 1 + std::max(a.height, b.height);
    cluster.hull = hull(a.hull, b.hull);
  }
  clusters_.push_back(cluster);
  if (std::ssize(by_height_) == cluster.height) by_height_.emplace_back();
  by_height_[cluster.height].push_back(root());
  return root();
}

Indices ClusterTree::leaves_around(const Cluster& cluster, const Rectangle& window) const {
  Indices found;
  for (Indices open = {root()}; !open.empty();) {
    const Cluster& other = clusters_[open.back()];
    open.pop_back();
    if (!overlap(other.hull, window) || (cluster.holds(other.first) && other.count <= cluster.count)) {
      continue;
    }
    if (other.is_leaf()) {
      found.push_back(other.first);
    } else {
      open.insert(open.end(), {other.children[1], other.children[0]});
    }
  }
  return found;
}

}  // namespace lipscat::detail
