// By reciprocity, each output is a multiple of the field's reaction with an incident field that
// comes back from where that output is read. Those are the adjoint fields.
#include <mutex>

#include "api/checks.hpp"
#include "api/state.hpp"
#include "engines/choice.hpp"
#include "engines/grating_solution.hpp"
#include "medium/endless.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/enclosure.hpp"
#include "radiation/far_field.hpp"

namespace lipscat {
namespace {

using namespace detail;

/// The adjoint field of one output, and its factor.
using Reciprocal = std::pair<Complex, Incident>;

/// The wavenumber and the coefficient a of the half-space that an angle points into.
std::pair<double, Complex> half_space_at(const Problem& problem, double angle) {
  if (!problem.exterior) return {problem.wavenumber.real(), 1};
  const Stack& stack = problem.exterior->layers().stack();
  const Layer& layer = stack.layers()[source_layer(stack, -1 * direction_at(angle))];
  return {layer.wavenumber.real(), layer.a};
}

std::vector<Reciprocal> reciprocals_of_orders(const Problem& problem,
                                              const RayleighSeries& series) {
  std::vector<Reciprocal> all;
  for (const DiffractedOrder& order : series.diffracted()) {
    const auto [wavenumber, a] = half_space_at(problem, order.angle_radians);
    const double across = wavenumber * std::abs(std::sin(order.angle_radians));
    all.emplace_back(Complex(0, 0.5) / (a * across * problem.cell->period()),
                     PlaneWave{order.angle_radians + pi});
  }
  return all;
}

std::vector<Reciprocal> reciprocals_of(const Problem& problem, std::span<const Point> receivers,
                                       std::span<const double> angles) {
  std::vector<Reciprocal> all;
  for (const Point receiver : receivers) all.emplace_back(1, PointSource{receiver});
  for (const double angle : angles) {
    const auto [wavenumber, a] = half_space_at(problem, angle);
    all.emplace_back(far_field_factor(wavenumber) / a, PlaneWave{angle + pi});
  }
  if (!problem.exterior) return all;
  for (const GuidedMode mode : problem.exterior->all_modes()) {
    all.emplace_back(amplitude_of_reaction(problem.exterior->mode(mode)), mode);
  }
  return all;
}

/// Adjoint fields, and how they pair with the forward ones.
struct Adjoints {
  std::vector<Incident> fields;
  std::vector<Pairing> pairings;

  /// Adds a term to the last pairing.
  void add(const Incident& field, Complex weight) {
    const auto same = [&](const Incident& other) { return same_field(field, other); };
    const Index column = std::ranges::find_if(fields, same) - fields.begin();
    if (column == std::ssize(fields)) fields.push_back(field);
    pairings.back().terms.emplace_back(column, weight);
  }
};

class ShapeLinearization final : public Linearization {
 public:
  ShapeLinearization(std::shared_ptr<const Prepared> prepared, const Solution& solution,
                     std::span<const Point> receivers, std::span<const double> angles)
      : prepared_(std::move(prepared)), forward_(solution.expanded()) {
    const Problem& problem = *prepared_->problem;
    for (std::size_t j = 0; j < solution.incident.size(); ++j) {
      outputs_.push_back(problem.cell
                             ? reciprocals_of_orders(problem, solution.grating()->series()[j])
                             : reciprocals_of(problem, receivers, angles));
      output_count_ += std::ssize(outputs_.back());
    }
  }

  std::vector<Complex> apply(std::span<const Complex> change) const override {
    require_values("the change", change, count_shape_variables(prepared_->problem->medium),
                   "variable");
    const std::scoped_lock lock(mutex_);
    if (!jacobian_) {
      Adjoints adjoints;
      for (Index j = 0; j < std::ssize(outputs_); ++j) {
        for (const auto& [factor, field] : outputs_[j]) {
          adjoints.pairings.push_back({j, {}});
          adjoints.add(field, factor);
        }
      }
      jacobian_ = derivatives(adjoints);
    }
    // A variable that has no derivative does no harm while it stays as it is.
    Vector sum = Vector::Zero(output_count_);
    for (Index k = 0; k < std::ssize(change); ++k) {
      if (change[k] != 0.0) sum += change[k] * jacobian_->row(k).transpose();
    }
    return to_vector(sum);
  }

  // All of a field's receivers and angles send as one array.
  std::vector<Complex> adjoint(std::span<const Complex> values) const override {
    require_values("receiver_values", values, output_count_, "output of each field");
    Adjoints adjoints;
    auto value = values.begin();
    for (Index j = 0; j < std::ssize(outputs_); ++j) {
      adjoints.pairings.push_back({j, {}});
      PhasedArray array;
      for (const auto& [factor, field] : outputs_[j]) {
        const Complex weight = factor * std::conj(*value++);
        if (weight == 0.0) continue;
        if (const auto* source = std::get_if<PointSource>(&field)) {
          array.elements.push_back({weight, *source});
        } else if (const auto* wave = std::get_if<PlaneWave>(&field);
                   wave && !prepared_->problem->cell) {
          array.elements.push_back({weight, *wave});
        } else {
          adjoints.add(field, weight);
        }
      }
      if (!array.elements.empty()) adjoints.add(array, 1);
    }
    return to_vector(derivatives(adjoints).rowwise().sum().conjugate());
  }

 private:
  /// Null if the mesh does not resolve the fields about as well as the forward ones.
  std::unique_ptr<Solution> resolved(const Prepared& prepared,
                                     std::span<const Incident> fields) const {
    const double allowed = budget::adjoint * std::max(prepared.problem->options.tolerance,
                                                      forward_->worst_judged_error());
    std::unique_ptr<Solution> solution = prepared.solve(fields)->expanded();
    return solution->worst_judged_error() <= allowed ? std::move(solution) : nullptr;
  }

  Matrix derivatives(const Adjoints& adjoints) const {
    const Problem& problem = *prepared_->problem;
    const Index count = count_shape_variables(problem.medium);
    if (adjoints.fields.empty()) return Matrix::Zero(count, std::ssize(adjoints.pairings));
    for (const Incident& field : adjoints.fields) validate(field);
    // Leads are meshed only as far as the sources that were expected.
    const auto has_sources = [](const Incident& field) { return !point_sources(field).empty(); };
    if (!problem.exterior || !problem.exterior->has_leads() ||
        std::ranges::none_of(adjoints.fields, has_sources)) {
      if (const auto adjoint = resolved(*prepared_, adjoints.fields)) {
        return prepared_->discretization->vary_shapes(*forward_, *adjoint, adjoints.pairings);
      }
    }
    Problem wider = problem;
    wider.options.engine = Engine::boundary;
    wider.options.expected = forward_->incident;
    std::ranges::copy(adjoints.fields, std::back_inserter(wider.options.expected));
    wider.options.field_count = 1 + static_cast<int>(wider.options.expected.size());
    const Prepared finer = prepare(std::make_shared<const Problem>(std::move(wider)));
    const auto forward = resolved(finer, forward_->incident);
    const auto adjoint = resolved(finer, adjoints.fields);
    if (!forward || !adjoint) {
      throw std::runtime_error(text("the derivatives cannot be had to the tolerance of ",
                                    problem.options.tolerance,
                                    "; loosen that, or move the receivers off the outlines"));
    }
    return finer.discretization->vary_shapes(*forward, *adjoint, adjoints.pairings);
  }

  std::shared_ptr<const Prepared> prepared_;
  std::unique_ptr<const Solution> forward_;
  std::vector<std::vector<Reciprocal>> outputs_;  ///< for each field
  Index output_count_ = 0;
  mutable std::mutex mutex_;
  mutable std::optional<Matrix> jacobian_;  ///< with a column for each output
};

}  // namespace

Index detail::count_shape_variables(const Medium& medium) {
  Index count = 0;
  for (std::size_t k = 0; k < medium.parts().size(); ++k) {
    const Region& region = medium.parts()[k].region;
    if (is_endless(region)) continue;
    count += std::ssize(shape_parameters(region)) + (medium.walls()[k] ? 0 : 2);
  }
  return count;
}

Sensitivity Solver::shape_sensitivity(const Fields& fields, std::span<const Point> receivers,
                                      std::span<const double> angles_radians) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  require(state_->summary.engine == Engine::boundary,
          "shape_sensitivity needs the boundary engine, and this solver's is ",
          name(state_->summary.engine), "; set the engine to boundary");
  require(fields.state_->problem == state_->problem, "the fields come from another solver");
  require(count_shape_variables(problem.medium) > 0,
          "the medium has only layers and leads, which do not vary; add a bounded part");
  require(!problem.cell || receivers.empty(),
          "a grating has derivatives only for its orders; leave out the receivers");
  require_within_reach(problem, receivers);
  const WallFinder walls(problem.medium);
  for (const Point receiver : receivers) {
    require(walls.outside(receiver).has_value(), "the receiver at ", receiver,
            " lies within a wall, where there is no field; move it out");
  }
  if (!angles_radians.empty()) fields[0].far_field(angles_radians);  // throws if there is none
  return Sensitivity(std::make_shared<Sensitivity::State>(Sensitivity::State{
      problem.options, std::make_unique<ShapeLinearization>(state_, *fields.state_->solution,
                                                            receivers, angles_radians)}));
}

}  // namespace lipscat
