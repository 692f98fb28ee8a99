// Results in the user's units.
#include <algorithm>

#include "api/options.hpp"
#include "api/state.hpp"
#include "field/evaluation.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace {

using namespace detail;

/// Fewer points than this are not worth a second thread.
constexpr Index point_grain = 10'000;

/// Calls `work(part, first)` on groups of the solution's columns, few enough that the memory for
/// `values_per_field` numbers each stays bounded.
template <typename Work>
void in_batches(const Solution& solution, std::size_t values_per_field, const Work& work) {
  constexpr Index values_per_batch = 4'000'000;
  const Index count = solution.density.cols();
  const Index each = static_cast<Index>(values_per_field) + solution.density.rows() + 1;
  const Index width = std::max<Index>(1, values_per_batch / each);
  for (Index first = 0; first < count; first += width) {
    report("evaluate", static_cast<double>(first) / static_cast<double>(count));
    if (width >= count) return work(solution, 0);
    Indices chosen = first_indices(std::min(width, count - first));
    for (int& j : chosen) j += static_cast<int>(first);
    work(solution.columns(chosen), first);
  }
}

/// Calls `add(index, value)` with each incident field's component at each point.
template <typename Add>
void add_incident(const Problem& problem, const Solution& solution, std::span<const Point> points,
                  Component component, const Add& add) {
  const Call call(problem.options);
  parallel_for(std::ssize(solution.incident), [&](Index j) {
    parallel_runs(std::ssize(points), point_grain, [&](Index first, Index count) {
      const Vector values = incident_values(solution.incident[j], problem.wavenumber,
                                            points.subspan(first, count), component);
      for (Index i = 0; i < count; ++i) add(j * std::ssize(points) + first + i, values[i]);
    });
  });
}

void require_off_sources(const Solution& solution, std::span<const Point> points) {
  for (const Incident& incident : solution.incident) {
    const auto* source = std::get_if<PointSource>(&incident);
    for (std::size_t i = 0; source != nullptr && i < points.size(); ++i) {
      require(points[i].x != source->position.x || points[i].y != source->position.y, "point ",
              points[i], " is on a point source, where the total field is infinite");
    }
  }
}

/// The far field, with phases relative to `origin` in units of the root.
Matrix far_field_about(const Problem& problem, const Solution& solution,
                       std::span<const double> angles, Point origin) {
  const System& system = *problem.system;
  Matrix values(angles.size(), solution.density.cols());
  in_batches(solution, angles.size(), [&](const Solution& part, Index first) {
    values.middleCols(first, part.density.cols()) =
        Summation(system.potential(), {system.tree().boxes(), part.density},
                  direct_sum_share * problem.accuracy)
            .fourier(angles, origin);
  });
  return values * std::polar(1 / std::sqrt(8 * pi * problem.wavenumber), pi / 4);
}

/// Fields that are evaluated less accurately than they were solved have that error at least.
std::vector<double> as_evaluated(std::vector<double> errors, const Problem& problem,
                                 double accuracy) {
  for (double& error : errors) error = std::max(error, accuracy > problem.accuracy ? accuracy : 0);
  return errors;
}

}  // namespace

std::vector<Point> detail::to_root(const Problem& problem, std::span<const Point> points) {
  // Farther than this, in medium sizes or in units of 1/κ, doubles cannot place a point.
  constexpr double farthest = 1e14;
  const Frame& frame = problem.system->mesh().frame;
  const double limit = farthest / std::max(1.0, problem.system->wavenumber());
  std::vector<Point> result;
  result.reserve(points.size());
  for (const Point point : points) {
    result.push_back(frame.from_user(point));
    require(std::abs(result.back().x) < limit && std::abs(result.back().y) < limit, "point ", point,
            " must be finite and within ", limit * frame.size, " of the medium");
  }
  return result;
}

Matrix detail::node_density(const System& system, Index leaf, const View& field) {
  const BoxContrast& contrast = system.contrast(leaf);
  if (!contrast.integrated) return contrast.values.asDiagonal() * field;
  return real_product(system.scheme().basis, system.apply_contrast(leaf, field));
}

std::size_t Fields::size() const { return state_->errors.size(); }

Field Fields::operator[](std::size_t index) const {
  require(index < size(), "field index is ", index, "; it must be below ", size());
  if (size() == 1) return Field(*this);
  return Field(
      Fields(std::make_shared<State>(State{state_->problem,
                                           state_->solution.columns({static_cast<int>(index)}),
                                           {state_->errors[index]}}),
             accuracy_));
}

Fields Fields::relaxed(double tolerance) const {
  require(tolerance > 0 && tolerance <= loosest_tolerance, "tolerance is ", tolerance,
          "; it must be positive and at most 1e-2");
  return {state_, std::max(tolerance, accuracy_)};
}

std::vector<Complex> Fields::scattered(std::span<const Point> points) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  const std::vector<Point> places = to_root(problem, points);
  std::vector<Complex> result(size() * points.size());
  in_batches(state_->solution, points.size(), [&](const Solution& part, Index first) {
    const Matrix values = scattered_values(*problem.system, part, places, accuracy_);
    std::copy_n(values.data(), values.size(), result.begin() + first * values.rows());
  });
  return result;
}

std::vector<Gradient> Fields::scattered_gradient(std::span<const Point> points) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  const std::vector<Point> places = to_root(problem, points);
  const double unit = problem.system->mesh().frame.size;
  std::vector<Gradient> result(size() * points.size());
  in_batches(state_->solution, 2 * points.size(), [&](const Solution& part, Index first) {
    const std::vector<Matrix> d = scattered_gradients(*problem.system, part, places, accuracy_);
    for (Index i = 0; i < d[0].size(); ++i) {
      result[first * d[0].rows() + i] = {d[0](i) / unit, d[1](i) / unit};
    }
  });
  return result;
}

std::vector<Complex> Fields::total(std::span<const Point> points) const {
  require_off_sources(state_->solution, points);
  std::vector<Complex> result = scattered(points);
  add_incident(*state_->problem, state_->solution, points, Component::value,
               [&](Index i, Complex value) { result[i] += value; });
  return result;
}

std::vector<Gradient> Fields::total_gradient(std::span<const Point> points) const {
  require_off_sources(state_->solution, points);
  std::vector<Gradient> result = scattered_gradient(points);
  for (const int axis : {0, 1}) {
    add_incident(*state_->problem, state_->solution, points,
                 axis == 0 ? Component::dx : Component::dy,
                 [&](Index i, Complex value) { result[i][axis] += value; });
  }
  return result;
}

std::vector<Complex> Fields::far_field(std::span<const double> angles_radians) const {
  for (const double angle : angles_radians) {
    require(std::isfinite(angle), "angle is ", angle, "; it must be finite");
  }
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  return to_vector(far_field_about(problem, state_->solution, angles_radians,
                                   problem.system->mesh().frame.from_user({0, 0})));
}

std::vector<std::optional<CrossSections>> Fields::cross_sections() const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  const Solution& solution = state_->solution;
  const Matrix far =
      far_field_about(problem, solution, far_field_angles(*problem.system), {0.5, 0.5});
  const RealVector loss = absorbed(*problem.system, solution);
  std::vector<std::optional<CrossSections>> result(size());
  for (Index j = 0; j < far.cols(); ++j) {
    if (!std::holds_alternative<PlaneWave>(solution.incident[j])) continue;
    const double scattering = 2 * pi * far.col(j).cwiseAbs2().mean();
    const double absorption = loss[j] / problem.wavenumber;
    result[j] = {scattering, scattering + absorption, absorption};
  }
  return result;
}

std::vector<Complex> Fields::density() const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  const System& system = *problem.system;
  Matrix values = summed_field(system, state_->solution, direct_sum_share * problem.accuracy);
  parallel_for(system.leaves(), [&](Index i) {
    auto own = values.middleRows(i * system.leaf_nodes(), system.leaf_nodes());
    own = node_density(system, i, own) / std::pow(system.mesh().frame.size, 2);
  });
  return to_vector(values);
}

std::vector<double> Fields::error_estimates() const {
  return as_evaluated(state_->errors, *state_->problem, accuracy_);
}

std::vector<double> Fields::error_estimates(std::span<const Point> points) const {
  const Problem& problem = *state_->problem;
  const double share = share_at(*problem.system, problem.measurement, to_root(problem, points));
  std::vector<double> errors = state_->errors;
  // A field that the mesh does not resolve has its error in other places than the measured one.
  const double usual = std::max(problem.options.tolerance, problem.measurement.error);
  for (double& error : errors) error *= error <= usual ? share : 1;
  return as_evaluated(std::move(errors), problem, accuracy_);
}

bool Fields::tolerance_met() const {
  const Problem& problem = *state_->problem;
  if (accuracy_ > problem.accuracy) return false;
  if (problem.options.level || problem.accuracy > problem.options.tolerance) {
    return problem.summary.tolerance_met;
  }
  return std::all_of(state_->errors.begin(), state_->errors.end(),
                     [&](double error) { return error <= problem.options.tolerance; });
}

}  // namespace lipscat
