// A smoothly graded coefficient a, on an engine that knows only the contrast.
#pragma once

#include "engines/engine.hpp"

namespace lipscat::detail {

/// The offer that `plain` makes for the problem. If a varies, it is for the problem after
/// Liouville's change of variable, and its solutions are changed back. Throws `Refusal` if a jumps.
Offer offer_with_graded_a(const SharedProblem& problem, Offer (*plain)(const SharedProblem&));

}  // namespace lipscat::detail
