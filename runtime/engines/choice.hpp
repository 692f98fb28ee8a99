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

/// The engine that `prepare` would factor first, with its first mesh.
std::pair<Engine, std::unique_ptr<Discretization>> first_mesh(const SharedProblem& problem);

/// Prepares the first engine that the options allow and that meets the tolerance, or else the one
/// that comes closest. Throws `InvalidInput`, with the reason and with what would work, if there is
/// none.
Prepared prepare(const SharedProblem& problem);

}  // namespace lipscat::detail
