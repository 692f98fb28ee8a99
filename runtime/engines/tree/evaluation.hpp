// The scattered field at any points, to a tolerance relative to each incident field's size.
// Points and derivatives are in units of the root. Results have a row for each point.
#pragma once

#include "engines/tree/densities.hpp"

namespace lipscat::detail::tree {

/// The values, or else ∂x and ∂y.
std::vector<Matrix> scattered_field(const System& system, const Densities& densities,
                                    std::span<const Point> points, bool gradient, double tolerance);

}  // namespace lipscat::detail::tree
