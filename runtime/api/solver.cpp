// Builds a solver that meets its tolerance, and solves with it.
#include <algorithm>

#include "api/design.hpp"
#include "api/state.hpp"
#include "numerics/parallel.hpp"

namespace lipscat {
namespace {

using namespace detail;

constexpr int max_factorizations = 5;

/// An attempt that reduces the error by less than this has stalled. One may, since mending the
/// worst place for one field can leave another's as bad; a second means that rounding has taken
/// over.
constexpr double least_gain = 1.3;
constexpr int max_stalls = 2;

/// Sets those members of the summary that the design decides.
void describe(const Design& design, const Options& options, Summary& summary) {
  summary.order = design.mesh().order;
  summary.node_family = options.nodes;
  summary.solver = options.solver;
  summary.leaves = design.mesh().leaves.size();
  summary.nodes = summary.leaves * summary.order * summary.order;
  summary.unknowns = summary.leaves * tables::basis_size(summary.order);
  summary.memory_bytes = static_cast<std::size_t>(design.memory());
}

std::vector<Rectangle> rectangles(const Mesh& mesh) {
  std::vector<Rectangle> result;
  for (const Leaf& leaf : mesh.leaves) {
    const Rectangle r = leaf.box.rectangle();
    result.push_back({mesh.frame.to_user(r.lower), mesh.frame.to_user(r.upper)});
  }
  return result;
}

Solution solve_sized(const Problem& problem, const Factorization& factorization,
                     std::span<const Incident> incident, bool with_field) {
  std::vector<double> sizes;
  for (const Incident& field : incident) {
    validate(field);
    sizes.push_back(incident_size(field, problem.wavenumber, problem.medium));
  }
  return solve_for(*problem.system, factorization, incident, std::move(sizes), with_field);
}

/// Plane waves from several sides, and an even sample of the expected fields of each kind.
std::vector<Incident> trial_fields(const Options& options) {
  constexpr int directions = 6;
  constexpr std::array<std::size_t, 2> most = {4, 16};  // plane waves, and others
  std::vector<Incident> fields;
  fields.reserve(directions);
  // Steps of the golden angle, from an odd start, avoid the symmetries that media tend to have.
  constexpr double start = 0.7;
  constexpr double golden_angle = 2.39996;
  for (int i = 0; i < directions; ++i) fields.emplace_back(PlaneWave{start + golden_angle * i});
  std::array<std::vector<const Incident*>, 2> kinds;
  for (const Incident& field : options.expected) {
    kinds[std::holds_alternative<PlaneWave>(field) ? 0 : 1].push_back(&field);
  }
  for (const int kind : {0, 1}) {
    const std::size_t count = std::min(most[kind], kinds[kind].size());
    for (std::size_t i = 0; i < count; ++i) {
      fields.push_back(*kinds[kind][i * kinds[kind].size() / count]);
    }
  }
  return fields;
}

/// Solving is cheap and measuring is not, so only the trial fields that look worst are measured.
Solution hardest_trials(const Problem& problem, const Factorization& factorization) {
  constexpr double distinctly_stronger = 1.25;
  const Solution trials = solve_sized(problem, factorization, trial_fields(problem.options), true);
  const std::vector<Indicators> each = indicators(*problem.system, trials);
  const auto worst = [&](double Indicators::*measure, auto begin) {
    const auto less = [&](const Indicators& a, const Indicators& b) {
      return a.*measure < b.*measure;
    };
    return static_cast<int>(std::max_element(begin, each.end(), less) - each.begin());
  };
  Indices chosen = {worst(&Indicators::tail, each.begin())};
  const int strongest = worst(&Indicators::norm, each.begin());
  if (each[strongest].norm > distinctly_stronger * each[chosen[0]].norm) {
    chosen.push_back(strongest);
  }
  const auto is_plane = [&](int j) {
    return std::holds_alternative<PlaneWave>(trials.incident[j]);
  };
  int first_source = 0;
  while (first_source < std::ssize(each) && is_plane(first_source)) ++first_source;
  if (first_source < std::ssize(each) && std::all_of(chosen.begin(), chosen.end(), is_plane)) {
    chosen.push_back(worst(&Indicators::tail, each.begin() + first_source));
  }
  Solution hardest = trials.columns(chosen);
  if (problem.polishes) polish(*problem.system, factorization, hardest, problem.accuracy);
  return hardest;
}

/// Where the solution is far better than was asked, evaluation keeps up, so that it does not exceed
/// the estimate.
double evaluation_accuracy(const Problem& problem) {
  constexpr double most_gain = 30;
  constexpr double evaluation_shares = 0.3;  // of the accuracy that it is given, all together
  return std::clamp(problem.measurement.error / evaluation_shares, problem.accuracy / most_gain,
                    problem.accuracy);
}

}  // namespace

Plan plan(const Medium& medium, double wavenumber, const Options& options) {
  const Call call(options);
  Stopwatch watch;
  const Design design(medium, wavenumber, options);
  Plan result{{}, rectangles(design.mesh())};
  describe(design, options, result.summary);
  result.summary.mesh_seconds = watch.lap();
  return result;
}

Solver::Solver(const Medium& medium, double wavenumber, const Options& options) {
  const auto state = std::make_shared<State>();
  state->problem = std::make_shared<Problem>(Problem{medium, wavenumber, options, {}, {}, {}});
  Problem& problem = *state->problem;
  const Call call(problem.options);
  Stopwatch watch;
  Design design(problem.medium, wavenumber, problem.options);
  design.require_fit();

  Summary& summary = problem.summary;
  int stalls = 0;
  for (double previous = HUGE_VAL;;) {
    state->factorization.reset();
    problem.system.reset();
    problem.system =
        std::make_unique<System>(problem.medium, wavenumber, design.mesh(),
                                 *find_table(design.mesh().order, options.nodes), design.aim());
    const System& system = *problem.system;
    describe(design, options, summary);
    problem.accuracy = design.aim();
    problem.polishes = design.polishes();
    summary.mesh_seconds += watch.lap();
    state->factorization = factor(options.solver, system, design.threshold());
    summary.factor_seconds += watch.lap();

    const Solution trials = hardest_trials(problem, *state->factorization);
    problem.measurement = measure_error(system, *state->factorization, trials, design.aim());
    const double accepted = accepted_share * design.aim();
    const bool missed = problem.measurement.error > accepted;
    const double by_solver =
        missed ? solver_error(system, *state->factorization, trials, design.aim()) : 0;
    const double judged = options.level ? by_solver : problem.measurement.error;
    summary.estimate_seconds += watch.lap();
    summary.tolerance_met = judged <= options.tolerance;
    stalls += judged * least_gain < previous ? 0 : 1;
    if (++summary.factorizations == max_factorizations || judged <= accepted ||
        stalls == max_stalls || !design.tighten(system.mesh(), problem.measurement, by_solver)) {
      break;
    }
    previous = judged;
  }
  summary.mesh_seconds += watch.lap();
  summary.error_estimate = problem.measurement.error;
  // A design that memory forced to aim lower may have met the tolerance all the same.
  if (summary.tolerance_met) problem.accuracy = options.tolerance;

  state->exact = std::make_unique<Potential>(problem.system->scheme(), problem.system->wavenumber(),
                                             full_precision);
  state_ = state;
}

Summary Solver::summary() const { return state_->problem->summary; }

std::vector<Rectangle> Solver::leaves() const {
  return rectangles(state_->problem->system->mesh());
}

Field Solver::solve(const Incident& incident) const { return solve(std::span(&incident, 1))[0]; }

Fields Solver::solve(std::span<const Incident> incident) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  Solution solution =
      solve_sized(problem, *state_->factorization, incident, problem.system->needs_node_values());
  const bool converged = !problem.polishes || polish(*problem.system, *state_->factorization,
                                                     solution, problem.accuracy);
  std::vector<double> errors = infer_errors(*problem.system, solution, problem.measurement);
  if (!converged) {
    const double left =
        solver_error(*problem.system, *state_->factorization, solution, problem.accuracy);
    for (double& error : errors) error = std::max(error, left);
  }
  return Fields(std::make_shared<Fields::State>(
                    Fields::State{state_->problem, std::move(solution), std::move(errors)}),
                evaluation_accuracy(problem));
}

}  // namespace lipscat
