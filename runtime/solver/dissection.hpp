// Nested dissection of a rectangle of cells (George, SIAM J. Numer. Anal. 10, 1973), in its
// multifrontal form. The matrix is a sum over the cells, each of which couples the nodes around it.
// Pivots are chosen within fronts only.
#pragma once

#include <functional>

#include "numerics/compact.hpp"

namespace lipscat::detail {

/// Cells between lines of nodes. The node in column X and row Y has the number X + Y × `count(0)`.
/// Nodes that lie on no line take no part.
struct CellLattice {
  std::array<Indices, 2> lines;  ///< the columns and the rows that are lines, ascending from 0

  int cells(int axis) const { return static_cast<int>(lines[axis].size()) - 1; }
  int count(int axis) const { return lines[axis].back() + 1; }
};

class Dissection {
 public:
  /// Sets a cell's matrix, for the nodes around it in ascending order. It comes with its size, and
  /// if it is symmetric only its lower triangle is read. Several threads call this at once.
  using Cell = std::function<void(int i, int j, Matrix& matrix)>;

  /// Entry (1 + a, 1 + b) multiplies the value at a steps along x and b along y.
  using Stencil = Eigen::Matrix3cd;

  /// Takes what is left of the right-hand sides on the rim to the solution there.
  using RimSolver = std::function<void(Matrix& values)>;

  /// An exact one, for a symmetric matrix. If it `keeps_rim`, the outermost nodes are left for the
  /// caller to solve.
  Dissection(CellLattice lattice, bool keeps_rim, const Cell& cell)
      : Dissection(std::move(lattice), keeps_rim ? Kind::exact_within_rim : Kind::exact, cell) {}

  /// A rough one, with the few digits that a preconditioner needs, for any nine-point operator on a
  /// grid of nodes. `row(i, j)` is its row at that node.
  Dissection(Index columns, Index rows, const std::function<Stencil(Index, Index)>& row);

  /// The nodes that were kept, ascending, and the Schur complement on them.
  const Indices& rim() const { return fronts_.back().boundary; }
  const Matrix& rim_matrix() const { return rim_matrix_; }

  /// Overwrites each column with its solution. May be called from several threads at once.
  void solve(MutableView values, const RimSolver& on_rim = {}) const;

  /// The complex numbers that a nine-point operator of this size keeps, and the real operations to
  /// factor it.
  static double entries(double columns, double rows);
  static double flops(double columns, double rows);

 private:
  enum class Kind { exact, exact_within_rim, rough };

  /// The cells from `lower` up to, not including, `upper`.
  struct Block {
    std::array<int, 2> lower;
    std::array<int, 2> upper;
  };

  /// With its own nodes first and then its boundary, a front's matrix is [A B; C D].
  struct Front {
    Block block;
    std::array<int, 2> children = {-1, -1};  ///< a leaf has none
    Indices own;        ///< those that no cell outside the block touches, ascending
    Indices boundary;   ///< the others, ascending
    Indices in_parent;  ///< the places of `boundary` in its parent's matrix
    Lu pivot;           ///< A
    Matrix coupling;    ///< A⁻¹B

    // A rough one has these instead.
    CompactMatrix upward;    ///< [A⁻¹; -CA⁻¹]
    CompactMatrix downward;  ///< -A⁻¹B

    bool is_leaf() const { return children[0] < 0; }
    void find_places(const Indices& nodes, Indices& places) const;
  };

  Dissection(CellLattice lattice, Kind kind, const Cell& cell);

  bool is_symmetric() const { return kind_ != Kind::rough; }
  int divide(const Block& block);
  void list_nodes(const Block& block, bool all_lines, Indices& nodes) const;
  void find_nodes(Front& front);
  Matrix assemble(Front& front, const Cell& cell, std::vector<Matrix>& remainders);
  static void eliminate(Front& front, Matrix& whole);
  static void eliminate_roughly(Front& front, Matrix& whole);
  template <int Width>
  void solve_roughly(MutableView values) const;

  /// Calls `work` on all fronts, with children before their parent or after it.
  void sweep(bool upward, const std::function<void(int)>& work) const;

  CellLattice lattice_;
  Kind kind_;
  std::vector<Front> fronts_;  ///< each subtree is a run that ends in its root
  Matrix rim_matrix_;
};

}  // namespace lipscat::detail
