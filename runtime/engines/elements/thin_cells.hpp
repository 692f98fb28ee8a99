// Grading toward a corner leaves very thin cells all along that corner's lines. The slope across
// one is a difference of nearly equal values, and may be mostly rounding. The thicker cell beside
// it has nearly the same slope, and knows it better.
#pragma once

#include "engines/elements/space.hpp"

namespace lipscat::detail::elements {

/// Gives each thin cell of a broken polynomial that neighbour's slope, wherever this changes its
/// coefficients by less than `noise` times the size of the field. `blur` is how many times larger
/// than usual the rounding is.
void settle_thin_cells(const Space& space, Block block, double noise, double blur,
                       MutableView broken);

/// The rounding in a thin cell's load is equal and opposite on its two sides, and cancels unless
/// one of them lies within a wall. So such a node hands its load on to the wall's surface. Without
/// rounding that load is zero, since the known fields obey their equation there.
void gather_wall_loads(const Space& space, const RealMatrix& is_free, Matrix& load);

}  // namespace lipscat::detail::elements
