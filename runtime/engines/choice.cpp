#include "engines/choice.hpp"

#include <algorithm>
#include <tuple>

#include "engines/graded.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

struct EngineEntry {
  Engine engine;
  Offer (*offer)(const SharedProblem&);
  bool knows_a;  ///< the others get a problem in which the coefficient a is 1
};

std::array<EngineEntry, 3> engine_table() {
  return {{{Engine::tree, tree::offer, false},
           {Engine::boundary, boundary::offer, true},
           {Engine::grid, grid::offer, false}}};
}

EngineEntry entry_of(Engine engine) {
  const auto table = engine_table();
  return *std::find_if(table.begin(), table.end(),
                       [&](const EngineEntry& entry) { return entry.engine == engine; });
}

Answer ask(const EngineEntry& entry, const SharedProblem& problem) {
  const Options& options = problem->options;
  const bool shapes_a_tree = options.order || options.level || options.nodes != NodeFamily::gauss;
  Answer answer = {entry.engine};
  try {
    require_able(entry.engine == Engine::tree || !shapes_a_tree, "has no order, nodes or level");
    answer.offer = entry.knows_a ? entry.offer(problem) : offer_with_graded_a(problem, entry.offer);
  } catch (const Refusal& refusal) {
    answer.refusal = refusal;
  }
  return answer;
}

/// Says why the named engine, or else every engine, cannot do the problem.
[[noreturn]] void refuse(const std::vector<Answer>& all, std::optional<Engine> named) {
  const bool none_can = all[0].refusal.has_value();
  std::string reasons;
  std::string able;
  std::optional<std::size_t> part;
  for (const auto& [engine, offer, refusal] : all) {
    if (!refusal) {
      able += text(able.empty() ? "; use the engine " : " or ", name(engine));
    } else if (none_can || named == engine) {
      reasons +=
          text(reasons.empty() ? "" : "; ", "the ", name(engine), " engine ", refusal->what());
      if (!part) part = refusal->part;
    }
  }
  InvalidInput error(none_can ? "no engine can do this problem: " + reasons : reasons + able);
  error.part = part;
  throw InvalidInput(error);
}

}  // namespace

std::vector<Answer> ask_all(const SharedProblem& problem) {
  std::vector<Answer> all;
  for (const EngineEntry& entry : engine_table()) all.push_back(ask(entry, problem));
  const auto rank = [&](const Answer& answer) {
    const bool too_large = answer.offer.bytes > problem->memory_limit();
    return std::tuple(answer.refusal.has_value(), too_large,
                      too_large ? answer.offer.bytes : answer.offer.seconds);
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](const Answer& a, const Answer& b) { return rank(a) < rank(b); });
  return all;
}

std::vector<Answer> candidates(const SharedProblem& problem) {
  const Engine wanted = problem->options.engine.value_or(Engine::tree);
  if (wanted != Engine::automatic) {
    if (const Answer answer = ask(entry_of(wanted), problem); !answer.refusal) return {answer};
    if (problem->options.engine) refuse(ask_all(problem), wanted);
  }
  std::vector<Answer> all = ask_all(problem);
  if (all[0].refusal) refuse(all, {});
  std::erase_if(all, [](const Answer& answer) { return answer.refusal.has_value(); });
  return all;
}

Prepared prepare(const SharedProblem& problem) {
  // After a near miss, an engine that would take this many times as long is not worth the wait.
  constexpr double most_patience = 30;
  constexpr double seconds_worth_waiting = 20;
  Stopwatch watch;
  const std::vector<Answer> chosen = candidates(problem);
  std::optional<Prepared> best;
  std::exception_ptr refusal;
  for (Answer answer : chosen) {
    SharedProblem own = problem;
    if (best) {
      const double held = static_cast<double>(best->summary.memory_bytes) - fixed_bytes;
      const double patience =
          std::max(seconds_worth_waiting,
                   most_patience * best->summary.factorizations * chosen[0].offer.seconds);
      const double room = problem->memory_limit() - held;
      if (answer.offer.bytes > room || answer.offer.seconds > patience) continue;
      // The answer in hand is kept meanwhile, so the next engine gets the rest of the memory.
      Problem narrower = *problem;
      narrower.options.max_memory = static_cast<std::size_t>(room);
      own = std::make_shared<const Problem>(std::move(narrower));
      answer = ask(entry_of(answer.engine), own);
      if (answer.refusal) continue;
    }
    try {
      std::unique_ptr<Discretization> discretization = answer.offer.discretize();
      Prepared prepared = converge(own, std::move(discretization),
                                   {.mesh_seconds = watch.lap(), .engine = answer.engine});
      watch.lap();
      if (prepared.summary.tolerance_met) return prepared;
      if (!best || prepared.summary.error_estimate < best->summary.error_estimate) {
        best = std::move(prepared);
      }
    } catch (const MemoryLimit&) {
      if (!refusal) refusal = std::current_exception();
    }
  }
  if (!best) std::rethrow_exception(refusal);
  return std::move(*best);
}

}  // namespace lipscat::detail
