#include "output/spectrum.hpp"

#include <fmt/format.h>

namespace lipscat::tools {
namespace {

/// JSON has null for what is not finite.
double number(const Json& value) { return value.is_number() ? value.get<double>() : NAN; }

void flatten(const Json& value, std::vector<double>& numbers) {
  if (!value.is_array()) return numbers.push_back(number(value));
  for (const Json& item : value) flatten(item, numbers);
}

}  // namespace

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
                      number(field.at("error_estimate"))});
    }
  }
  return rows;
}

std::string spectrum_table(std::span<const SpectrumRow> rows, bool csv) {
  // Only a file, which may travel alone, gets the last cell.
  const auto line = [csv](const auto&... cells) {
    return fmt::format(fmt::runtime(csv ? "{},{},{},{},{},{},{},{}\n"
                                        : "{:>14}{:>14}{:>7}{:>14}{:>14}{:>14}{:>16}\n"),
                       cells...);
  };
  const auto cell = [csv](double value, int digits = 7) {
    return csv ? fmt::format("{}", value) : fmt::format("{:.{}g}", value, digits);
  };
  std::string text = line("wavenumber", "wavelength", "field", "scattering", "extinction",
                          "absorption", "error_estimate", "time_factor");
  for (const auto& [wavenumber, field, s, error] : rows) {
    text += line(cell(wavenumber), cell(reciprocal_wave(wavenumber)), field, cell(s.scattering),
                 cell(s.extinction), cell(s.absorption), cell(error, 2), "exp(-iwt)");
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
  arrays.push_back(std::move(wavenumbers));
  // The first release's results have no background.
  Array indices = {"background_index", {steps}, {}, true};
  for (const Json& result : results) {
    flatten(result.value(indices.name, Json::array({1, 0})), indices.numbers);
  }
  arrays.push_back(std::move(indices));

  Array sections = {"cross_sections", {steps, fields, 3}, {}};
  for (const SpectrumRow& row : spectrum_rows(results)) {
    const CrossSections& s = row.sections;
    sections.numbers.insert(sections.numbers.end(), {s.scattering, s.extinction, s.absorption});
  }
  arrays.push_back(std::move(sections));

  for (Array array :
       {Array{"error_estimate", {steps, fields}, {}},
        {"total", {steps, fields, points}, {}, true},
        {"scattered", {steps, fields, points}, {}, true},
        {"gradient", {steps, fields, points, 2}, {}, true},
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

}  // namespace lipscat::tools
