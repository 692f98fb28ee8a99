// Checks on what users pass in. Each throws `InvalidInput`.
#pragma once

#include "engines/engine.hpp"

namespace lipscat::detail {

/// Refuses an option that is out of its range, or an order that is not compiled in.
void validate(const Options& options);

/// Checks everything that does not depend on the engine, and copies it. Needs a `Call`.
SharedProblem checked_problem(const Medium& medium, double wavenumber, const Options& options);

/// Refuses points that are not finite, or too far away for doubles to place them.
void require_within_reach(const Problem& problem, std::span<const Point> points);

/// Throws `InvalidInput` for a field that cannot reach the medium.
void require_arrival(const Problem& problem, std::span<const Incident> fields);

}  // namespace lipscat::detail
