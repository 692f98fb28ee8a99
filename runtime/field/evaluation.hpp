// The scattered field at any points, to a tolerance relative to each incident field's size.
// Points and derivatives are in units of the root. Results have a row for each point.
#pragma once

#include "field/solution.hpp"

namespace lipscat::detail {

Matrix scattered_values(const System& system, const Solution& solution,
                        std::span<const Point> points, double tolerance);

/// ∂x and ∂y.
std::vector<Matrix> scattered_gradients(const System& system, const Solution& solution,
                                        std::span<const Point> points, double tolerance);

}  // namespace lipscat::detail
