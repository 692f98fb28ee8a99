#include "engines/convergence.hpp"

#include <algorithm>

#include "engines/plane_waves.hpp"
#include "medium/exterior.hpp"
#include "medium/materials.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// Most problems take one or two. Sharp corners and resonances that a coarse mesh hides take more.
constexpr int max_attempts = 8;

/// An attempt that reduces the error by less than this has stalled. One may, since mending the
/// worst place for one field can leave another's as bad; after a second, more would not help.
constexpr double least_gain = 1.3;
constexpr int max_stalls = 2;

/// The most expected fields that are tried: plane waves, and others.
constexpr std::array<std::size_t, 2> most_tried = {4, 16};

/// Whether there will be no other fields than the expected ones, and all of those are tried. A
/// medium with an exterior may resonate at one angle alone, so that no sample stands for the rest.
/// All of its fields are tried if their solutions take little memory.
bool tries_only_expected(const Problem& problem, const Discretization& discretization) {
  constexpr double bytes_per_unknown = 64;
  constexpr double share_of_memory = 0.1;
  if (problem.varying_map || problem.probing) return true;
  if (!problem.only_expected()) return false;
  if (problem.options.expected.size() <= most_tried[1]) return true;
  if (!problem.exterior) return false;
  Summary planned;
  discretization.describe(planned);
  return bytes_per_unknown * static_cast<double>(planned.unknowns) * problem.field_count() <
         share_of_memory * problem.memory_limit();
}

/// Plane waves from several sides, as far as they can arrive. Leads get some of their modes
/// instead, and a medium that takes neither gets a source in its core.
std::vector<Incident> general_fields(const Problem& problem) {
  constexpr int directions = 6;
  // Steps of the golden angle, from an odd start, avoid the symmetries that media tend to have.
  constexpr double start = 0.7;
  constexpr double golden_angle = 2.39996;
  const Exterior* exterior = problem.exterior.get();
  std::vector<Incident> fields;
  for (int i = 0; i < directions; ++i) {
    const double angle = start + golden_angle * i;
    if (exterior == nullptr || (!exterior->has_leads() && !exterior->obstacle_toward(angle + pi))) {
      fields.emplace_back(PlaneWave{angle});
    }
  }
  if (exterior == nullptr || problem.cell || (exterior->is_bare() && !fields.empty())) {
    return fields;
  }
  for (const GuidedMode mode : exterior->all_modes()) {
    if (mode.number < 2) fields.emplace_back(mode);
  }
  for (const Point point : skewed_grid(exterior->core(), directions)) {
    if (fields.empty() && !WallFinder(problem.medium).is_wall(point)) {
      fields.emplace_back(PointSource{point});
    }
  }
  return fields;
}

/// General fields, and an even sample of the expected ones of each kind.
std::vector<Incident> sample_of_fields(const Problem& problem) {
  const Options& options = problem.options;
  std::vector<Incident> fields = general_fields(problem);
  std::array<std::vector<const Incident*>, 2> kinds;
  for (const Incident& field : options.expected) {
    kinds[std::holds_alternative<PlaneWave>(field) ? 0 : 1].push_back(&field);
  }
  for (const int kind : {0, 1}) {
    const std::size_t count = std::min(most_tried[kind], kinds[kind].size());
    for (std::size_t i = 0; i < count; ++i) {
      fields.push_back(*kinds[kind][i * kinds[kind].size() / count]);
    }
  }
  return fields;
}

/// How many times a resonance magnifies errors beyond what the forecasts allow for. It magnifies
/// both the field that makes an error and, by reciprocity, the field of that error.
double magnification_of(const Problem& problem, const Discretization& discretization) {
  constexpr int lines = 24;
  constexpr double usual_peak = 3;
  constexpr double off_the_axes = 0.7;
  if (problem.exterior || problem.probing) return 1;  // no other engine could take over
  const std::array<Incident, 1> wave = {PlaneWave{off_the_axes}};
  const Matrix field = discretization.solve(wave)->scattered(
      skewed_grid(problem.medium.bounds(), lines), false, budget::loosest)[0];
  const double peak = field.cwiseAbs().maxCoeff() / problem.scale_of(wave[0]).size;
  return peak > usual_peak ? std::pow(peak / usual_peak, 2) : 1;
}

}  // namespace

bool Miss::is_better_than(const Miss& other) const {
  // A mesh that is too coarse to be in tune with a resonance shows neither it nor the error of
  // missing it. An estimate of a few digits is trusted more than a peak, which may be an error.
  constexpr double twice_the_peak = 4;
  constexpr double trusted = 1e-3;
  const auto is_blind = [](const Miss& one, const Miss& beside) {
    return one.error > trusted && beside.magnification > twice_the_peak * one.magnification;
  };
  return is_blind(other, *this) || (!is_blind(*this, other) && error < other.error);
}

std::shared_ptr<const Solution> Prepared::solve(std::span<const Incident> incident) const {
  if (trials && std::equal(incident.begin(), incident.end(), trials->incident.begin(),
                           trials->incident.end(), same_field)) {
    return trials;
  }
  std::unique_ptr<Solution> solution = solve_by_interpolation(*problem, *discretization, incident);
  return solution ? std::move(solution) : discretization->solve(incident);
}

Prepared converge(SharedProblem problem, std::unique_ptr<Discretization> discretization,
                  Summary summary) {
  const bool tries_all = tries_only_expected(*problem, *discretization);
  const std::vector<Incident> fields =
      tries_all ? problem->options.expected : sample_of_fields(*problem);
  require(!fields.empty(), "no wave can reach the medium; list a source in Options::expected");
  Stopwatch watch;
  Trial trial;
  const auto attempt = [&] {
    trial.solution.reset();
    discretization->factor();
    ++summary.factorizations;
    summary.factor_seconds += watch.lap();
    trial = discretization->measure(fields);
    discretization->describe(summary);
    summary.estimate_seconds += watch.lap();
  };
  double least = HUGE_VAL;
  std::function<void()> return_to_best;
  int stalls = 0;
  for (double previous = HUGE_VAL; summary.limit == Limit::none; previous = trial.judged) {
    attempt();
    if (trial.judged < least) {
      least = trial.judged;
      return_to_best = discretization->bookmark();
    }
    stalls += trial.judged * least_gain < previous ? 0 : 1;
    // The room for harder fields is not needed if there will be none, and not worth the risk of a
    // worse attempt once refining has stalled.
    const bool needs_room = stalls == 0 && !(trial.solution && tries_all);
    const double goal = std::max(discretization->aim(), problem->options.tolerance);
    if (trial.judged <= (needs_room ? budget::accepted : 1) * goal) {
      if (trial.judged > problem->options.tolerance) summary.limit = discretization->shortfall();
      break;
    }
    if (stalls == max_stalls) {
      summary.limit = Limit::stall;
    } else {
      summary.limit =
          summary.factorizations == max_attempts ? Limit::attempts : discretization->refine();
    }
    summary.mesh_seconds += watch.lap();
  }
  Miss miss;
  const auto present_miss = [&] {
    return Miss{trial.judged, magnification_of(*problem, *discretization)};
  };
  if (!(trial.judged <= problem->options.tolerance)) miss = present_miss();
  if (return_to_best && trial.judged > problem->options.tolerance && trial.judged > least) {
    const std::function<void()> return_to_last = discretization->bookmark();
    return_to_best();
    attempt();
    if (const Miss earlier = present_miss(); earlier.is_better_than(miss)) {
      miss = earlier;
    } else {
      return_to_last();
      attempt();
    }
  }
  if (trial.cause != Limit::none && summary.limit != Limit::memory) summary.limit = trial.cause;
  summary.error_estimate = problem->judges_outputs() ? trial.judged : trial.error;
  summary.tolerance_met = trial.judged <= problem->options.tolerance;
  // A last refinement may have been refused that would only have made room for other fields.
  if (summary.tolerance_met) summary.limit = Limit::none;
  if (!problem->only_expected()) trial.solution.reset();
  return {std::move(problem), std::move(discretization), summary, std::move(trial.solution), miss};
}

}  // namespace lipscat::detail
