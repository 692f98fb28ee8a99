#include <lipscat/map_solver.hpp>

#include "api/checks.hpp"
#include "api/state.hpp"
#include "medium/materials.hpp"
#include "numerics/parallel.hpp"

namespace lipscat {
namespace {

using namespace detail;

Prepared solve_map(Problem problem, const Discretization* earlier) {
  Stopwatch watch;
  problem.varying_map = true;
  const auto shared = std::make_shared<const Problem>(std::move(problem));
  auto discretization = discretize_map(shared, earlier);
  return converge(shared, std::move(discretization),
                  {.mesh_seconds = watch.lap(), .engine = Engine::grid});
}

}  // namespace

MapSolver::MapSolver(const Medium& medium, double wavenumber, std::span<const Incident> incident,
                     const Options& options) {
  const auto parts = medium.parts();
  require(parts.size() == 1, "the medium has ", parts.size(), " parts; a MapSolver needs one");
  require(std::holds_alternative<Rectangle>(parts[0].region) &&
              std::holds_alternative<Samples>(parts[0].contrast.form()),
          "the medium is not a map; a MapSolver needs a rectangle whose contrast is samples");
  require(
      constant(medium.coefficients()[0]) == Complex(1),
      "the map's coefficient a differs from the background's; a MapSolver needs them to be equal");
  require(!medium.period(), "the medium has a period; a MapSolver needs one without");
  require(!incident.empty(), "incident has no fields; a MapSolver needs at least one");
  const Engine engine = options.engine.value_or(Engine::grid);
  require(engine == Engine::grid || engine == Engine::automatic, "engine is ", name(engine),
          "; a MapSolver needs grid or auto");
  require(!options.order && !options.level && options.nodes == NodeFamily::gauss &&
              options.solver == Method::nested,
          "a MapSolver uses the grid engine, which has no order, nodes, level or solver to set");
  Options own = options;
  own.expected.assign(incident.begin(), incident.end());
  own.field_count = static_cast<int>(incident.size());
  const Call call(own);
  state_ = std::make_shared<Solver::State>(
      Solver::State{solve_map(*checked_problem(medium, wavenumber, own), nullptr)});
}

void MapSolver::update(std::span<const Complex> contrast) {
  const std::shared_ptr<const Solver::State> earlier = state_;
  const Problem& problem = *earlier->problem;
  const Call call(problem.options);
  const Medium::Part& part = problem.medium.parts()[0];
  const auto& samples = std::get<Samples>(part.contrast.form());
  require_values("contrast", contrast, std::ssize(samples.values), "cell");
  const Samples changed = {
      samples.rows, samples.columns, {contrast.begin(), contrast.end()}, samples.interpolation};
  state_ = std::make_shared<Solver::State>(Solver::State{
      solve_map({Medium::from_contrast(part.region, changed), problem.wavenumber, problem.options},
                earlier->discretization.get())});
}

Fields MapSolver::fields() const {
  return {std::make_shared<Fields::State>(
              Fields::State{state_->problem, state_->summary, state_->trials}),
          state_->trials->accuracy};
}

Sensitivity MapSolver::sensitivity(std::span<const Point> receivers) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  require_within_reach(problem, receivers);
  return Sensitivity(std::make_shared<Sensitivity::State>(Sensitivity::State{
      problem.options, state_->discretization->linearize(*state_->trials, receivers)}));
}

}  // namespace lipscat
