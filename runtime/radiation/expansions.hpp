// The parts of a fast multipole method: trees of boxes, their expansions, and batched transfers.
#pragma once

#include <deque>
#include <functional>
#include <map>

#include "radiation/box.hpp"
#include "radiation/symmetry.hpp"
#include "radiation/waves.hpp"

namespace lipscat::detail {

/// A box of a source or target tree.
struct Cell {
  Box box;
  Cell* parent = nullptr;
  std::array<Cell*, 4> children = {};
  Matrix expansion;  ///< outgoing for a source, regular for a target; empty if there is none
  Matrix data;       ///< a source's coefficients, or a target's values
  Indices points;    ///< those that it holds
  bool is_leaf = false;
};

/// Trees under the boxes of one level. Parents are stored before their children.
class Forest {
 public:
  explicit Forest(int top_level) : top_level_(top_level) {}

  /// Makes the cell and its ancestors if need be.
  Cell& at(const Box& box);
  Cell& child(Cell& parent, int k);

  const std::vector<Cell*>& roots() const { return roots_; }
  std::deque<Cell>& cells() { return cells_; }

 private:
  int top_level_;
  std::deque<Cell> cells_;
  std::vector<Cell*> roots_;
  std::map<Box, Cell*> by_box_;
};

/// A contribution of one cell to another.
struct Transfer {
  Cell* from;
  Cell* to;
};

/// For each level, the transfers between the cells that `wanted` accepts and their parents, in the
/// order in which they must be applied.
std::map<int, std::vector<Transfer>> links(Forest& forest, bool upward,
                                           const std::function<bool(const Cell&)>& wanted);

/// A matrix that was made for the occasion, or one that is kept elsewhere.
using TransferMatrix = std::variant<Matrix, const Matrix*>;

/// One of a cell's matrices, and the images of what its rows stand for.
struct Slot {
  Matrix Cell::*member;
  const Images& images;
};

/// Adds make(from.box, to.box) · from.input to to.output for each transfer. The matrix may depend
/// only on the levels and the offset, and must have the square's symmetries. It is made only from
/// the origin into the first octant, and all transfers that turn into one of those share one
/// product.
void apply_transfers(std::vector<Transfer> transfers, Slot input, Slot output,
                     const std::function<TransferMatrix(const Box& from, const Box& to)>& make);

/// The expansions of each level, to a relative `accuracy`.
class Expansions {
 public:
  Expansions(Complex wavenumber, double accuracy);

  Complex wavenumber() const { return wavenumber_; }

  /// Larger boxes have no expansions, as those would grow longer than they are worth.
  int top_level() const { return top_level_; }
  int order(int level) const;
  Waves waves(int level) const { return {wavenumber_, Box{level}.size(), order(level) + 1}; }

  /// Where a cell keeps its expansion.
  Slot slot() const { return {&Cell::expansion, images_}; }

  /// Takes a child's outgoing expansion to its parent's. Transposed, it takes the parent's regular
  /// expansion to the child's.
  Matrix shift(const Box& child, const Box& parent) const;

  /// Takes a source's outgoing expansion to a well separated target's regular one.
  Matrix convert(const Box& source, const Box& target) const;

 private:
  Matrix translation(WaveKind kind, const Box& from, const Box& to) const;

  Complex wavenumber_;
  double digits_;
  int top_level_ = 0;
  Images images_;  ///< of the terms, up to the top level's order
};

}  // namespace lipscat::detail
