#include "output/arrays.hpp"
#include <numeric>

namespace lipscat::tools {
namespace {

/// Leaves out an array without values, and borrows a constant one. Its elements are made of
/// doubles.
template <typename Values>
void add_array(std::vector<Array>& arrays, std::string name, std::vector<std::size_t> shape,
               Values&& values) {
  using Value = typename std::decay_t<Values>::value_type;
  if (values.empty()) return;
  const std::span numbers(reinterpret_cast<const double*>(values.data()),
                          std::span(values).size_bytes() / sizeof(double));
  arrays.push_back({std::move(name),
                    std::move(shape),
                    {},
                    std::is_same_v<Value, Complex> || std::is_same_v<Value, Gradient>});
  if constexpr (std::is_same_v<Values, const std::vector<Value>&>) {
    arrays.back().borrowed = numbers;
  } else {
    arrays.back().numbers.assign(numbers.begin(), numbers.end());
  }
}

/// Each has the axes field, side and order. An order that carries no power has the efficiency 0.
void add_orders(std::vector<Array>& arrays, std::span<const std::vector<DiffractedOrder>> fields) {
  int lowest = 0;
  int highest = 0;
  for (const std::vector<DiffractedOrder>& orders : fields) {
    for (const DiffractedOrder& own : orders) {
      lowest = std::min(lowest, own.order);
      highest = std::max(highest, own.order);
    }
  }
  std::vector<double> numbers(highest - lowest + 1);
  std::iota(numbers.begin(), numbers.end(), lowest);
  const std::vector<std::size_t> shape = {fields.size(), 2, numbers.size()};
  std::vector<double> angles(shape[0] * shape[1] * shape[2], NAN);
  std::vector<Complex> amplitudes(angles.size(), {NAN, NAN});
  std::vector<double> efficiencies(angles.size());
  for (std::size_t j = 0; j < fields.size(); ++j) {
    for (const DiffractedOrder& own : fields[j]) {
      const std::size_t k = (2 * j + (own.is_reflected ? 0 : 1)) * shape[2] + (own.order - lowest);
      angles[k] = degrees({own.angle_radians});
      amplitudes[k] = own.amplitude;
      efficiencies[k] = own.efficiency;
    }
  }
  add_array(arrays, "order_numbers", {numbers.size()}, numbers);
  add_array(arrays, "order_angle", shape, angles);
  add_array(arrays, "order_amplitude", shape, amplitudes);
  add_array(arrays, "order_efficiency", shape, efficiencies);
}

}  // namespace

std::vector<Array> request_arrays(std::span<const Incident> incident, const Outputs& outputs,
                                  double tolerance) {
  std::vector<double> angles;
  std::vector<Point> sources;
  for (const Incident& field : incident) {
    const auto* wave = std::get_if<PlaneWave>(&field);
    angles.push_back(wave != nullptr ? degrees(*wave) : NAN);
    const auto* source = std::get_if<PointSource>(&field);
    sources.push_back(source != nullptr ? source->position : Point{NAN, NAN});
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
  if (outputs.grid && results.grid) {
    const std::size_t nx = outputs.grid->x.size();
    const std::size_t ny = outputs.grid->y.size();
    add_array(arrays, "grid_total", {fields, ny, nx}, results.grid->total);
    add_array(arrays, "grid_scattered", {fields, ny, nx}, results.grid->scattered);
    add_array(arrays, "grid_vector", {fields, ny, nx, 2}, results.grid->vector);
    add_array(arrays, "grid_contrast", {ny, nx}, results.grid->contrast);
    add_array(arrays, "grid_x", {nx}, outputs.grid->x);
    add_array(arrays, "grid_y", {ny}, outputs.grid->y);
  }
  std::vector<CrossSections> sections;
  sections.reserve(results.cross_sections.size());
  for (const auto& s : results.cross_sections) {
    sections.push_back(s.value_or(CrossSections{NAN, NAN, NAN}));
  }
  add_array(arrays, "total", {fields, points}, results.total);
  add_array(arrays, "scattered", {fields, points}, results.scattered);
  add_array(arrays, "gradient", {fields, points, 2}, results.gradient);
  add_array(arrays, "vector", {fields, points, 2}, results.vector);
  add_array(arrays, "far_field", {fields, outputs.angles_degrees.size()}, results.far_field);
  add_array(arrays, "cross_sections", {fields, 3}, sections);
  std::vector<Complex> indices;
  std::vector<Complex> amplitudes;
  std::vector<double> powers;
  std::vector<PowerShares> shares;
  std::vector<double> absorbed;
  std::vector<double> echoes;
  std::vector<double> factors;
  echoes.reserve(results.backscatter.size());
  for (const auto& echo : results.backscatter) echoes.push_back(echo.value_or(NAN));
  for (std::size_t j = 0; j < fields; ++j) {
    for (const GuidedWave& wave : results.guided[j]) {
      if (j == 0) indices.push_back(wave.mode.index);
      amplitudes.push_back(wave.amplitude);
      powers.push_back(wave.power);
    }
    shares.push_back(results.shares[j].value_or(PowerShares{NAN, NAN, NAN}));
    absorbed.push_back(results.absorbed[j].value_or(NAN));
    factors.push_back(results.purcell[j].value_or(Purcell{NAN, NAN}).value);
  }
  const auto any_in = [](const auto& list) {
    return std::any_of(list.begin(), list.end(), [](const auto& each) { return each.has_value(); });
  };
  std::vector<double> flux;
  flux.reserve(results.flux.size());
  for (const Flux& each : results.flux) flux.push_back(each.value);
  add_array(arrays, "guided_index", {indices.size()}, indices);
  add_array(arrays, "guided_amplitude", {fields, indices.size()}, amplitudes);
  add_array(arrays, "guided_power", {fields, indices.size()}, powers);
  add_array(arrays, "scattering_matrix", {fields, fields}, results.scattering_matrix);
  add_array(arrays, "flux", {fields, outputs.flux_lines.size()}, flux);
  if (!results.orders[0].empty()) add_orders(arrays, results.orders);
  if (any_in(results.shares)) add_array(arrays, "power_shares", {fields, 3}, shares);
  if (any_in(results.absorbed)) add_array(arrays, "absorbed_power", {fields}, absorbed);
  if (any_in(results.purcell)) add_array(arrays, "purcell", {fields}, factors);
  add_array(arrays, "backscatter", {fields}, echoes);
  if (results.units.has_frequencies()) {
    add_array(arrays, "frequency", {},
              std::vector{results.units.measured(results.wavenumber, Measure::frequency)});
  }
  add_array(arrays, "error_estimate", {fields}, results.error_estimates);
  add_array(arrays, "wavenumber", {}, std::vector{results.wavenumber});
  add_array(arrays, "background_index", {}, std::vector{results.background_index});
  add_array(arrays, "leaves", {results.leaves.size(), 4}, results.leaves);
  if (results.leaves.empty()) arrays.push_back({"leaves", {0, 4}, {}});
  return arrays;
}

}  // namespace lipscat::tools
