#include "spectra/response.hpp"

#include "engines/choice.hpp"
#include "medium/features.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail {

Response::Response(std::shared_ptr<const SearchProblem> search, Tile tile, Index probes,
                   double tolerance)
    : search_(std::move(search)),
      tile_(std::move(tile)),
      real_(search_->at_real(tile_.middle())),
      probes_(*real_, search_->band.bloch.value_or(0), false, probes),
      engine_(real_->options.engine.value_or(Engine::automatic)) {
  engine_ = first_mesh(typical_problem(tolerance)).first;
  if (engine_ == Engine::boundary) {
    probes_ = Probes(*real_, search_->band.bloch.value_or(0), true, probes);
  }
}

SharedProblem Response::typical_problem(double tolerance) const {
  return std::make_shared<const Problem>(
      problem_at(tile_.contour(0.25), {tolerance}, tolerance,
                 Matrix::Identity(probes_.count(), probes_.count())));
}

double Response::seconds(double tolerance) const {
  const std::vector<Answer> answers = ask_all(typical_problem(tolerance));
  return std::ranges::find(answers, engine_, &Answer::engine)->offer.seconds;
}

Problem Response::problem_at(Complex wavenumber, MeshAim aim, double allowed,
                             const Matrix& weights) const {
  // About this much less of the error in a source's traces is left at the receivers.
  constexpr double smoothing_gain = 10;
  const double tolerance =
      std::clamp(aim.tolerance / aim.caution, budget::tightest, budget::loosest);
  Problem problem = *real_;
  problem.medium = with_parts_for_narrow_features(search_->medium(wavenumber));
  problem.wavenumber = wavenumber * problem.medium.background_index();
  if (problem.cell) {
    problem.cell = std::make_shared<UnitCell>(
        problem.cell->with_stack({problem.medium, problem.wavenumber, 0, is_layer, true}));
  }
  problem.judges_far_field = false;
  problem.probing = {allowed / tolerance, search_->band.bloch.value_or(0), probes_.area(),
                     std::min(budget::loosest, smoothing_gain * allowed / aim.caution)};
  Options& options = problem.options;
  options.tolerance = tolerance;
  options.engine = engine_;
  options.expected = probes_.fields(weights);
  options.field_count = static_cast<int>(weights.cols());
  options.tolerance_at = ToleranceAt::outputs;
  options.points = probes_.receivers();
  return problem;
}

std::pair<MatrixSample, Summary> Response::sample(Complex wavenumber, MeshAim aim,
                                                  double allowed) const {
  const auto problem = std::make_shared<const Problem>(
      problem_at(wavenumber, aim, allowed, Matrix::Identity(probes_.count(), probes_.count())));
  Stopwatch watch;
  std::unique_ptr<Discretization> mesh = first_mesh(problem).second;
  const Prepared prepared =
      converge(problem, std::move(mesh), {.mesh_seconds = watch.lap(), .engine = engine_});
  const std::shared_ptr<const Solution> solution = prepared.solve(problem->options.expected);
  return {{tile_.variable(wavenumber),
           solution->scattered(probes_.receivers(), false, solution->accuracy)[0],
           prepared.summary.error_estimate * problem->probing->size},
          prepared.summary};
}

std::shared_ptr<const Solution> Response::solve(Complex wavenumber, double tolerance, double size,
                                                const Matrix& weights,
                                                const Rectangle& reach) const {
  Problem problem = problem_at(wavenumber, {tolerance}, tolerance * std::min(1.0, size), weights);
  problem.probing.value().size = size;
  problem.options.tolerance_at = ToleranceAt::anywhere;
  problem.options.points = {reach.lower, reach.upper};
  const std::vector<Incident> fields = problem.options.expected;
  const std::unique_ptr<Discretization> mesh =
      first_mesh(std::make_shared<const Problem>(std::move(problem))).second;
  mesh->factor();
  // Some engines finish their factors only as they measure.
  const std::shared_ptr<const Solution> solution = mesh->measure(fields).solution;
  return solution ? solution : mesh->solve(fields);
}

MatrixSample Sampler::operator()(const Response& response, Complex wavenumber, MeshAim& aim,
                                 double allowed) {
  // A sample beside a pole needs a second mesh by chance, so the step is small.
  constexpr double step = 5;
  constexpr double most_caution = 1e3;
  auto [sample, own] = response.sample(wavenumber, aim, allowed);
  if (own.factorizations > 1 && own.tolerance_met) {
    aim.caution = std::min(most_caution, step * aim.caution);
  }
  const Summary before =
      std::exchange(summary_, own.unknowns >= summary_.unknowns ? own : summary_);
  summary_.memory_bytes = std::max(before.memory_bytes, own.memory_bytes);
  summary_.factorizations = before.factorizations + own.factorizations;
  summary_.mesh_seconds = before.mesh_seconds + own.mesh_seconds;
  summary_.factor_seconds = before.factor_seconds + own.factor_seconds;
  summary_.estimate_seconds = before.estimate_seconds + own.estimate_seconds;
  summary_.limit = own.tolerance_met ? before.limit : own.limit;
  on_sample_();
  return std::move(sample);
}

}  // namespace lipscat::detail
