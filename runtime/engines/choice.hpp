// Chooses among the engines.
#pragma once

#include "engines/convergence.hpp"

namespace lipscat::detail {

/// An engine's offer, or else its refusal.
struct Answer {
  Engine engine;
  Offer offer = {HUGE_VAL, 0, {}};
  std::optional<Refusal> refusal = {};
};

/// One for each engine: the fastest that fits in memory first, and those that refuse last.
std::vector<Answer> ask_all(const SharedProblem& problem);

/// The engines that the options allow, in the order in which to try them. Throws `InvalidInput`,
/// with the reason and with what would work, if there is none.
std::vector<Answer> candidates(const SharedProblem& problem);

/// Prepares the first candidate that meets the tolerance, or else the one that comes closest.
Prepared prepare(const SharedProblem& problem);

}  // namespace lipscat::detail
