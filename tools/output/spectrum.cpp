#include "output/spectrum.hpp"

#include <fmt/format.h>

#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

/// JSON has null for what is not finite.
double number(const Json& value) { return value.is_number() ? value.get<double>() : NAN; }

void flatten(const Json& value, std::vector<double>& numbers) {
  if (!value.is_array()) return numbers.push_back(number(value));
  for (const Json& item : value) flatten(item, numbers);
}

std::map<std::string, double> powers_in(const Json& field) {
  std::map<std::string, double> powers;
  for (const char* key : {"reflectance", "transmittance", "absorptance", "absorbed_power",
                          "backscatter", "purcell"}) {
    if (field.contains(key)) powers[key] = number(field.at(key));
  }
  for (const Json& wave : field.value("guided", Json::array())) {
    powers[fmt::format("{}_{}", wave.value("side", ""), wave.value("number", 0))] =
        number(wave.at("power"));
  }
  for (const Json& order : field.value("orders", Json::array())) {
    powers[fmt::format("{}_{}", order.value("side", ""), order.value("order", 0))] =
        number(order.at("efficiency"));
  }
  std::size_t line = 0;
  for (const Json& flux : field.value("flux", Json::array())) {
    powers[fmt::format("flux_{}", ++line)] = number(flux);
  }
  return powers;
}

}  // namespace

std::set<std::string> power_names(std::span<const SpectrumRow> rows) {
  std::set<std::string> names;
  for (const SpectrumRow& row : rows) {
    for (const auto& [key, value] : row.powers) names.insert(key);
  }
  return names;
}

std::vector<SpectrumRow> spectrum_rows(const Json& results) {
  std::vector<SpectrumRow> rows;
  for (const Json& result : results) {
    std::size_t index = 0;
    for (const Json& field : result.at("fields")) {
      const Json s = field.value("cross_sections", Json::object());
      const auto section = [&](const char* key) {
        return s.is_object() ? number(s.value(key, Json())) : NAN;
      };
      rows.push_back({number(result.at("wavenumber")),
                      ++index,
                      {section("scattering"), section("extinction"), section("absorption")},
                      number(field.at("error_estimate")),
                      powers_in(field),
                      number(field.value("angle", Json())),
                      field.contains("orders")});
      rows.back().frequency = number(result.value("frequency", Json()));
      if (result.contains("interpolated")) {
        rows.back().is_interpolated = result["interpolated"] == true;
      }
    }
  }
  return rows;
}

std::string spectrum_table(std::span<const SpectrumRow> rows, bool csv) {
  std::set<std::string> names = power_names(rows);
  // A file has this column last, since released programs may count those before it.
  const bool ends_with_purcell = csv && names.erase("purcell") > 0;
  const bool has_frequencies = !rows.empty() && !std::isnan(rows[0].frequency);
  const bool has_angles = !rows.empty() && rows[0].has_orders;
  // A table for reading leaves out cross-sections that no row has, if it has powers to show. So
  // does a grating's file.
  const bool has_sections = (csv && !has_angles) || names.empty() ||
                            std::any_of(rows.begin(), rows.end(), [](const SpectrumRow& row) {
                              return !std::isnan(row.sections.scattering);
                            });
  std::string text;
  const auto add = [&](const auto& cell, int width = 14) {
    text += csv ? fmt::format("{},", cell) : fmt::format("{:>{}}", cell, width);
  };
  const auto add_number = [&](double value, int width = 14, int digits = 7) {
    add(csv ? fmt::format("{}", value) : fmt::format("{:.{}g}", value, digits), width);
  };
  for (const char* heading : {"wavenumber", "wavelength"}) add(heading);
  if (has_frequencies) add("frequency");
  add("field", 7);
  if (has_angles) add("angle", 10);
  for (const char* heading : {"scattering", "extinction", "absorption"}) {
    if (has_sections) add(heading);
  }
  for (const std::string& heading : names) add(heading, 16);
  add("error_estimate", 16);
  if (!rows.empty() && rows[0].is_interpolated) add("interpolated");
  // Only a file, which may travel alone, gets the last cell.
  if (csv) text += ends_with_purcell ? "time_factor,purcell" : "time_factor";
  text += '\n';
  for (const SpectrumRow& row : rows) {
    const CrossSections& s = row.sections;
    for (const double value : {row.wavenumber, reciprocal_wave(row.wavenumber)}) add_number(value);
    if (has_frequencies) add_number(row.frequency);
    add(row.field, 7);
    if (has_angles) add_number(row.angle, 10);
    for (const double value : {s.scattering, s.extinction, s.absorption}) {
      if (has_sections) add_number(value);
    }
    for (const std::string& key : names) {
      add_number(row.power(key), 16);
    }
    add_number(row.error_estimate, 16, 2);
    if (row.is_interpolated) add(*row.is_interpolated ? "true" : "false");
    if (csv) {
      text += ends_with_purcell ? fmt::format("exp(-iwt),{}", row.power("purcell")) : "exp(-iwt)";
    }
    text += '\n';
  }
  return text;
}

std::vector<Array> spectrum_arrays(const Problem& problem, const Json& results) {
  const std::size_t steps = results.size();
  const std::size_t fields = problem.options.expected.size();
  const std::size_t points = problem.outputs.points.size();
  std::vector<Array> arrays =
      request_arrays(problem.options.expected, problem.outputs, problem.options.tolerance);
  Array wavenumbers = {"wavenumber", {steps}, {}};
  for (const Json& result : results) flatten(result.at("wavenumber"), wavenumbers.numbers);
  if (problem.units.has_frequencies()) {
    Array& hertz = arrays.emplace_back(Array{"frequency", {steps}, wavenumbers.numbers});
    for (double& value : hertz.numbers) value = problem.units.measured(value, Measure::frequency);
  }
  arrays.push_back(std::move(wavenumbers));
  // The first release's results have no background.
  Array indices = {"background_index", {steps}, {}, true};
  for (const Json& result : results) {
    flatten(result.value(indices.name, Json::array({1, 0})), indices.numbers);
  }
  arrays.push_back(std::move(indices));
  if (problem.interpolates) {
    Array& marks = arrays.emplace_back(Array{"interpolated", {steps}, {}});
    for (const Json& result : results) {
      marks.numbers.push_back(result.at("interpolated") == true ? 1 : 0);
    }
  }

  Array sections = {"cross_sections", {steps, fields, 3}, {}};
  const std::vector<SpectrumRow> rows = spectrum_rows(results);
  for (const SpectrumRow& row : rows) {
    const CrossSections& s = row.sections;
    sections.numbers.insert(sections.numbers.end(), {s.scattering, s.extinction, s.absorption});
  }
  arrays.push_back(std::move(sections));
  for (const std::string& key : power_names(rows)) {
    Array& array = arrays.emplace_back(Array{key, {steps, fields}, {}});
    for (const SpectrumRow& row : rows) {
      array.numbers.push_back(row.power(key));
    }
  }

  for (Array array :
       {Array{"error_estimate", {steps, fields}, {}},
        {"total", {steps, fields, points}, {}, true},
        {"scattered", {steps, fields, points}, {}, true},
        {"gradient", {steps, fields, points, 2}, {}, true},
        {"vector", {steps, fields, points, 2}, {}, true},
        {"far_field", {steps, fields, problem.outputs.angles_degrees.size()}, {}, true}}) {
    for (const Json& result : results) {
      for (const Json& field : result.at("fields")) {
        flatten(field.value(array.name, Json::array()), array.numbers);
      }
    }
    if (!array.numbers.empty()) arrays.push_back(std::move(array));
  }
  return arrays;
}

void write_spectrum(const fs::path& path, std::string_view conventions, const Problem& problem,
                    const Json& results) {
  write_series(
      path, conventions, [&] { return spectrum_arrays(problem, results); },
      [&](bool is_json) {
        return is_json ? Json{{"results", results}}.dump() + '\n'
                       : spectrum_table(spectrum_rows(results), true);
      });
}

}  // namespace lipscat::tools
