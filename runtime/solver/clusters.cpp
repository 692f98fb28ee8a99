#include "solver/clusters.hpp"

#include <algorithm>
#include <map>

namespace lipscat::detail {

namespace {

/// The leaves whose centre lies below `place` along `axis` go to one side.
struct Cut {
  int axis = 0;
  double place = 0;
  double cost = HUGE_VAL;
};

/// What a leaf adds to the rank of a cut that it touches: less where the contrast is weak.
double added_rank(const LeafPlace& leaf, double strongest) {
  constexpr double digits = 8;  // of a typical compression
  constexpr double least_rank = 0.1;
  if (leaf.strength == 0) return least_rank;
  // Whole steps keep clusters of like leaves alike.
  return std::max(least_rank,
                  1 - 2 * std::floor(std::log10(strongest / leaf.strength) / 2) / digits);
}

/// The line along leaves' edges that few leaves touch and that parts the rest evenly.
Cut best_cut(std::span<const LeafPlace> leaves) {
  // A leaf that the line passes through meets the other side along two more edges.
  constexpr double straddling = 4;
  // Rounding must not break ties, or equal clusters would be cut differently.
  constexpr double clearly_better = 0.999;
  struct Line {
    double entering = 0;  ///< the added ranks of the leaves that start here
    double leaving = 0;   ///< and of those that end here
    int centres = 0;
  };
  double strongest = 0;
  for (const LeafPlace& leaf : leaves) strongest = std::max(strongest, leaf.strength);
  Cut best;
  for (const int axis : {1, 0}) {
    std::map<double, Line> lines;
    for (const LeafPlace& leaf : leaves) {
      const double rank = added_rank(leaf, strongest);
      const Rectangle r = leaf.hull;
      lines[coordinate(r.lower, axis)].entering += rank;
      lines[coordinate(r.upper, axis)].leaving += rank;
      ++lines[coordinate(center(leaf.hull), axis)].centres;
    }
    double across = 0;
    double below = 0;
    for (const auto& [place, line] : lines) {
      across -= line.leaving;
      const double part = below / static_cast<double>(leaves.size());
      const double balance = std::pow(4 * part * (1 - part), 2);
      const double cost = (1 + line.entering + line.leaving + straddling * across) / balance;
      if (line.entering + line.leaving > 0 && cost < clearly_better * best.cost) {
        best = {axis, place, cost};
      }
      across += line.entering;
      below += line.centres;
    }
  }
  return best;
}

}  // namespace

ClusterTree::ClusterTree(std::vector<LeafPlace> leaves) : leaves_(std::move(leaves)) {
  for (int i = 0; i < std::ssize(leaves_); ++i) leaves_[i].origin = i;
  if (!leaves_.empty()) build(leaves_, 0);
}

int ClusterTree::build(std::span<LeafPlace> leaves, int first) {
  Cluster cluster{first, static_cast<int>(leaves.size()), {-1, -1}, 0, leaves[0].hull};
  if (!cluster.is_leaf()) {
    const Cut cut = best_cut(leaves);
    const auto is_lower = [&](const LeafPlace& leaf) {
      return coordinate(center(leaf.hull), cut.axis) < cut.place;
    };
    auto lower =
        static_cast<int>(std::partition(leaves.begin(), leaves.end(), is_lower) - leaves.begin());
    // No line parts leaves that lie on top of each other, and any halves will do for them.
    if (std::isinf(cut.cost) || lower == 0 || lower == cluster.count) lower = cluster.count / 2;
    cluster.children = {build(leaves.first(lower), first),
                        build(leaves.subspan(lower), first + lower)};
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
    if (!overlap(other.hull, window) ||
        (cluster.holds(other.first) && other.count <= cluster.count)) {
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
