// What users ask of a solution, on any engine.
#include <algorithm>

#include "api/checks.hpp"
#include "api/state.hpp"
#include "engines/exterior_solution.hpp"
#include "medium/bare_field.hpp"
#include "medium/materials.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"
#include "radiation/far_field.hpp"

namespace lipscat {
namespace {

using namespace detail;

/// Fewer points than this are not worth a second thread.
constexpr Index point_grain = 10'000;

/// How many numbers one step of an evaluation may work on. Its temporary arrays take several times
/// as many, and must fit beside the solver.
Index batch_values(const Problem& problem, const Summary& summary) {
  constexpr double bytes_per_value = 200;
  constexpr double least = 5e4;
  constexpr double most = 4e6;  // larger steps are no faster
  const double spare = problem.memory_limit() - static_cast<double>(summary.memory_bytes);
  return static_cast<Index>(std::clamp(spare / bytes_per_value, least, most));
}

/// Whether the scattered field is infinite on a source. Near one it has the term (1/a - 1) G, and
/// G stays below about 100 at any distance that doubles can express. On a wall it has its image.
/// A dipole is more singular, so that any bounded part around it is enough.
bool scatters_infinitely(const Problem& problem, const Incident& field, Point source) {
  constexpr double largest_green = 100;
  if (std::holds_alternative<Dipole>(field)) {
    const auto part = part_at(problem.medium, source);
    return part && !is_endless(problem.medium.parts()[*part].region);
  }
  if (problem.exterior) return false;  // the engine knows whether the bare field has all of it
  if (first_wall(problem.medium) &&
      length(WallFinder(problem.medium).outside(source).value_or(source) - source) > 0) {
    return true;
  }
  return std::abs(a_at(problem.medium, source) - 1.0) * largest_green > problem.options.tolerance;
}

/// Calls `found(field, point)` with the indices of each point that lies on a field's point source.
template <typename Found>
void for_each_on_source(const Solution& solution, std::span<const Point> points,
                        const Found& found) {
  for (Index j = 0; j < std::ssize(solution.incident); ++j) {
    for (const auto& [weight, source] : point_sources(solution.incident[j])) {
      for (Index i = 0; i < std::ssize(points); ++i) {
        if (points[i].x == source.position.x && points[i].y == source.position.y) found(j, i);
      }
    }
  }
}

/// The points as the engine gets them, and those among them that lie within a wall. The engine's
/// field is continuous across a wall's outline, but its gradient must be taken on the outside.
struct Places {
  std::vector<Point> points;
  std::vector<char> is_in_wall;

  Places(const Medium& medium, std::span<const Point> given, bool gradient)
      : points(given.begin(), given.end()), is_in_wall(given.size()) {
    if (!first_wall(medium)) return;
    const WallFinder walls(medium);
    parallel_runs(std::ssize(given), point_grain, [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) {
        const std::optional<Point> outside = walls.outside(given[i]);
        if (gradient) points[i] = outside.value_or(given[i]);
        is_in_wall[i] = outside ? 0 : 1;
      }
    });
  }
};

/// The incident field's value, or else its two derivatives. Among layers, it is the bare field.
std::vector<Vector> incident_part(const Problem& problem, const Incident& field,
                                  std::span<const Point> points, bool gradient) {
  const Sampled bare = problem.exterior ? bare_field(*problem.exterior, field, points,
                                                     bare_accuracy(problem.options.tolerance))
                                        : Sampled();
  std::vector<Vector> values;
  for (const Component component : components_for(gradient)) {
    values.emplace_back(problem.exterior
                            ? bare[static_cast<int>(component)].col(0)
                            : incident_values(field, problem.wavenumber, points, component));
  }
  return values;
}

/// Turns the scattered fields into what was asked for. Within a wall, the total field is zero.
void add_incident(const Problem& problem, std::span<const Incident> fields, const Places& places,
                  bool total, std::vector<Matrix>& values) {
  if (!total && std::count(places.is_in_wall.begin(), places.is_in_wall.end(), 1) == 0) return;
  parallel_for(std::ssize(fields), [&](Index j) {
    parallel_runs(std::ssize(places.points), point_grain, [&](Index first, Index count) {
      const std::vector<Vector> own = incident_part(
          problem, fields[j], std::span(places.points).subspan(first, count), values.size() == 2);
      for (std::size_t k = 0; k < values.size(); ++k) {
        for (Index i = 0; i < count; ++i) {
          Complex& value = values[k](first + i, j);
          if (places.is_in_wall[first + i] != 0) value = -own[k][i];
          if (total) value += own[k][i];
        }
      }
    });
  });
}

/// The scattered or the total field, or its gradient, as `Fields` returns them.
template <typename Value>
std::vector<Value> evaluate(const Problem& problem, const Summary& summary,
                            const Solution& solution, std::span<const Point> points,
                            double accuracy, bool total) {
  constexpr bool gradient = std::is_same_v<Value, Gradient>;
  const Call call(problem.options);
  require_within_reach(problem, points);
  const Index limit = batch_values(problem, summary);
  const Index count = std::ssize(points);
  std::vector<Value> result(solution.incident.size() * count);
  for (Index start = 0; start < count; start += limit) {
    const Places places(problem.medium, points.subspan(start, std::min(limit, count - start)),
                        gradient);
    in_batches(solution, limit, std::ssize(places.points), [&](const Solution& part, Index first) {
      std::vector<Matrix> values = part.scattered(places.points, gradient, accuracy);
      add_incident(problem, part.incident, places, total, values);
      for (Index j = 0; j < values[0].cols(); ++j) {
        Value* out = &result[(first + j) * count + start];
        for (Index i = 0; i < values[0].rows(); ++i) {
          if constexpr (gradient) {
            out[i] = {values[0](i, j), values[1](i, j)};
          } else {
            out[i] = values[0](i, j);
          }
        }
      }
    });
  }
  for_each_on_source(solution, points, [&](Index j, Index i) {
    if (!scatters_infinitely(problem, solution.incident[j], points[i])) return;
    constexpr Complex none = {NAN, NAN};
    if constexpr (gradient) {
      result[j * count + i] = {none, none};
    } else {
      result[j * count + i] = none;
    }
  });
  return result;
}

void require_off_sources(const Solution& solution, std::span<const Point> points) {
  for_each_on_source(solution, points, [&](Index /*field*/, Index i) {
    require(false, "point ", points[i], " is on a point source, where the total field is infinite");
  });
}

/// The far field, with r measured from `origin`.
Matrix far_field_about(const Problem& problem, const Summary& summary, const Solution& solution,
                       std::span<const double> angles, Point origin) {
  Matrix values(angles.size(), solution.incident.size());
  in_batches(solution, batch_values(problem, summary), std::ssize(angles),
             [&](const Solution& part, Index first) {
               values.middleCols(first, std::ssize(part.incident)) = part.fourier(angles, origin);
             });
  return values * far_field_factor(problem.wavenumber.real());
}

/// Fields that are evaluated less accurately than they were solved have that error at least.
std::vector<double> as_evaluated(std::vector<double> errors, const Solution& solution,
                                 double accuracy) {
  for (double& error : errors) error = std::max(error, accuracy > solution.accuracy ? accuracy : 0);
  return errors;
}

}  // namespace

std::size_t Fields::size() const { return state_->solution->incident.size(); }

Summary Fields::summary() const { return state_->summary; }

Field Fields::operator[](std::size_t index) const {
  require(index < size(), "field index is ", index, "; it must be below ", size());
  if (size() == 1) return Field(*this);
  const Call call(state_->problem->options);
  return Field(
      Fields(std::make_shared<State>(State{state_->problem, state_->summary,
                                           state_->solution->columns({static_cast<int>(index)})}),
             accuracy_));
}

Fields Fields::relaxed(double tolerance) const {
  require(tolerance > 0 && tolerance <= budget::loosest, "tolerance is ", tolerance,
          "; it must be positive and at most 1e-2");
  return {state_, tolerance > state_->problem->options.tolerance ? std::max(tolerance, accuracy_)
                                                                 : accuracy_};
}

std::vector<Complex> Fields::scattered(std::span<const Point> points) const {
  return evaluate<Complex>(*state_->problem, state_->summary, *state_->solution, points, accuracy_,
                           /*total=*/false);
}

std::vector<Gradient> Fields::scattered_gradient(std::span<const Point> points) const {
  return evaluate<Gradient>(*state_->problem, state_->summary, *state_->solution, points, accuracy_,
                            /*total=*/false);
}

std::vector<Complex> Fields::total(std::span<const Point> points) const {
  require_off_sources(*state_->solution, points);
  return evaluate<Complex>(*state_->problem, state_->summary, *state_->solution, points, accuracy_,
                           /*total=*/true);
}

std::vector<Gradient> Fields::total_gradient(std::span<const Point> points) const {
  require_off_sources(*state_->solution, points);
  return evaluate<Gradient>(*state_->problem, state_->summary, *state_->solution, points, accuracy_,
                            /*total=*/true);
}

// By Maxwell's equations H = a ∇u × z / iκ and E = -a ∇u × z / iκ, and by Euler's v = a ∇u / iκ.
std::vector<Gradient> Fields::vector(std::span<const Point> points, Wave wave) const {
  require(wave >= Wave::ez && wave <= Wave::sound, "wave is ", static_cast<int>(wave),
          "; it must be from 0 to 2");
  std::vector<Gradient> values = total_gradient(points);
  const std::vector<Complex> a = a_at(state_->problem->medium, points);
  const Complex divisor = Complex(0, wave == Wave::hz ? -1 : 1) * state_->problem->wavenumber;
  for (std::size_t n = 0; n < values.size(); ++n) {
    Gradient& value = values[n];
    if (wave != Wave::sound) value = {value[1], -value[0]};
    for (Complex& component : value) component *= a[n % a.size()] / divisor;
  }
  return values;
}

std::vector<std::optional<double>> Fields::backscatter() const {
  const Problem& problem = *state_->problem;
  std::vector<std::optional<double>> all(size());
  const bool has_far_field = problem.exterior ? !problem.cell && !problem.exterior->has_leads()
                                              : problem.wavenumber.imag() == 0;
  for (std::size_t j = 0; j < size() && has_far_field; ++j) {
    if (const auto* wave = std::get_if<PlaneWave>(&state_->solution->incident[j])) {
      all[j] = 2 * pi * std::norm((*this)[j].far_field(wave->angle_radians + pi));
    }
  }
  return all;
}

std::vector<Complex> Fields::far_field(std::span<const double> angles_radians) const {
  for (const double angle : angles_radians) {
    require(std::isfinite(angle), "angle is ", angle, "; it must be finite");
  }
  const Call call(state_->problem->options);
  require(!state_->problem->cell, no_far_field_of_gratings);
  if (const ExteriorSolution* layered = state_->solution->exterior()) {
    return to_vector(layered->far_field(angles_radians));
  }
  require(state_->problem->wavenumber.imag() == 0,
          "the background absorbs, so there is no far field; ask for points instead");
  return to_vector(far_field_about(*state_->problem, state_->summary, *state_->solution,
                                   angles_radians, {0, 0}));
}

std::vector<std::optional<CrossSections>> Fields::cross_sections() const {
  const Problem& problem = *state_->problem;
  const Solution& solution = *state_->solution;
  const auto is_plane = [](const Incident& field) {
    return std::holds_alternative<PlaneWave>(field);
  };
  std::vector<std::optional<CrossSections>> result(size());
  if (std::none_of(solution.incident.begin(), solution.incident.end(), is_plane)) return result;
  const Call call(problem.options);
  if (solution.exterior() != nullptr) return solution.exterior()->cross_sections();
  if (problem.cell || problem.wavenumber.imag() != 0) return result;
  const double wavenumber = problem.wavenumber.real();
  const Rectangle limits = problem.medium.bounds();
  const Matrix far = far_field_about(
      problem, state_->summary, solution,
      far_field_angles(wavenumber * length(limits.upper - limits.lower) / 2), center(limits));
  const RealVector absorbed = solution.absorbed();
  for (Index j = 0; j < far.cols(); ++j) {
    if (is_plane(solution.incident[j])) {
      result[j] = cross_sections_from(far.col(j), absorbed[j], wavenumber);
    }
  }
  return result;
}

std::vector<Complex> Fields::density() const {
  const Call call(state_->problem->options);
  const std::optional<std::vector<Complex>> values = state_->solution->expanded()->density();
  require(values || state_->summary.engine != Engine::tree,
          "density needs a medium whose coefficient a is 1");
  require(values.has_value(), "density needs the tree's nodes, and these fields' engine is ",
          name(state_->summary.engine), "; set the engine to tree");
  return values.value_or(std::vector<Complex>());
}

std::vector<double> Fields::error_estimates() const {
  return as_evaluated(state_->solution->judged_errors(), *state_->solution, accuracy_);
}

std::vector<double> Fields::error_estimates_anywhere() const {
  return as_evaluated(state_->solution->errors, *state_->solution, accuracy_);
}

std::vector<double> Fields::error_estimates(std::span<const Point> points) const {
  const Problem& problem = *state_->problem;
  const Call call(problem.options);
  require_within_reach(problem, points);
  const double fraction = state_->solution->error_fraction_at(points);
  std::vector<double> errors = state_->solution->errors;
  // A field that the mesh does not resolve has its error in other places than the measured one.
  const double usual = std::max(problem.options.tolerance, state_->summary.error_estimate);
  const std::vector<double>& judged = state_->solution->judged_errors();
  for (std::size_t j = 0; j < errors.size(); ++j) errors[j] *= judged[j] <= usual ? fraction : 1;
  return as_evaluated(std::move(errors), *state_->solution, accuracy_);
}

bool Fields::tolerance_met() const {
  const Options& options = state_->problem->options;
  if (accuracy_ > std::max(options.tolerance, state_->solution->accuracy)) return false;
  if (options.level) return state_->summary.tolerance_met;
  const std::vector<double>& errors = state_->solution->judged_errors();
  return std::all_of(errors.begin(), errors.end(),
                     [&](double error) { return error <= options.tolerance; });
}

}  // namespace lipscat
