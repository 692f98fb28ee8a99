// The edges of a grating's unit cell. They stop at its sides, and go on from the opposite one.
#pragma once

#include "engines/boundary/arrangement.hpp"

namespace lipscat::detail::boundary {

/// A `UnitCell` in units of the root square.
struct CellInRoot {
  Rectangle box;
  double period = 0;
  std::array<int, 2> domains = {};             ///< in which the bottom and the top lie
  std::vector<std::array<int, 2>> seams = {};  ///< the pairs of vertices on its sides that are one
  double steepest = 0;  ///< the largest wavenumber along x of an order that matters
};

/// Drops the edges outside the cell, which must be one of the arrangement's regions. Returns the
/// pairs of vertices on its two sides that are one.
/// There are none to return if the sides do not match.
std::optional<std::vector<std::array<int, 2>>> trim_to_cell(const CellInRoot& cell, double snap,
                                                            Arrangement& arrangement);

}  // namespace lipscat::detail::boundary
