#include "engines/choice.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "engines/graded.hpp"
#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

struct EngineEntry {
  Engine engine;
  Offer (*offer)(const SharedProblem&);
  /// Whether it takes walls, layers, a period and any coefficient a. The others get a problem in
  /// which a is 1.
  bool has_interfaces;
};

std::array<EngineEntry, 4> engine_table() {
  return {{{Engine::tree, tree::offer, false},
           {Engine::boundary, boundary::offer, true},
           {Engine::grid, grid::offer, false},
           {Engine::elements, elements::offer, true}}};
}

Answer ask(const EngineEntry& entry, GradedOffers& offers) {
  const Options& options = offers.problem()->options;
  const bool shapes_a_tree = options.order || options.level || options.nodes != NodeFamily::gauss;
  Answer answer = {entry.engine};
  try {
    require_able(entry.engine == Engine::tree || !shapes_a_tree, "has no order, nodes or level");
    if (const auto wall = first_wall(offers.problem()->medium); wall && !entry.has_interfaces) {
      throw Refusal("cannot do a wall", wall);
    }
    require_able(entry.has_interfaces || !offers.problem()->cell, "cannot do a period");
    if (const auto part = first_endless_part(offers.problem()->medium);
        part && !entry.has_interfaces) {
      throw Refusal("cannot do a layer or a lead", part);
    }
    answer.offer = entry.has_interfaces ? entry.offer(offers.problem()) : offers.from(entry.offer);
  } catch (const Refusal& refusal) {
    answer.refusal = refusal;
  }
  return answer;
}

Answer ask_one(Engine engine, const SharedProblem& problem) {
  const auto table = engine_table();
  GradedOffers offers(problem);
  return ask(*std::find_if(table.begin(), table.end(),
                           [&](const EngineEntry& entry) { return entry.engine == engine; }),
             offers);
}

/// The bytes that another attempt may take while an answer is kept.
double room_beside(const Prepared& kept, const Problem& problem) {
  return problem.memory_limit() - static_cast<double>(kept.summary.memory_bytes) + fixed_bytes;
}

/// The problem for an engine that is to take over from an answer that missed, which is kept
/// meanwhile. There is none if that engine would not fit beside it, or would take too long to
/// resolve the resonance that it shows. A coarser mesh might miss that resonance, and seem
/// accurate.
SharedProblem problem_after(const Prepared& missed, const Problem& problem, const Answer& next,
                            double patience) {
  Problem rest = problem;
  const double room = room_beside(missed, problem);
  if (next.offer.bytes > room || next.offer.seconds > patience) return nullptr;
  rest.options.max_memory = static_cast<std::size_t>(room);
  Problem resolved = rest;
  resolved.options.tolerance /= missed.miss.magnification;
  if (resolved.options.tolerance < budget::tightest) return nullptr;
  const Answer dearer = ask_one(next.engine, std::make_shared<const Problem>(std::move(resolved)));
  if (dearer.offer.seconds > patience) return nullptr;
  return std::make_shared<const Problem>(std::move(rest));
}

/// Refining stalls if the first mesh was too coarse to show where the error comes from. A looser
/// tolerance must not do worse than a tighter one, so the engine starts afresh as for that.
void try_tighter(Prepared& missed, double patience) {
  constexpr double step = 1e-3;
  const SharedProblem problem = missed.problem;
  const auto has_stalled = [](const Summary& summary) {
    return summary.limit == Limit::stall || summary.limit == Limit::attempts;
  };
  Problem tighter = *problem;
  while (has_stalled(missed.summary) && (tighter.options.tolerance *= step) >= budget::tightest) {
    const Answer answer = ask_one(missed.summary.engine, std::make_shared<const Problem>(tighter));
    if (answer.offer.seconds > patience || answer.offer.bytes > room_beside(missed, *problem)) {
      return;
    }
    Summary so_far = missed.summary;
    so_far.limit = Limit::none;
    so_far.factorizations = 0;
    Prepared again = converge(problem, answer.offer.discretize(), so_far);
    again.summary.factorizations += missed.summary.factorizations;
    if (!again.summary.tolerance_met && !again.miss.is_better_than(missed.miss)) return;
    missed = std::move(again);
  }
}

/// Says why the named engine, or else every engine, cannot do the problem.
[[noreturn]] void refuse(const std::vector<Answer>& all, std::optional<Engine> named) {
  const bool none_can = all[0].refusal.has_value();
  std::string reasons;
  std::map<std::string, Engine> first_with;
  std::string able;
  std::optional<std::size_t> part;
  for (const auto& [engine, offer, refusal] : all) {
    if (!refusal) {
      able += text(able.empty() ? "; use the engine " : " or ", name(engine));
    } else if (none_can || named == engine) {
      const std::string reason = refusal->what();
      const Engine first = first_with.try_emplace(reason, engine).first->second;
      reasons += text(reasons.empty() ? "" : "; ", "the ", name(engine), " engine ",
                      first == engine ? reason : text("refuses as the ", name(first), " does"));
      if (!part) part = refusal->part;
    }
  }
  InvalidInput error(none_can ? "no engine can do this problem: " + reasons : reasons + able);
  error.part = part;
  throw InvalidInput(error);
}

/// The engines that the options allow, in the order in which to try them.
std::vector<Answer> candidates(const SharedProblem& problem) {
  const Engine wanted = problem->options.engine.value_or(Engine::tree);
  if (wanted != Engine::automatic) {
    if (const Answer answer = ask_one(wanted, problem); !answer.refusal) return {answer};
    if (problem->options.engine) refuse(ask_all(problem), wanted);
  }
  std::vector<Answer> all = ask_all(problem);
  if (all[0].refusal) refuse(all, {});
  std::erase_if(all, [](const Answer& answer) { return answer.refusal.has_value(); });
  return all;
}

}  // namespace

std::vector<Answer> ask_all(const SharedProblem& problem) {
  std::vector<Answer> all;
  GradedOffers offers(problem);
  for (const EngineEntry& entry : engine_table()) all.push_back(ask(entry, offers));
  const auto rank = [&](const Answer& answer) {
    const bool too_large = answer.offer.bytes > problem->memory_limit();
    return std::tuple(answer.refusal.has_value(), too_large,
                      too_large ? answer.offer.bytes : answer.offer.seconds);
  };
  std::stable_sort(all.begin(), all.end(),
                   [&](const Answer& a, const Answer& b) { return rank(a) < rank(b); });
  return all;
}

std::pair<Engine, std::unique_ptr<Discretization>> first_mesh(const SharedProblem& problem) {
  std::exception_ptr refusal;
  for (const Answer& answer : candidates(problem)) {
    try {
      return {answer.engine, answer.offer.discretize()};
    } catch (const Refusal& late) {
      if (!refusal) refusal = std::make_exception_ptr(late.by(answer.engine));
    }
  }
  std::rethrow_exception(refusal);
}

Prepared prepare(const SharedProblem& problem) {
  // After a near miss, an engine that would take this many times as long is not worth the wait.
  constexpr double most_patience = 30;
  constexpr double seconds_worth_waiting = 20;
  Stopwatch watch;
  const std::vector<Answer> chosen = candidates(problem);
  std::optional<Prepared> best;
  const auto patience = [&] {
    return std::max(seconds_worth_waiting,
                    most_patience * best->summary.factorizations * chosen[0].offer.seconds);
  };
  std::exception_ptr refusal;
  for (Answer answer : chosen) {
    SharedProblem own = problem;
    if (best) {
      own = problem_after(*best, *problem, answer, patience());
      if (!own) continue;
      answer = ask_one(answer.engine, own);
      if (answer.refusal) continue;
    }
    try {
      std::unique_ptr<Discretization> discretization = answer.offer.discretize();
      Prepared prepared = converge(own, std::move(discretization),
                                   {.mesh_seconds = watch.lap(), .engine = answer.engine});
      if (prepared.summary.tolerance_met) return prepared;
      if (!best || prepared.miss.is_better_than(best->miss)) {
        best = std::move(prepared);
        if (!problem->options.level) try_tighter(*best, patience());
      }
      if (best->summary.tolerance_met) break;
      watch.lap();
    } catch (const MemoryLimit&) {
      if (!refusal) refusal = std::current_exception();
    } catch (const Refusal& late) {
      // An offer takes only a glance at the medium.
      if (!refusal) refusal = std::make_exception_ptr(late.by(answer.engine));
    }
  }
  if (!best) std::rethrow_exception(refusal);
  return std::move(*best);
}

}  // namespace lipscat::detail
