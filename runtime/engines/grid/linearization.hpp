// The derivative of the fields at receivers with respect to the cells of a map.
#pragma once

#include "engines/grid/discretization.hpp"

namespace lipscat::detail::grid {

/// The discretization must have been measured for the `incident` fields of a varying map. The
/// result outlives it.
std::unique_ptr<Linearization> linearize(const GridDiscretization& discretization,
                                         std::span<const Incident> incident,
                                         std::span<const Point> receivers);

}  // namespace lipscat::detail::grid
