#include "output/results.hpp"

#include <algorithm>
#include <chrono>
#include <lipscat/error.hpp>
#include <numbers>

namespace lipscat::tools {
namespace {

/// The incident fields that are held at once: as many as pay, or as the memory limit leaves room
/// for.
std::size_t batch_size(const Summary& summary, const Options& options) {
  constexpr std::size_t least = 8;  // the prediction allows for these
  constexpr std::size_t most = 120;
  constexpr std::size_t bytes_per_node = 48;
  const std::size_t limit = options.max_memory.value_or(SIZE_MAX);
  const std::size_t spare = limit - std::min(limit, summary.memory_bytes);
  return std::min(most, least + spare / (bytes_per_node * summary.nodes + 1));
}

template <typename Value>
void append(std::vector<Value>& all, const std::vector<Value>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// Leaves out an array without values. `Value` is made of doubles alone.
template <typename Value>
void add_array(std::vector<Array>& arrays, std::string name, std::vector<std::size_t> shape,
               const std::vector<Value>& values) {
  if (values.empty()) return;
  const auto* first = reinterpret_cast<const double*>(values.data());
  arrays.push_back({std::move(name),
                    std::move(shape),
                    {first, first + std::span(values).size_bytes() / sizeof(double)},
                    std::is_same_v<Value, Complex> || std::is_same_v<Value, Gradient>});
}

}  // namespace

double Results::error_estimate() const {
  return *std::max_element(error_estimates.begin(), error_estimates.end());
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

std::vector<Complex> add_incident(std::vector<Complex> scattered,
                                  std::span<const Incident> incident, double wavenumber,
                                  std::span<const Point> points) {
  for (std::size_t j = 0; j < incident.size(); ++j) {
    const std::vector<Complex> values = incident_field(incident[j], wavenumber, points);
    for (std::size_t i = 0; i < points.size(); ++i) scattered[j * points.size() + i] += values[i];
  }
  return scattered;
}

Results compute_results(const Solver& solver, const Medium& medium, double wavenumber,
                        const Options& options, Outputs outputs) {
  using Clock = std::chrono::steady_clock;
  Results results;
  results.wavenumber = wavenumber;
  results.tolerance = options.tolerance;
  results.summary = solver.summary();
  results.incident = options.expected;
  results.leaves = solver.leaves();
  const std::vector<Point> grid = outputs.grid ? outputs.grid->points() : std::vector<Point>();
  results.grid_contrast = contrast_where_finite(medium, grid);
  std::vector<double> angles = outputs.angles_degrees;
  for (double& angle : angles) angle = PlaneWave::from_degrees(angle).angle_radians;

  for (std::span<const Incident> rest = results.incident; !rest.empty();) {
    const auto batch = rest.first(std::min(batch_size(results.summary, options), rest.size()));
    rest = rest.subspan(batch.size());
    const auto start = Clock::now();
    const Fields fields = solver.solve(batch);
    const auto solved = Clock::now();
    const auto evaluate = [&](std::span<const Point> points, auto& total, auto& scattered) {
      if (points.empty()) return;
      const std::vector<Complex> values = fields.scattered(points);
      append(scattered, values);
      append(total, add_incident(values, batch, wavenumber, points));
    };
    evaluate(outputs.points, results.total, results.scattered);
    evaluate(grid, results.grid_total, results.grid_scattered);
    if (outputs.gradient) append(results.gradient, fields.total_gradient(outputs.points));
    if (!angles.empty()) append(results.far_field, fields.far_field(angles));
    append(results.cross_sections, fields.cross_sections());
    const bool everywhere = !grid.empty() || outputs.points.empty() || !fields.tolerance_met();
    const std::vector<double> anywhere = fields.error_estimates();
    append(results.error_estimates, everywhere ? anywhere : fields.error_estimates(outputs.points));
    results.error_anywhere =
        std::max(results.error_anywhere, *std::max_element(anywhere.begin(), anywhere.end()));
    results.tolerance_met = results.tolerance_met && fields.tolerance_met();
    results.solve_seconds += std::chrono::duration<double>(solved - start).count();
    results.evaluate_seconds += std::chrono::duration<double>(Clock::now() - solved).count();
  }
  results.outputs = std::move(outputs);
  return results;
}

std::vector<Array> request_arrays(std::span<const Incident> incident, const Outputs& outputs,
                                  double tolerance) {
  std::vector<double> angles;
  std::vector<Point> sources;
  for (const Incident& field : incident) {
    const auto* wave = std::get_if<PlaneWave>(&field);
    angles.push_back(wave != nullptr ? degrees(*wave) : NAN);
    sources.push_back(wave != nullptr ? Point{NAN, NAN} : std::get<PointSource>(field).position);
  }
  std::vector<Array> arrays;
  add_array(arrays, "incident_angles", {incident.size()}, angles);
  add_array(arrays, "incident_sources", {incident.size(), 2}, sources);
  add_array(arrays, "points", {outputs.points.size(), 2}, outputs.points);
  add_array(arrays, "far_field_angles", {outputs.angles_degrees.size()}, outputs.angles_degrees);
  add_array(arrays, "tolerance", {}, std::vector{tolerance});
  return arrays;
}

std::vector<Array> to_arrays(const Results& results) {
  const Outputs& outputs = results.outputs;
  const std::size_t fields = results.incident.size();
  const std::size_t points = outputs.points.size();
  std::vector<Array> arrays = request_arrays(results.incident, outputs, results.tolerance);
  if (outputs.grid) {
    const std::size_t nx = outputs.grid->x.size();
    const std::size_t ny = outputs.grid->y.size();
    add_array(arrays, "grid_total", {fields, ny, nx}, results.grid_total);
    add_array(arrays, "grid_scattered", {fields, ny, nx}, results.grid_scattered);
    add_array(arrays, "grid_contrast", {ny, nx}, results.grid_contrast);
    add_array(arrays, "grid_x", {nx}, outputs.grid->x);
    add_array(arrays, "grid_y", {ny}, outputs.grid->y);
  }
  std::vector<CrossSections> sections;
  for (const auto& s : results.cross_sections) {
    sections.push_back(s.value_or(CrossSections{NAN, NAN, NAN}));
  }
  add_array(arrays, "total", {fields, points}, results.total);
  add_array(arrays, "scattered", {fields, points}, results.scattered);
  add_array(arrays, "gradient", {fields, points, 2}, results.gradient);
  add_array(arrays, "far_field", {fields, outputs.angles_degrees.size()}, results.far_field);
  add_array(arrays, "cross_sections", {fields, 3}, sections);
  add_array(arrays, "error_estimate", {fields}, results.error_estimates);
  add_array(arrays, "wavenumber", {}, std::vector{results.wavenumber});
  add_array(arrays, "leaves", {results.leaves.size(), 4}, results.leaves);
  return arrays;
}

}  // namespace lipscat::tools
