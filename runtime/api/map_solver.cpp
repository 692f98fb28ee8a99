#include <lipscat/map_solver.hpp>

#include "api/checks.hpp"
#include "api/state.hpp"
#include "medium/materials.hpp"
#include "numerics/parallel.hpp"

namespace lipscat {
namespace {

using namespace detail;

Prepared solve_map(Problem problem, Engine engine, const Discretization* earlier) {
  Stopwatch watch;
  problem.varying_map = true;
  const auto shared = std::make_shared<const Problem>(std::move(problem));
  try {
    auto discretization =
        (engine == Engine::grid ? grid::discretize_map : elements::discretize_map)(shared, earlier);
    return converge(shared, std::move(discretization),
                    {.mesh_seconds = watch.lap(), .engine = engine});
  } catch (const Refusal& refusal) {
    throw refusal.by(engine);
  }
}

Engine engine_for(const Medium& medium, const Options& options) {
  const std::optional<std::size_t> part = last_map(medium);
  require(part.has_value(),
          "the medium is not a map; a MapSolver needs a rectangle whose contrast is samples");
  const Engine asked = options.engine.value_or(Engine::automatic);
  require(asked == Engine::grid || asked == Engine::elements || asked == Engine::automatic,
          "engine is ", name(asked), "; a MapSolver needs grid, elements or auto");
  require(!options.order && !options.level && options.nodes == NodeFamily::gauss &&
              options.solver == Method::nested,
          "a MapSolver uses the grid or the elements, which have no order, nodes, level or solver "
          "to set");
  const bool suits_grid = medium.parts().size() == 1 &&
                          constant(medium.coefficients()[0]) == Complex(1) && !medium.period();
  if (suits_grid && asked != Engine::elements) return Engine::grid;
  require(asked != Engine::grid,
          "engine is grid, on which a MapSolver needs a map alone, with the background's "
          "coefficient a and no period; use elements or auto");
  const auto is_of_pixels = [&](const Coefficient& own) {
    const auto* map = std::get_if<Samples>(&own.form());
    return constant(own) || (has_pixels(own) && map->rows == samples_of(medium, *part).rows &&
                             map->columns == samples_of(medium, *part).columns);
  };
  require(
      is_of_pixels(medium.parts()[*part].contrast) && is_of_pixels(medium.coefficients()[*part]),
      "the map is not one of pixels; on the elements, a MapSolver needs its contrast and its "
      "coefficient a to be constant on the same cells");
  return Engine::elements;
}

/// The same cells with other values.
Samples with_values(const Medium& medium, const char* name, std::span<const Complex> values) {
  const Samples& map = samples_of(medium, last_map(medium).value());
  require_values(name, values, std::ssize(map.values), "cell");
  return {map.rows, map.columns, {values.begin(), values.end()}, map.interpolation};
}

Prepared solve_again(const Prepared& earlier, const Material& material) {
  Problem problem = *earlier.problem;
  problem.medium = Repainter::repainted(problem.medium, last_map(problem.medium).value(), material);
  return solve_map(std::move(problem), earlier.summary.engine, earlier.discretization.get());
}

void require_elements(const Prepared& prepared, const char* member) {
  require(prepared.summary.engine == Engine::elements, member,
          " needs the elements, and this solver's engine is grid; set the engine to elements");
}

}  // namespace

MapSolver::MapSolver(const Medium& medium, double wavenumber, std::span<const Incident> incident,
                     const Options& options) {
  const Engine engine = engine_for(medium, options);
  require(!incident.empty(), "incident has no fields; a MapSolver needs at least one");
  Options own = options;
  own.expected.assign(incident.begin(), incident.end());
  own.field_count = static_cast<int>(incident.size());
  const Call call(own);
  state_ = std::make_shared<Solver::State>(
      Solver::State{solve_map(*checked_problem(medium, wavenumber, own), engine, nullptr)});
}

void MapSolver::update(std::span<const Complex> contrast) {
  const std::shared_ptr<const Solver::State> earlier = state_;
  const Medium& medium = earlier->problem->medium;
  const Call call(earlier->problem->options);
  state_ = std::make_shared<Solver::State>(
      Solver::State{solve_again(*earlier, {with_values(medium, "contrast", contrast),
                                           medium.coefficients()[last_map(medium).value()]})});
}

void MapSolver::update_coefficients(std::span<const Complex> a, std::span<const Complex> b) {
  const std::shared_ptr<const Solver::State> earlier = state_;
  const Call call(earlier->problem->options);
  require_elements(*earlier, "update_coefficients");
  const Samples of_a = with_values(earlier->problem->medium, "a", a);
  Samples contrast = with_values(earlier->problem->medium, "b", b);
  for (std::size_t k = 0; k < a.size(); ++k) {
    require(a[k] != 0.0 && std::isfinite(std::abs(a[k])) && std::isfinite(std::abs(b[k])), "cell ",
            k, " has a = ", a[k], " and b = ", b[k], "; both must be finite, and a must not be 0");
    contrast.values[k] = (b[k] - a[k]) / a[k];
  }
  state_ = std::make_shared<Solver::State>(Solver::State{solve_again(*earlier, {contrast, of_a})});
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

Sensitivity MapSolver::coefficient_sensitivity(std::span<const Point> receivers) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  require_elements(*state_, "coefficient_sensitivity");
  require_within_reach(problem, receivers);
  return Sensitivity(std::make_shared<Sensitivity::State>(Sensitivity::State{
      problem.options,
      state_->discretization->linearize_coefficients(*state_->trials, receivers)}));
}

}  // namespace lipscat
