#include "output/resonances.hpp"

#include <fmt/format.h>

#include "input/limits.hpp"
#include "numerics/budget.hpp"
#include "output/charts.hpp"
#include "output/columns.hpp"
#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

/// The least that a quality can be, if the error leaves it without a digit.
std::optional<double> bound_on_quality(const Resonance& own) {
  constexpr double one_digit = 0.3;
  const double error = own.error_estimate * std::abs(own.wavenumber);
  if (error <= one_digit * -own.wavenumber.imag()) return {};
  const double least = own.wavenumber.real() / (2 * (error - own.wavenumber.imag()));
  const double unit = std::pow(10, std::floor(std::log10(least)));
  return unit * std::floor(least / unit);
}

int digits_of_loss(const Resonance& own) {
  const double error = own.error_estimate * std::abs(own.wavenumber);
  return static_cast<int>(std::log10(std::max(10.0, -own.wavenumber.imag() / error)));
}

/// The values of one mode at the points, or else on the grid.
std::span<const Complex> mode_values(const ResonanceResults& results, std::size_t index, int mode,
                                     bool on_grid) {
  const std::vector<Complex>& all = results.fields[index].values;
  const std::size_t count = all.size() / results.list[index].multiplicity;
  const auto own = std::span(all).subspan(mode * count, count);
  return on_grid ? own.subspan(results.points.size()) : own.first(results.points.size());
}

/// Beside its wavenumber, a resonance is shown as a frequency if it has one.
Measure shown_measure(const ResonanceResults& results) {
  return results.units.has_frequencies() ? Measure::frequency : Measure::wavelength;
}

Cells resonance_cells(const ResonanceResults& results, std::size_t index) {
  const Resonance& own = results.list[index];
  const double tolerance = results.tolerance;
  const int digits = 1 + static_cast<int>(std::ceil(-std::log10(tolerance) - 1e-9));
  const int known = std::min(digits, digits_of_loss(own));
  const std::optional<double> bound = bound_on_quality(own);
  return {
      std::to_string(index + 1),
      fmt::format("{:#.{}g}", own.wavenumber.real(), digits),
      bound ? "unresolved" : fmt::format("{:.{}e}", own.wavenumber.imag(), known - 1),
      fmt::format("{:#.{}g}", results.units.measured(own.wavenumber.real(), shown_measure(results)),
                  digits),
      describe_quality(own),
      std::to_string(own.multiplicity),
      fmt::format("{:.0e}", own.error_estimate)};
}

std::string modes_text(const ResonanceResults& results) {
  constexpr std::size_t most_shown = 12;
  constexpr double large = 10;  // beyond this, fixed decimals would claim too many digits
  std::string text;
  for (std::size_t k = 0; k < std::min(most_shown, results.fields.size()); ++k) {
    Cells heading = {fmt::format("resonance {} at", k + 1)};
    for (int mode = 0; mode < results.list[k].multiplicity; ++mode) {
      heading.push_back(fmt::format("mode {}", mode + 1));
    }
    const int decimals = static_cast<int>(-std::log10(results.field_tolerance()) + 1e-9);
    text += table(heading, results.points.size(), [&](std::size_t i) {
      Cells cells = {fmt::format("({:.6g}, {:.6g})", results.points[i].x, results.points[i].y)};
      for (int mode = 0; mode < results.list[k].multiplicity; ++mode) {
        const Complex value = mode_values(results, k, mode, false)[i];
        cells.push_back(fmt::format(fmt::runtime(std::abs(value) < large ? "{1:.{0}f} {2:+.{0}f}i"
                                                                         : "{1:.{0}e} {2:+.{0}e}i"),
                                    decimals, value.real(), value.imag()));
      }
      return cells;
    });
  }
  return text;
}

}  // namespace

std::string describe_quality(const Resonance& own) {
  constexpr int most_digits = 4;
  if (const auto bound = bound_on_quality(own)) return fmt::format("above {:.0e}", *bound);
  return fmt::format("{:.{}g}", own.quality, std::min(most_digits, digits_of_loss(own)));
}

double ResonanceResults::field_tolerance() const {
  return std::min(detail::budget::loosest, detail::budget::derived_slack * tolerance);
}

double ResonanceResults::field_error() const {
  return fields.empty() ? 0
                        : std::ranges::max(fields, {}, &ModeField::error_estimate).error_estimate;
}

void evaluate_modes(const Resonances& found, ResonanceResults& results,
                    const std::function<void(std::string)>& announce) {
  std::vector<Point> places = results.points;
  if (results.grid) std::ranges::copy(results.grid->points(), std::back_inserter(places));
  std::size_t values = 0;
  for (const Resonance& own : results.list) values += own.multiplicity * places.size();
  if (values > limits::values) {
    refuse(
        "they would have {} values, and the limit is {}; ask for fewer places or a narrower band",
        values, limits::values);
  }
  for (std::size_t k = 0; k < results.list.size() && !places.empty(); ++k) {
    announce(fmt::format("resonance {} of {}: ", k + 1, results.list.size()));
    results.fields.push_back(found.field(k, places, results.field_tolerance()));
  }
}

Json to_json(const ResonanceResults& results) {
  const Summary& summary = results.summary;
  Json json = to_json(summary);
  json.update({{"conventions", results.conventions},
               {"wavenumbers", {results.band.from, results.band.to}},
               {"least_quality", results.band.least_quality},
               {"tolerance", results.tolerance},
               {"error_estimate", summary.error_estimate},
               {"tolerance_met", results.tolerance_met()},
               {"limit", name(summary.limit)},
               {"factorizations", summary.factorizations},
               {"seconds", {{"total", results.seconds}}},
               {"points", pairs(results.points, 0, results.points.size())},
               {"doubts", Json::array()},
               {"resonances", Json::array()}});
  if (results.band.bloch) json["bloch"] = *results.band.bloch;
  for (const Band& doubt : results.doubts) json["doubts"].push_back({doubt.from, doubt.to});
  for (std::size_t k = 0; k < results.list.size(); ++k) {
    const Resonance& own = results.list[k];
    Json entry = {{"wavenumber", pair(own.wavenumber)},
                  {"wavelength", reciprocal_wave(own.wavenumber.real())},
                  {"quality", own.quality},
                  {"multiplicity", own.multiplicity},
                  {"error_estimate", own.error_estimate}};
    entry.update(units_json(results.units, own.wavenumber.real()));
    for (int mode = 0; mode < own.multiplicity && !results.points.empty(); ++mode) {
      const std::span<const Complex> values = mode_values(results, k, mode, false);
      entry["modes"].push_back(pairs(std::vector(values.begin(), values.end()), 0, values.size()));
      entry["modes_error_estimate"] = results.fields[k].error_estimate;
    }
    json["resonances"].push_back(std::move(entry));
  }
  return json;
}

std::string to_text(const ResonanceResults& results) {
  constexpr std::size_t most_rows = 1000;
  const Band& band = results.band;
  int modes = 0;
  for (const Resonance& own : results.list) modes += own.multiplicity;
  const std::string found =
      results.list.empty()
          ? "no resonances"
          : fmt::format("{} resonance{} with {} mode{}", results.list.size(),
                        results.list.size() == 1 ? "" : "s", modes, modes == 1 ? "" : "s");
  return table(
             {"", "wavenumber", "its imaginary part", results.units.label(shown_measure(results)),
              "quality", "modes", "error"},
             results.list.size(), [&](std::size_t i) { return resonance_cells(results, i); },
             most_rows) +
         modes_text(results) +
         fmt::format(
             "Found    {} from {:.10g} to {:.10g}, of a quality of {:g} or more{}\nMesh     "
             "{}\nSeconds  {:.2f}, for {} factorizations\n",
             found, band.from, band.to, band.least_quality,
             results.doubts.empty() ? "" : "; the count is NOT sure",
             describe_mesh(results.summary), results.seconds, results.summary.factorizations);
}

std::string to_csv(const ResonanceResults& results) {
  std::string text =
      "wavenumber_re,wavenumber_im,wavelength,quality,multiplicity,error_estimate,time_factor\n";
  for (const Resonance& own : results.list) {
    text += fmt::format("{},{},{},{},{},{},exp(-iwt)\n", own.wavenumber.real(),
                        own.wavenumber.imag(), reciprocal_wave(own.wavenumber.real()), own.quality,
                        own.multiplicity, own.error_estimate);
  }
  return text;
}

std::vector<Array> to_arrays(const ResonanceResults& results) {
  const std::size_t count = results.list.size();
  Array wavenumbers = {"wavenumber", {count}, {}, true};
  Array qualities = {"quality", {count}, {}};
  Array multiplicities = {"multiplicity", {count}, {}};
  Array errors = {"error_estimate", {count}, {}};
  Array owners = {"mode_resonance", {0}, {}};
  for (const Resonance& own : results.list) {
    owners.numbers.insert(owners.numbers.end(), own.multiplicity,
                          static_cast<double>(errors.numbers.size()));
    wavenumbers.numbers.insert(wavenumbers.numbers.end(),
                               {own.wavenumber.real(), own.wavenumber.imag()});
    qualities.numbers.push_back(own.quality);
    multiplicities.numbers.push_back(own.multiplicity);
    errors.numbers.push_back(own.error_estimate);
  }
  const std::size_t modes = owners.shape[0] = owners.numbers.size();
  std::vector<Array> arrays = {wavenumbers, qualities, multiplicities,
                               errors,      owners,    {"tolerance", {}, {results.tolerance}}};
  if (results.units.has_frequencies()) {
    Array& hertz = arrays.emplace_back(Array{"frequency", {count}, {}});
    for (const Resonance& own : results.list) {
      hertz.numbers.push_back(results.units.measured(own.wavenumber.real(), Measure::frequency));
    }
  }
  const auto add_modes = [&](Array array, bool on_grid) {
    for (std::size_t k = 0; k < count; ++k) {
      for (int mode = 0; mode < results.list[k].multiplicity; ++mode) {
        for (const Complex value : mode_values(results, k, mode, on_grid)) {
          array.numbers.insert(array.numbers.end(), {value.real(), value.imag()});
        }
      }
    }
    arrays.push_back(std::move(array));
  };
  if (!results.points.empty()) {
    Array& points = arrays.emplace_back(Array{"points", {results.points.size(), 2}, {}});
    for (const auto [x, y] : results.points) points.numbers.insert(points.numbers.end(), {x, y});
    add_modes({"modes", {modes, results.points.size()}, {}, true}, false);
  }
  if (const std::optional<Grid>& grid = results.grid) {
    arrays.insert(arrays.end(),
                  {{"grid_x", {grid->x.size()}, grid->x}, {"grid_y", {grid->y.size()}, grid->y}});
    add_modes({"grid_modes", {modes, grid->y.size(), grid->x.size()}, {}, true}, true);
  }
  return arrays;
}

void write_resonances(const fs::path& path, const ResonanceResults& results) {
  write_series(
      path, results.conventions, [&] { return to_arrays(results); },
      [&](bool as_json) { return as_json ? to_json(results).dump() + '\n' : to_csv(results); });
}

std::string describe_miss(const ResonanceResults& results) {
  const Summary& summary = results.summary;
  if (summary.tolerance_met) {
    return fmt::format(
        "the modes' fields are good only to about {:.1e}, and they are held to {:g}; the "
        "wavenumbers are within the tolerance",
        results.field_error(), results.field_tolerance());
  }
  if (results.doubts.empty()) {
    return fmt::format("the error is about {:.1e}, and the tolerance is {:g}. {}",
                       summary.error_estimate, results.tolerance, describe(summary.limit));
  }
  std::string where;
  for (const Band& doubt : results.doubts) {
    where +=
        fmt::format("{}from {:.6g} to {:.6g}", where.empty() ? "" : " and ", doubt.from, doubt.to);
  }
  return fmt::format(
      "resonances may be missing {}. {}. Raise least_quality, or leave out any cut-off of a guide "
      "and any pole of a material",
      where,
      summary.limit == Limit::stall ? "No fit with a finite number of poles passed its check there"
                                    : describe(summary.limit));
}

void draw_poles(const ResonanceResults& results, const Page& page) {
  constexpr Colour doubtful = {1, 0.92, 0.85};
  constexpr std::array kinds = {"one mode", "two modes", "more modes", "a lower bound"};
  const Band& band = results.band;
  const auto height = [](const Resonance& own) {
    return std::log10(bound_on_quality(own).value_or(own.quality));
  };
  const double bottom = std::log10(band.least_quality);
  double top = bottom + 1;
  for (const Resonance& own : results.list) top = std::max(top, height(own));
  const Rectangle limits = {{band.from, bottom}, {band.to, top + (top - bottom) / 20}};
  Canvas canvas({limits, "Resonances", "real part of the " + page.units.label(Measure::wavenumber),
                 "quality, Re κ / (-2 Im κ)", false, true},
                page);
  for (const Band& doubt : results.doubts) {
    canvas.box({{doubt.from, bottom}, {doubt.to, limits.upper.y}}, doubtful);
  }
  std::array<bool, kinds.size()> is_used = {};
  for (const Resonance& own : results.list) {
    const int kind = bound_on_quality(own) ? 3 : std::min(own.multiplicity, 3) - 1;
    canvas.dot({own.wavenumber.real(), height(own)}, line_colours[kind], 5);
    is_used[kind] = true;
  }
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    if (is_used[kind]) canvas.legend(kinds[kind], line_colours[kind]);
  }
  canvas.finish();
}

}  // namespace lipscat::tools
