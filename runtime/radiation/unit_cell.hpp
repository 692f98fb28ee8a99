// The rectangle in which an engine solves a grating: one period of the bounded parts, with the
// interfaces that lie near them. Above and below it there are only layers, and the field is
// Rayleigh's series.
#pragma once

#include "medium/exterior.hpp"

namespace lipscat::detail {

/// The bottom or the top of the cell.
struct CellFace {
  double height;
  double sign;        ///< of its outward normal
  Stack beyond;       ///< as `Stack::beyond` gives it
  double from_parts;  ///< its distance from the bounded parts
  double from_edges;  ///< and from those and the interfaces in the cell

  /// The layer in which it lies.
  const Layer& layer() const { return beyond.layers()[sign > 0 ? 1 : beyond.last() - 1]; }

  /// The index in `beyond` of the half-space.
  int half_space() const { return sign > 0 ? beyond.last() : 0; }

  /// Whether any interface lies beyond it.
  bool reflects() const { return beyond.last() > 1; }
};

class UnitCell {
 public:
  /// The medium must have a period.
  UnitCell(const Medium& medium, const Exterior& exterior);

  /// The same cell with the layers of another wavenumber.
  UnitCell with_stack(Stack stack) const;

  double period() const { return period_; }
  const Stack& stack() const { return stack_; }

  /// Its sides keep away from all corners, and from all places where an outline is upright.
  const Rectangle& box() const { return box_; }

  /// The bottom and the top.
  const std::array<CellFace, 2>& faces() const { return faces_; }

  /// An order whose wavenumber along x is above this reaches the faces with less than `accuracy`.
  double steepest(double accuracy) const;

  /// The point between the cell's sides of which this one is a copy.
  Point folded(Point point) const;

 private:
  double period_;
  Stack stack_;
  std::array<CellFace, 2> faces_;
  Rectangle box_;
};

}  // namespace lipscat::detail
