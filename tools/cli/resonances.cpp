#include "output/resonances.hpp"

#include "cli/commands.hpp"
#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/pictures.hpp"

namespace lipscat::tools {
namespace {

std::string_view kind_of_picture(const Arguments& arguments, std::size_t i) {
  return i < arguments.shows.size() ? std::string_view(arguments.shows[i])
                                    : (arguments.mode ? "real" : "poles");
}

/// The file's, as the flags change it.
Band band_of(const Arguments& arguments, const Problem& problem) {
  const std::string_view text = arguments.waves;
  if (text.empty() && !problem.band) {
    refuse(
        "{}: there is no band to search; give --wavenumbers, --wavelengths or a [resonances] table",
        arguments.file);
  }
  Band band = problem.band.value_or(Band{});
  if (!text.empty()) {
    const auto [first, second] = parse_ends(text);
    if (!(first > 0 && second > 0) || first == second) {
      refuse("--{} is {}; it must be two different positive numbers, as from:to",
             arguments.waves_flag, quote(text));
    }
    band = band_between(band, flagged_wavenumber(arguments, problem, first),
                        flagged_wavenumber(arguments, problem, second));
  }
  band.least_quality = arguments.least_quality.value_or(band.least_quality);
  if (arguments.bloch) band.bloch = arguments.bloch;
  return band;
}

/// Checks all that can be checked before the search. Returns whether a file takes the grid.
bool check_requests(const Arguments& arguments, const Problem& problem) {
  if (arguments.shows.size() > arguments.plots.size()) {
    refuse("each --show needs a --plot FILE.png");
  }
  if (arguments.plots.empty() && (arguments.mode || arguments.field != 1)) {
    refuse("--mode and --field choose what a picture shows, and need a --plot FILE.png");
  }
  if (arguments.dry_run && !(arguments.outputs.empty() && arguments.plots.empty())) {
    refuse("a dry run has no results for --output or --plot");
  }
  bool has_arrays = false;
  for (const std::string& path : arguments.outputs) {
    has_arrays = holds_arrays(series_format(path)) || has_arrays;
    check_destination(path, problem.inputs);
  }
  return has_arrays;
}

/// Returns whether the places could be had. If not, the list is still given.
bool add_fields(const Resonances& found, ResonanceResults& results, Console& console) {
  try {
    evaluate_modes(found, results, [&](std::string task) { console.set_task(std::move(task)); });
    return true;
  } catch (const InvalidInput& error) {
    console.error(fmt::format("the modes' fields are left out: {}", error.what()));
    results.points.clear();
    results.grid.reset();
    results.fields.clear();
    return false;
  }
}

void draw_pictures(const Arguments& arguments, const Problem& problem, const Resonances& found,
                   const ResonanceResults& results) {
  const std::size_t index = arguments.mode.value_or(1) - 1;
  std::vector<Complex> values;
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    draw_plot(arguments, i, problem, [&](const Page& page) {
      if (kind_of_picture(arguments, i) == "poles") return draw_poles(results, page);
      if (index >= results.list.size()) {
        refuse("--mode is {}, and there are {} resonances", index + 1, results.list.size());
      }
      const Resonance& own = results.list[index];
      if (std::cmp_greater(arguments.field, own.multiplicity)) {
        refuse("--field is {}; resonance {} has {} modes", arguments.field, index + 1,
               own.multiplicity);
      }
      const double wavenumber = own.wavenumber.real();
      const Medium medium = problem.medium(wavenumber);
      const Painter painter(medium, wavenumber, results.summary.engine, {}, problem.outputs);
      if (values.empty()) values = found.field(index, painter.points(), picture_tolerance).values;
      const std::size_t count = values.size() / own.multiplicity;
      painter.draw_values(
          kind_of_picture(arguments, i),
          std::span(values).subspan((arguments.field - 1) * count, count), "u",
          fmt::format("Resonance {}, κ = {:.6g}, λ = {:.6g}, Q {}", index + 1, wavenumber,
                      reciprocal_wave(wavenumber), describe_quality(own)),
          page);
    });
  }
}

std::string forecast_text(const SearchForecast& forecast) {
  return fmt::format(
      "the band holds about {:.0f} modes of any quality, and the {} engine is forecast to take "
      "roughly {:.2g} s on one core",
      std::ceil(forecast.modes), name(forecast.engine), forecast.seconds);
}

}  // namespace

ExitStatus run_resonances(const Arguments& arguments, Console& console) {
  // A search that is longer than this is announced.
  constexpr double patience = 60;
  const auto start = std::chrono::steady_clock::now();
  Problem problem = load_problem(arguments, console);
  const Band band = band_of(arguments, problem);
  const bool writes_grid = check_requests(arguments, problem);
  problem.outputs.angles_degrees.clear();
  problem.options.expected.clear();
  std::vector<std::string> warnings;
  problem.medium({band.to, band.to / 10});  // refuses a table before its range is looked at
  if (!problem.medium(band.to, warnings).parts_with_gain().empty()) {
    warnings.emplace_back("modes that grow in time, with Im κ > 0, are not listed");
  }
  for (const std::string& warning : warnings) console.warn(warning);
  const DispersiveMedium medium = [&](Complex wavenumber) { return problem.medium(wavenumber); };

  const SearchForecast forecast =
      problem.naming_parts([&] { return forecast_search(medium, band, problem.options); });
  if (arguments.dry_run) {
    const Json json = {{"engine", name(forecast.engine)},
                       {"modes", forecast.modes},
                       {"seconds", forecast.seconds}};
    console.print(arguments.json ? json.dump() + '\n'
                                 : "Forecast: " + forecast_text(forecast) + ".\n");
    return success;
  }
  if (forecast.seconds > patience) console.warn(forecast_text(forecast));
  const Resonances found =
      problem.naming_parts([&] { return Resonances(medium, band, problem.options); });
  ResonanceResults results = {conventions_of(problem), band,         problem.options.tolerance,
                              found.summary(),         found.list(), found.doubts()};
  results.units = problem.units;
  results.points = problem.outputs.points;
  if (writes_grid) results.grid = problem.outputs.grid;
  const bool has_fields = add_fields(found, results, console);
  results.seconds = seconds_since(start);

  // The list comes first, so that a picture which is refused loses nothing.
  console.print(arguments.json ? to_json(results).dump() + '\n' : to_text(results));
  for (const std::string& path : arguments.outputs) write_resonances(path, results);
  draw_pictures(arguments, problem, found, results);
  if (!has_fields) return bad_input;
  if (results.tolerance_met()) return success;
  console.error(describe_miss(results));
  return limit_not_met;
}

}  // namespace lipscat::tools
