#include "engines/choice.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

struct EngineEntry {
  Engine engine;
  Cost (*forecast)(const Problem& problem);
  std::unique_ptr<Discretization> (*discretize)(SharedProblem problem);
};

constexpr std::array engine_table = {
    EngineEntry{Engine::tree, tree::forecast, tree::discretize},
};

Offer offer_of(const EngineEntry& entry, const Problem& problem) {
  const Options& options = problem.options;
  const bool shapes_a_tree = options.order || options.level || options.nodes != NodeFamily::gauss;
  return {entry.engine,
          shapes_a_tree && entry.engine != Engine::tree
              ? Cost::refused("has no order, nodes or level")
              : entry.forecast(problem),
          entry.discretize};
}

bool is_refusal(const Offer& offer) { return !offer.cost.refusal.empty(); }

/// Says why the named engine, or else every engine, cannot do the problem.
[[noreturn]] void refuse(const std::vector<Offer>& all, std::optional<Engine> named) {
  std::string reasons;
  std::string able;
  std::optional<std::size_t> part;
  for (const Offer& offer : all) {
    if (!is_refusal(offer)) {
      able += text(able.empty() ? "; use the engine " : " or ", name(offer.engine));
    } else if (named.value_or(offer.engine) == offer.engine) {
      reasons += text(reasons.empty() ? "" : "; ", "the ", name(offer.engine), " engine ",
                      offer.cost.refusal);
      if (!part) part = offer.cost.part;
    }
  }
  InvalidInput error(able.empty() ? "no engine can do this problem: " + reasons : reasons + able);
  error.part = part;
  throw InvalidInput(error);
}

}  // namespace

std::vector<Offer> offers(const Problem& problem) {
  std::vector<Offer> all;
  all.reserve(engine_table.size());
  for (const EngineEntry& entry : engine_table) all.push_back(offer_of(entry, problem));
  const auto rank = [&](const Offer& offer) {
    const bool too_large = offer.cost.bytes > problem.memory_limit();
    return std::tuple(is_refusal(offer), too_large,
                      too_large ? offer.cost.bytes : offer.cost.seconds);
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](const Offer& a, const Offer& b) { return rank(a) < rank(b); });
  return all;
}

std::vector<Offer> candidates(const Problem& problem) {
  const Engine wanted = problem.options.engine.value_or(Engine::tree);
  for (const EngineEntry& entry : engine_table) {
    if (entry.engine != wanted) continue;
    if (const Offer offer = offer_of(entry, problem); !is_refusal(offer)) return {offer};
    if (problem.options.engine) refuse(offers(problem), wanted);
  }
  std::vector<Offer> all = offers(problem);
  if (is_refusal(all[0])) refuse(all, {});
  std::erase_if(all, is_refusal);
  return all;
}

Prepared prepare(const SharedProblem& problem) {
  // After a near miss, an engine that would take this many times as long is not worth the wait.
  constexpr double most_patience = 30;
  constexpr double seconds_worth_waiting = 20;
  Stopwatch watch;
  const std::vector<Offer> chosen = candidates(*problem);
  std::optional<Prepared> best;
  std::exception_ptr refusal;
  for (const Offer& offer : chosen) {
    if (best) {
      const double held = static_cast<double>(best->summary.memory_bytes) - fixed_bytes;
      const double patience =
          std::max(seconds_worth_waiting,
                   most_patience * best->summary.factorizations * chosen[0].cost.seconds);
      if (offer.cost.bytes + held > problem->memory_limit() || offer.cost.seconds > patience)
        continue;
    }
    try {
      std::unique_ptr<Discretization> discretization = offer.discretize(problem);
      Prepared prepared = converge(problem, std::move(discretization),
                                   {.mesh_seconds = watch.lap(), .engine = offer.engine});
      watch.lap();
      if (prepared.summary.tolerance_met) return prepared;
      if (!best || prepared.summary.error_estimate < best->summary.error_estimate)
        best = std::move(prepared);
    } catch (const MemoryLimit&) {
      if (!refusal) refusal = std::current_exception();
    }
  }
  if (!best) std::rethrow_exception(refusal);
  return std::move(*best);
}

}  // namespace lipscat::detail
