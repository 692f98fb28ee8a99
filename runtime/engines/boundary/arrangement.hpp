// Cuts the outlines of painted parts into edges that meet only at their ends, and finds the part
// that is visible on each side of each. Lengths are in units of the root square.
#pragma once

#include <array>
#include <lipscat/medium.hpp>
#include <numeric>

#include "radiation/box.hpp"

namespace lipscat::detail::boundary {

/// An edge's normal points from its left side to its right.
enum Side { left, right };

inline Side opposite(Side side) { return side == left ? right : left; }

/// 1 for the side out of which the normal points, and otherwise -1.
inline double sign_of(Side side) { return side == left ? 1 : -1; }

struct Edge {
  Arc arc;
  std::array<int, 2> vertices;

  /// For each side. In an arrangement it is the visible part, or the number of parts for the
  /// background. Among interfaces it is the domain.
  std::array<int, 2> sides = {};

  /// Among interfaces, the index in their `paints` of what is visible on each side.
  std::array<int, 2> paints = {};
};

struct Arrangement {
  std::vector<Point> vertices;
  std::vector<Edge> edges;  ///< with different parts on their two sides
};

/// Points and curves that are within `snap` of each other are taken to meet.
Arrangement arrange(std::span<const Region> regions, const Frame& frame, double snap);

/// Sets of integers that can be joined.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count) : parents_(count) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  /// The member that stands for the set, which is its least.
  int find(int i) {
    while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
    return i;
  }
  void join(int i, int j) {
    const int first = find(i);
    const int second = find(j);
    parents_[std::max(first, second)] = std::min(first, second);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace lipscat::detail::boundary
