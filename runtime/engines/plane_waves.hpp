// Many plane waves from few solves, on any engine.
#pragma once

#include "engines/engine.hpp"

namespace lipscat::detail {

/// The solution is a trigonometric polynomial in the angle of incidence, of degree a little over κR
/// for a medium of radius R. Returns null unless all of the fields are plane waves, they outnumber
/// its coefficients, and a check on one of them bears the interpolation out.
std::unique_ptr<Solution> solve_by_interpolation(const Problem& problem,
                                                 const Discretization& discretization,
                                                 std::span<const Incident> fields);

/// How many solves the expected fields will cost, on a medium that lies within the radius.
double expected_solves(const Problem& problem, double radius);

}  // namespace lipscat::detail
