// Chooses among the engines.
#pragma once

#include "engines/convergence.hpp"

namespace lipscat::detail {

struct Offer {
  Engine engine;
  Cost cost;
  std::unique_ptr<Discretization> (*discretize)(SharedProblem problem);
};

/// One for each engine: the fastest that fits in memory first, and those that refuse last.
std::vector<Offer> offers(const Problem& problem);

/// The engines that the options allow, in the order in which to try them. Throws `InvalidInput`,
/// with the reason and with what would work, if there is none.
std::vector<Offer> candidates(const Problem& problem);

/// Prepares the first candidate that meets the tolerance, or else the one that comes closest.
Prepared prepare(const SharedProblem& problem);

}  // namespace lipscat::detail
