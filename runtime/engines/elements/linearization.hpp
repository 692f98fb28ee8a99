// The derivative of the outputs with respect to the cells of a map. A change of the coefficients
// changes the field by the solution of
//
//   A(δu, v) = -∫ δa ∇u·∇v - κ² δb u v.
//
// The adjoint is the exact transpose of that, and takes one solve on the same factors.
#pragma once

#include "engines/elements/level.hpp"
#include "engines/engine.hpp"

namespace lipscat::detail::elements {

enum class Variables {
  contrast,      ///< with the values at the receivers as outputs
  coefficients,  ///< all a and then all b, with the amplitudes of modes or orders as well
};

/// For a solution that the level has given.
std::unique_ptr<Linearization> linearize_map(std::shared_ptr<const Level> level,
                                             const Solution& solution,
                                             std::span<const Point> receivers, Variables variables);

}  // namespace lipscat::detail::elements
