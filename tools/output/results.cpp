#include "output/results.hpp"

#include <algorithm>
#include <chrono>
#include <lipscat/error.hpp>
#include <map>
#include <numbers>

#include "input/machine.hpp"
#include "numerics/budget.hpp"

namespace lipscat::tools {
namespace {

/// What the memory limit leaves beside the solver.
std::size_t spare_bytes(const Summary& summary, const Options& options) {
  const std::size_t limit = options.max_memory.value_or(SIZE_MAX);
  return limit - std::min(limit, summary.memory_bytes);
}

/// The incident fields that are held at once. Many plane waves are far cheaper together.
std::size_t batch_size(const Summary& summary, const Options& options) {
  constexpr std::size_t least = 8;  // the prediction allows for these
  constexpr std::size_t most_bytes = 2'000'000'000;
  constexpr std::size_t bytes_per_node = 64;
  // The solver has tried so few all at once, and may hold their solutions already.
  constexpr std::size_t all_tried = 16;
  if (options.expected.size() <= all_tried) return all_tried;
  return least + std::min(most_bytes, spare_bytes(summary, options) / 2) /
                     (bytes_per_node * std::max(summary.nodes, summary.unknowns) + 1);
}

/// Sets the values of the fields from `first` on, a few rows at a time so that no second copy of
/// the whole is needed.
void evaluate_on_grid(const Fields& fields, std::span<const Incident> incident, std::size_t first,
                      const Medium& medium, std::size_t spare, Results& results) {
  GridValues& values = results.grid.value();
  constexpr std::size_t bytes_per_value = 500;
  constexpr std::size_t least_values = 50'000;
  constexpr std::size_t most_values = 4'000'000;
  const auto& [x, y] = values.grid;
  const std::size_t rows = 1 + std::clamp(spare / bytes_per_value, least_values, most_values) /
                                   (x.size() * incident.size());
  for (std::size_t row = 0; row < y.size(); row += rows) {
    const std::span<const double> strip = std::span(y).subspan(row, std::min(rows, y.size() - row));
    const std::vector<Point> points = Grid{x, {strip.begin(), strip.end()}}.points();
    const std::vector<Complex> scattered = fields.scattered(points);
    const std::vector<Complex> total =
        add_incident(scattered, incident, medium, results.wavenumber, points);
    const std::vector<Gradient> vector =
        values.vector.empty() ? values.vector : vector_at(fields, incident, points, results.wave);
    for (std::size_t j = 0; j < incident.size(); ++j) {
      const std::size_t start = ((first + j) * y.size() + row) * x.size();
      std::copy_n(&scattered[j * points.size()], points.size(), &values.scattered[start]);
      std::copy_n(&total[j * points.size()], points.size(), &values.total[start]);
      if (vector.empty()) continue;
      std::copy_n(&vector[j * points.size()], points.size(), &values.vector[start]);
    }
    if (first == 0) {
      std::copy_n(contrast_where_finite(medium, points).begin(), points.size(),
                  &values.contrast[row * x.size()]);
    }
  }
}

template <typename Value>
void append(std::vector<Value>& all, const std::vector<Value>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// A flux that cancels, as by symmetry, is judged against a hundredth of what its terms would
/// carry.
double relative_error(std::span<const Flux> fluxes, std::size_t lines, double field_error) {
  // The bound on a flux's error is about ten times the field's error times those terms.
  constexpr double least_share = 1e-3;
  double worst = 0;
  for (; !fluxes.empty(); fluxes = fluxes.subspan(lines)) {
    double size = 0;
    double error = 0;
    for (const Flux& flux : fluxes.first(lines)) {
      size = std::max(size, std::abs(flux.value));
      error = std::max(error, flux.error_estimate);
    }
    if (error > 0) worst = std::max(worst, std::min(error / size, field_error / least_share));
  }
  return worst;
}

/// Only the elements know their error along a line. The others bound it by that anywhere.
bool judges_lines(const Results& results) {
  return results.tolerance_at == ToleranceAt::outputs && results.summary.engine == Engine::elements;
}

double error_for_fluxes(const Results& results) {
  return judges_lines(results) ? results.error_estimate() : results.error_anywhere;
}

/// Results that have no fields yet.
Results empty_results(const Problem& problem, const Medium& medium, double wavenumber,
                      const Summary& summary, Outputs outputs,
                      const std::optional<Grid>& fallback) {
  Results results;
  results.conventions = conventions_of(problem);
  results.units = problem.units;
  results.wave = problem.wave();
  results.background_index = medium.background_index();
  results.wavenumber = wavenumber;
  results.tolerance = problem.options.tolerance;
  results.tolerance_at = problem.options.tolerance_at;
  results.summary = summary;
  results.incident = problem.options.expected;
  if (const std::optional<Grid>& grid = outputs.grid ? outputs.grid : fallback) {
    const std::size_t count = grid->x.size() * grid->y.size();
    const std::size_t all = count * results.incident.size();
    results.grid = {*grid, std::vector<Complex>(all), std::vector<Complex>(all),
                    std::vector<Complex>(count),
                    std::vector<Gradient>(outputs.grid && outputs.vector ? all : 0)};
  }
  results.outputs = std::move(outputs);
  return results;
}

/// Appends the results of the next fields.
void add_batch(const Fields& fields, const Options& options, const Medium& medium,
               Results& results) {
  const auto start = std::chrono::steady_clock::now();
  const Outputs& outputs = results.outputs;
  const auto batch =
      std::span(results.incident).subspan(results.error_estimates.size(), fields.size());
  std::vector<double> angles = outputs.angles_degrees;
  for (double& angle : angles) angle = PlaneWave::from_degrees(angle).angle_radians;
  if (!outputs.points.empty()) {
    const std::vector<Complex> values = fields.scattered(outputs.points);
    append(results.scattered, values);
    append(results.total, add_incident(values, batch, medium, results.wavenumber, outputs.points));
  }
  if (results.grid) {
    evaluate_on_grid(fields, batch, results.error_estimates.size(), medium,
                     spare_bytes(results.summary, options), results);
  }
  if (outputs.gradient) append(results.gradient, fields.total_gradient(outputs.points));
  if (outputs.vector) {
    append(results.vector, vector_at(fields, batch, outputs.points, results.wave));
  }
  if (outputs.backscatter) append(results.backscatter, fields.backscatter());
  append(results.purcell, fields.purcell());
  if (!angles.empty()) append(results.far_field, fields.far_field(angles));
  append(results.cross_sections, fields.cross_sections());
  append(results.orders, fields.orders());
  append(results.shares, fields.power_shares());
  // Plane waves on a stack alone feed no mode, and a thick stack has very many.
  const auto is_plane = [](const Incident& field) {
    return std::holds_alternative<PlaneWave>(field);
  };
  const bool feeds_none = results.shares.back() &&
                          std::all_of(results.incident.begin(), results.incident.end(), is_plane);
  append(results.guided,
         feeds_none ? std::vector<std::vector<GuidedWave>>(batch.size()) : fields.guided());
  append(results.absorbed, fields.absorbed_power());
  if (!outputs.flux_lines.empty()) append(results.flux, fields.flux(outputs.flux_lines));
  const bool everywhere = outputs.grid || outputs.points.empty() || !fields.tolerance_met();
  const std::vector<double> anywhere = fields.error_estimates_anywhere();
  append(results.error_estimates, everywhere || options.tolerance_at == ToleranceAt::outputs
                                      ? fields.error_estimates()
                                      : fields.error_estimates(outputs.points));
  results.error_anywhere =
      std::max(results.error_anywhere, *std::max_element(anywhere.begin(), anywhere.end()));
  if (results.summary.limit == Limit::corners) {
    results.error_at_points =
        std::max(results.error_at_points, std::ranges::max(fields.error_estimates(outputs.points)));
  }
  results.tolerance_met = results.tolerance_met && fields.tolerance_met();
  results.evaluate_seconds += seconds_since(start);
}

void finish_results(const Problem& problem, Results& results) {
  results.power_error =
      relative_error(results.flux, results.outputs.flux_lines.size(), error_for_fluxes(results));
  for (std::size_t j = 0; j < results.incident.size(); ++j) {
    for (const GuidedWave& wave : results.guided[j]) {
      if (problem.feeds_all_modes) results.scattering_matrix.push_back(wave.normalized());
    }
    const std::optional<Purcell>& factor = results.purcell[j];
    if (factor && std::holds_alternative<Dipole>(results.incident[j])) {
      results.power_error =
          std::max(results.power_error, factor->error_estimate / std::max(1.0, factor->value));
    }
  }
  results.peak_memory_bytes = peak_memory();
}

Results compute_results(const Solver& solver, const Problem& problem, const Medium& medium,
                        double wavenumber, const Outputs& outputs,
                        const std::optional<Grid>& fallback) {
  Results results = empty_results(problem, medium, wavenumber, solver.summary(), outputs, fallback);
  results.leaves = solver.leaves();
  for (std::span<const Incident> rest = results.incident; !rest.empty();) {
    const auto batch =
        rest.first(std::min(batch_size(results.summary, problem.options), rest.size()));
    rest = rest.subspan(batch.size());
    const auto start = std::chrono::steady_clock::now();
    const Fields fields = solver.solve(batch);
    results.solve_seconds += seconds_since(start);
    add_batch(fields, problem.options, medium, results);
  }
  finish_results(problem, results);
  return results;
}

/// There is no `wave` if the coefficient a is 1 throughout.
std::string conventions_for(std::optional<Wave> wave, bool has_background) {
  constexpr std::array meanings = {"u is Ez and a is 1/permeability",
                                   "u is Hz and a is 1/permittivity",
                                   "u is the pressure and a is 1/density"};
  std::string text = wave ? std::string("div(a grad u) + k^2 a (1 + q) u = 0; ") +
                                meanings[static_cast<int>(*wave)]
                          : "Laplacian(u) + k^2 (1 + q) u = 0";
  if (has_background) text += "; k is wavenumber times background_index";
  return text + "; time factor exp(-i omega t); u_scat ~ F exp(ikr)/sqrt(r)";
}

}  // namespace

Results results_of(const Fields& fields, const Problem& problem, const Medium& medium,
                   double wavenumber) {
  Results results =
      empty_results(problem, medium, wavenumber, fields.summary(), problem.outputs, {});
  add_batch(fields, problem.options, medium, results);
  finish_results(problem, results);
  return results;
}

std::string conventions_of(const Problem& problem) {
  if (problem.made) return conventions_for(problem.made->wave, problem.made->has_background);
  const auto has_permeability = [](const Part& part) { return bool(part.permeability); };
  const bool has_a = problem.wave() != Wave::ez ||
                     std::ranges::any_of(problem.parts, has_permeability) ||
                     (problem.background && has_permeability(*problem.background));
  return conventions_for(has_a ? std::optional(problem.wave()) : std::nullopt,
                         problem.background.has_value());
}

double Results::error_estimate() const {
  return *std::max_element(error_estimates.begin(), error_estimates.end());
}

void Results::judge_by(double looser) {
  const double error = tolerance_at == ToleranceAt::outputs ? error_estimate() : error_anywhere;
  tolerance = looser;
  tolerance_met =
      tolerance_met || (error <= looser && power_error <= detail::budget::derived_slack * looser);
  if (tolerance_met) summary.limit = Limit::none;
}

double cell_size(const Polyline& cell) {
  const auto between = [&](std::size_t i, std::size_t j) {
    return std::hypot(cell[i].x - cell[j].x, cell[i].y - cell[j].y);
  };
  if (cell.size() == 5 && between(0, 4) == 0) return between(0, 1);
  double sum = 0;
  for (std::size_t i = 1; i < cell.size(); ++i) sum += between(i - 1, i);
  return sum;
}

double degrees(const PlaneWave& wave) {
  return std::round(wave.angle_radians * 180 / std::numbers::pi * 1e11) / 1e11;
}

std::vector<Complex> contrast_where_finite(const Medium& medium, std::span<const Point> points) {
  try {
    return medium.contrast(points);
  } catch (const InvalidInput&) {
    if (points.size() == 1) return {{NAN, NAN}};
  }
  std::vector<Complex> values = contrast_where_finite(medium, points.first(points.size() / 2));
  append(values, contrast_where_finite(medium, points.subspan(points.size() / 2)));
  return values;
}

std::vector<Gradient> vector_at(const Fields& fields, std::span<const Incident> incident,
                                std::vector<Point> points, Wave wave) {
  std::multimap<std::pair<double, double>, std::size_t> sources;
  for (std::size_t j = 0; j < incident.size(); ++j) {
    for (const auto [x, y] : source_positions(incident[j])) sources.emplace(std::pair(x, y), j);
  }
  std::vector<std::size_t> infinite;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto [first, last] = sources.equal_range({points[i].x, points[i].y});
    for (auto own = first; own != last; ++own) infinite.push_back(own->second * points.size() + i);
    if (first != last) points[i].x = std::nextafter(points[i].x, HUGE_VAL);
  }
  std::vector<Gradient> values = fields.vector(points, wave);
  for (const std::size_t k : infinite) values[k].fill({NAN, NAN});
  return values;
}

std::vector<Complex> add_incident(std::vector<Complex> scattered,
                                  std::span<const Incident> incident, const Medium& medium,
                                  double wavenumber, std::span<const Point> points) {
  for (std::size_t j = 0; j < incident.size(); ++j) {
    const std::vector<Complex> values = incident_field(incident[j], medium, wavenumber, points);
    for (std::size_t i = 0; i < points.size(); ++i) scattered[j * points.size() + i] += values[i];
  }
  return scattered;
}

std::pair<Solver, Results> solve_problem(const Problem& problem, const Medium& medium,
                                         double wavenumber, const Outputs& outputs,
                                         const std::optional<Grid>& fallback,
                                         const std::function<Solver(Problem&)>& build) {
  const double tolerance = problem.options.tolerance;
  const double allowed = detail::budget::derived_slack * tolerance;
  const auto solve_to = [&](double aim, ToleranceAt where) {
    Problem own = problem;
    own.options.tolerance = aim;
    own.options.tolerance_at = where;
    const Solver solver = build(own);
    return std::pair(solver, compute_results(solver, own, medium, wavenumber, outputs, fallback));
  };
  auto solved = solve_to(tolerance, problem.options.tolerance_at);
  Results& results = solved.second;
  if (results.power_error > allowed && results.tolerance_met) {
    const double aim =
        std::min(tolerance, error_for_fluxes(results) * allowed / results.power_error);
    solved = solve_to(std::max(detail::budget::tightest, aim),
                      judges_lines(results) ? ToleranceAt::outputs : ToleranceAt::anywhere);
    results.tolerance_met =
        error_for_fluxes(results) <= tolerance && results.power_error <= allowed;
    results.tolerance = tolerance;
    results.tolerance_at = problem.options.tolerance_at;
    if (results.tolerance_met) results.summary.limit = Limit::none;
  }
  return solved;
}

}  // namespace lipscat::tools
