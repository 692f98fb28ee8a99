// The public ways to solve, on top of the choice of engine.
#include "api/checks.hpp"
#include "api/state.hpp"
#include "engines/choice.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace {

using namespace detail;

const Nodal& require_nodes(const Prepared& prepared, const char* member) {
  const Nodal* found = prepared.discretization->nodal();
  require(found != nullptr || prepared.discretization->plain().nodal() == nullptr, member,
          " needs a medium whose coefficient a is 1");
  require(found != nullptr, member, " needs the tree's nodes, and this solver's engine is ",
          name(prepared.summary.engine), "; set the engine to tree");
  return *found;
}

/// A list about the nodes, which is empty if there are none.
template <typename Value>
std::vector<Value> list_of(const Discretization& discretization,
                           std::vector<Value> (Nodal::*list)() const) {
  const Nodal* found = discretization.plain().nodal();
  return found != nullptr ? (found->*list)() : std::vector<Value>();
}

}  // namespace

Fields solve(const Medium& medium, double wavenumber, std::span<const Incident> incident,
             const Options& options) {
  Options own = options;
  own.expected.assign(incident.begin(), incident.end());
  own.field_count = static_cast<int>(incident.size());
  if (!own.engine && own.solver == Method::nested) own.engine = Engine::automatic;
  return Solver(medium, wavenumber, own).solve(incident);
}

Field solve(const Medium& medium, double wavenumber, const Incident& incident,
            const Options& options) {
  return solve(medium, wavenumber, std::span(&incident, 1), options)[0];
}

Plan plan(const Medium& medium, double wavenumber, const Options& options) {
  const Call call(options);
  Stopwatch watch;
  const auto [engine, discretization] = first_mesh(checked_problem(medium, wavenumber, options));
  Plan result{{.engine = engine}, list_of(*discretization, &Nodal::leaves)};
  discretization->describe(result.summary);
  result.summary.mesh_seconds = watch.lap();
  return result;
}

std::vector<Polyline> planned_mesh(const Medium& medium, double wavenumber,
                                   const Options& options) {
  const Call call(options);
  return first_mesh(checked_problem(medium, wavenumber, options)).second->cells();
}

std::vector<Forecast> forecast(const Medium& medium, double wavenumber, const Options& options) {
  constexpr double most_bytes = 1e18;  // fits a size
  const Call call(options);
  std::vector<Forecast> all;
  for (const auto& [engine, offer, refusal] :
       ask_all(checked_problem(medium, wavenumber, options))) {
    all.push_back({engine, refusal ? refusal->what() : "", offer.seconds,
                   static_cast<std::size_t>(std::min(offer.bytes, most_bytes))});
  }
  return all;
}

Solver::Solver(const Medium& medium, double wavenumber, const Options& options) {
  const Call call(options);
  state_ = std::make_shared<State>(State{prepare(checked_problem(medium, wavenumber, options))});
}

Summary Solver::summary() const { return state_->summary; }

Field Solver::solve(const Incident& incident) const { return solve(std::span(&incident, 1))[0]; }

Fields Solver::solve(std::span<const Incident> incident) const {
  const Call call(state_->problem->options);
  for (const Incident& field : incident) validate(field);
  require_arrival(*state_->problem, incident);
  const std::shared_ptr<const Solution> solution = state_->solve(incident);
  return {
      std::make_shared<Fields::State>(Fields::State{state_->problem, state_->summary, solution}),
      solution->accuracy};
}

std::vector<Polyline> Solver::mesh() const { return state_->discretization->cells(); }

std::vector<Rectangle> Solver::leaves() const {
  return list_of(*state_->discretization, &Nodal::leaves);
}

std::vector<Point> Solver::nodes() const { return list_of(*state_->discretization, &Nodal::nodes); }

std::vector<double> Solver::weights() const {
  return list_of(*state_->discretization, &Nodal::weights);
}

Complex Solver::entry(std::size_t row, std::size_t column) const {
  return block({&row, 1}, {&column, 1})[0];
}

std::vector<Complex> Solver::block(std::span<const std::size_t> rows,
                                   std::span<const std::size_t> columns) const {
  const Call call(state_->problem->options);
  return require_nodes(*state_, "block").block(rows, columns);
}

std::vector<Complex> Solver::solve_density(std::span<const Complex> right_hand_sides) const {
  const Call call(state_->problem->options);
  return require_nodes(*state_, "solve_density").solve_density(right_hand_sides);
}

Sensitivity Solver::sensitivity(const Fields& fields, std::span<const Point> receivers) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  require_nodes(*state_, "sensitivity");
  require(fields.state_->problem == state_->problem, "the fields come from another solver");
  require_within_reach(problem, receivers);
  return Sensitivity(std::make_shared<Sensitivity::State>(Sensitivity::State{
      problem.options, state_->discretization->linearize(*fields.state_->solution, receivers)}));
}

std::vector<Complex> Sensitivity::apply(std::span<const Complex> contrast_change) const {
  const Call call(state_->options);
  return state_->linearization->apply(contrast_change);
}

std::vector<Complex> Sensitivity::adjoint(std::span<const Complex> receiver_values) const {
  const Call call(state_->options);
  return state_->linearization->adjoint(receiver_values);
}

}  // namespace lipscat
