#include <algorithm>

#include "cli/commands.hpp"
#include "cli/ranks.hpp"
#include "cli/sweep_interpolation.hpp"
#include "input/limits.hpp"
#include "output/charts.hpp"
#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/spectrum.hpp"

namespace lipscat::tools {
namespace {

/// "a,b,c" or "from:to:count".
std::vector<double> parse_steps(std::string_view flag, std::string_view text) {
  const bool range = text.find(':') != std::string_view::npos;
  std::vector<double> values;
  for (std::size_t start = 0, end = 0; start <= text.size(); start = end + 1) {
    end = std::min(text.find(range ? ':' : ',', start), text.size());
    values.push_back(parse_real(trim(text.substr(start, end - start))).value_or(0));
  }
  const bool positive = *std::min_element(values.begin(), values.end()) > 0;
  if (!positive || (range && (values.size() != 3 || values[2] != std::round(values[2]) ||
                              values[2] > limits::sweep_steps))) {
    refuse("{} is {}; it must be positive numbers as a,b,c or from:to:count, with a count up to {}",
           flag, quote(text), limits::sweep_steps);
  }
  return range ? evenly_spaced(values[0], values[1], static_cast<std::size_t>(values[2])) : values;
}

bool has_curve(const Incident& field) {
  return !std::holds_alternative<Beam>(field) && !std::holds_alternative<PhasedArray>(field);
}

Problem prepare(const Arguments& arguments, Console& console, const Ranks& ranks) {
  Problem problem = load_problem(arguments, console, ranks.neighbours());
  if (!arguments.waves.empty()) {
    problem.sweep_measure = measure_named(arguments.waves_flag);
    problem.sweep = parse_steps("--" + arguments.waves_flag, arguments.waves);
    for (double& value : problem.sweep) value = flagged_wavenumber(arguments, problem, value);
  }
  // At one wavenumber, what is left to sweep on a grating is the angle.
  if (problem.sweep.empty() && problem.period && problem.wavenumber &&
      problem.options.expected.size() > 1) {
    problem.sweep = {*problem.wavenumber};
  }
  if (problem.sweep.empty()) {
    refuse("{}: there is nothing to sweep; give --wavenumbers, --wavelengths or a [sweep] table",
           arguments.file);
  }
  const std::vector<Incident>& incident = problem.options.expected;
  const bool has_powers = !problem.outputs.flux_lines.empty() || problem.has_exterior();
  const auto has_arrays = [](const std::string& path) { return holds_arrays(series_format(path)); };
  if (problem.feeds_all_modes &&
      (!arguments.plots.empty() ||
       std::any_of(arguments.outputs.begin(), arguments.outputs.end(), has_arrays))) {
    refuse(
        "mode is \"all\", and their number may change along the sweep; write .json or .csv, or "
        "name the modes");
  }
  if (!arguments.plots.empty()) {
    if (arguments.field < 1 || arguments.field > incident.size() ||
        (!has_powers && !has_curve(incident[arguments.field - 1]))) {
      refuse(
          "--plot draws the cross-sections of a plane wave or the Purcell factor of a source, and "
          "incident field {} is "
          "neither; choose one with --field",
          arguments.field);
    }
  }
  for (const std::string& path : arguments.outputs) {
    series_format(path);
    check_destination(path, problem.inputs);
  }
  const auto is_source = [](const Incident& field) {
    return std::holds_alternative<PointSource>(field);
  };
  const auto holds_fields = [](const std::string& path) { return series_format(path) != ".csv"; };
  if (ranks.rank() == 0 && !arguments.json && !has_powers &&
      std::all_of(incident.begin(), incident.end(), is_source) &&
      std::none_of(arguments.outputs.begin(), arguments.outputs.end(), holds_fields)) {
    console.warn("point sources have no cross-sections; for their fields, add --output FILE.npz");
  }
  // A table's range and a background's loss are found before any step is solved.
  for (const double wavenumber : {*std::min_element(problem.sweep.begin(), problem.sweep.end()),
                                  *std::max_element(problem.sweep.begin(), problem.sweep.end())}) {
    std::vector<std::string> later;
    if (problem.medium(wavenumber, later).background_index().imag() != 0 && !has_powers &&
        !arguments.plots.empty() &&
        std::holds_alternative<PlaneWave>(incident[arguments.field - 1])) {
      refuse("--plot draws cross-sections, but the background absorbs, so there are none");
    }
  }
  problem.outputs.grid.reset();
  problem.interpolates = problem.interpolates || arguments.interpolate;
  return problem;
}

ExitStatus present(const Arguments& arguments, const Problem& problem, const SweepFolder& folder,
                   const std::map<double, Json>& interpolated, Console& console) {
  const Json results = gather_results(problem, folder, interpolated);
  const std::size_t missed = problem.sweep.size() - count_met(results);
  if (const std::size_t absent = problem.sweep.size() - results.size(); absent > 0) {
    console.error(fmt::format(
        "{} of {} steps have no result: they did not fit in memory, or a rank saw another folder",
        absent, problem.sweep.size()));
  }
  if (results.empty()) return limit_not_met;
  const std::vector<SpectrumRow> rows = spectrum_rows(results);
  for (const std::string& path : arguments.outputs) {
    write_spectrum(path, conventions_of(problem), problem, results);
  }
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    draw_plot(arguments, i, problem, [&](const Page& page) {
      if (problem.period && results.size() == 1 && rows.size() > 1) {
        return draw_sweep(rows, std::nullopt,
                          fmt::format("λ = {:.4g}", reciprocal_wave(rows[0].wavenumber)), page);
      }
      std::vector<SpectrumRow> own = rows;
      std::erase_if(own, [&](const SpectrumRow& row) { return row.field != arguments.field; });
      draw_sweep(own, problem.sweep_measure,
                 describe(problem.options.expected[arguments.field - 1]), page);
    });
  }
  console.print(arguments.json ? Json{{"results", results}}.dump() + '\n'
                               : spectrum_table(rows, false));
  if (missed > 0) {
    console.error(fmt::format("the tolerance of {:g} is not met at {} of the wavenumbers",
                              problem.options.tolerance, missed));
  }
  return missed > 0 ? limit_not_met : success;
}

}  // namespace

ExitStatus run_sweep(const Arguments& arguments, Console& console) {
  const Ranks ranks;
  // Runs a stage on every rank. One that fails must still meet the others, or they would wait
  // forever.
  const auto together = [&](const auto& stage) {
    try {
      stage();
    } catch (...) {
      ranks.any(true);
      throw;
    }
    if (ranks.any(false)) throw std::runtime_error("another rank has failed");
  };
  Problem problem;
  together([&] { problem = prepare(arguments, console, ranks); });
  const SweepFolder folder(arguments.folder.empty()
                               ? fs::path(arguments.file).filename().replace_extension(".sweep")
                               : fs::path(arguments.folder),
                           problem);
  const Json task = {folder.identity(), problem.sweep,
                     name(problem.options.engine.value_or(Engine::automatic))};
  if (!ranks.agree(task.dump())) {
    refuse(
        "{}: the ranks were given different problems, data files or flags; they share one sweep, "
        "so all must see the same",
        arguments.file);
  }
  together([&] {
    if (ranks.rank() == 0) folder.open(arguments.restart);
  });
  std::vector<double> share;
  together([&] { share = open_steps(problem, folder, ranks.rank(), ranks.size()); });
  std::map<double, Json> interpolated;
  together([&] {
    StepSolver solver(problem, folder, console);
    if (!problem.interpolates) return solver.solve_all(share);
    // Each solve decides the next, so the ranks cannot share them.
    if (ranks.rank() == 0 && !share.empty()) {
      interpolated = interpolate_sweep(problem, solver, console);
    }
  });
  return ranks.rank() == 0 ? present(arguments, problem, folder, interpolated, console) : success;
}

}  // namespace lipscat::tools
