// Factors a nine-point operator on a grid by nested dissection, pivoting within fronts only.
#pragma once

#include <functional>
#include <optional>

#include "engines/grid/grid.hpp"

namespace lipscat::detail::grid {

/// Entry (1 + a, 1 + b) multiplies the value at a steps along x and b along y.
using Stencil = Eigen::Matrix3cd;

class Dissection {
 public:
  /// `row(i, j)` is the operator's row at that node. Several threads call it at once.
  Dissection(Index columns, Index rows, const std::function<Stencil(Index, Index)>& row);

  /// Overwrites each column with its solution. May be called from several threads at once.
  void solve(Matrix& values) const;

  /// The complex numbers that a grid of this size keeps, and the real operations to factor it.
  static double entries(double columns, double rows);
  static double flops(double columns, double rows);

 private:
  /// The nodes from `lower` up to, not including, `upper`.
  struct Block {
    std::array<Index, 2> lower;
    std::array<Index, 2> upper;
  };

  /// A line that parts a block, or a whole block that is small.
  struct Front {
    Indices own;       ///< the nodes that it eliminates, ascending
    Indices boundary;  ///< those around its block, ascending
    Indices children;
    Indices in_parent;  ///< the places of `boundary` among its parent's own nodes and boundary
    Matrix forward;     ///< the inverse of its own block, and below it what that gives the boundary
    Matrix backward;    ///< what the boundary's values give its own

    int place_of(int node) const;
  };

  int divide(const Block& block);
  Indices nodes_in(const Block& block, const Block& except) const;
  Matrix factor(Front& front, const std::function<Stencil(Index, Index)>& row,
                std::vector<Matrix>& updates);

  /// Calls `work` on all fronts, with children before their parent or after it.
  void sweep(bool upward, const std::function<void(int)>& work) const;

  std::array<Index, 2> counts_;
  std::vector<Front> fronts_;  ///< each subtree is a run that ends in its root
};

}  // namespace lipscat::detail::grid
