#include <fmt/ranges.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "input/limits.hpp"
#include "output/charts.hpp"
#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/pictures.hpp"
#include "output/report.hpp"

namespace lipscat::tools {
namespace {

/// Points along the grid's longer side, for a VTK file when the problem has no grid.
constexpr std::size_t default_grid_points = 256;

std::string_view kind_of_plot(const Arguments& arguments, std::size_t i) {
  if (i < arguments.shows.size()) return arguments.shows[i];
  if (arguments.dry_run) return "contrast";
  return arguments.is_logarithmic ? "magnitude" : "real";
}

/// Checks all that can be checked before solving, and settles which outputs are computed.
Outputs prepare_outputs(const Arguments& arguments, const Problem& problem, Console& console) {
  const std::size_t fields = problem.options.expected.size();
  if (arguments.shows.size() > arguments.plots.size()) {
    refuse("each --show needs a --plot FILE.png");
  }
  if (arguments.field < 1 || arguments.field > fields) {
    refuse("--field is {}; it must be from 1 to {}", arguments.field, fields);
  }
  if (arguments.dry_run && !arguments.outputs.empty()) {
    refuse("a dry run has no results for --output");
  }
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    if (problem.period ? shows_far_field(kind_of_plot(arguments, i))
                       : kind_of_plot(arguments, i) == "orders") {
      refuse(
          "--show is {}; a grating has orders, and only a medium without a period has a far-field",
          kind_of_plot(arguments, i));
    }
    if (arguments.dry_run && needs_solution(kind_of_plot(arguments, i))) {
      refuse("--show is {}; a dry run can show only the contrast or the mesh",
             kind_of_plot(arguments, i));
    }
  }
  Outputs outputs = problem.outputs;
  bool grid_is_written = false;
  bool has_npy = false;
  for (const fs::path path : arguments.outputs) {
    const std::string format = results_format(path);
    check_destination(path, problem.inputs);
    grid_is_written = grid_is_written || format != ".json";
    if (format == ".vtk") check_destination(mesh_beside(path), problem.inputs);
    if (format == ".vtk" && !outputs.grid &&
        fields * default_grid_points * default_grid_points > limits::values) {
      refuse("{} fields are too many for a VTK file's default grid; give output.grid", fields);
    }
    has_npy = has_npy || format == ".npy";
  }
  if (!arguments.array.empty() && !has_npy) refuse("--array needs an --output FILE.npy");
  npy_array(arguments.array, outputs, problem.period.has_value());
  if (outputs.grid && !grid_is_written && arguments.plots.empty() && !arguments.dry_run) {
    console.warn("output.grid goes only to files; add --output or --plot");
  }
  if (!grid_is_written) outputs.grid.reset();
  return outputs;
}

bool writes(const Arguments& arguments, std::string_view format) {
  return std::any_of(
      arguments.outputs.begin(), arguments.outputs.end(),
      [&](const std::string& path) { return results_format(path).starts_with(format); });
}

/// The memory that the results take until they are written, beside the solver's.
std::size_t output_bytes(const Arguments& arguments, const Outputs& outputs,
                         const std::optional<Grid>& grid, std::size_t fields) {
  // A complex number as a JSON value and then as text, and a picture with its field.
  constexpr std::size_t json_bytes = 200;
  constexpr std::size_t picture_bytes = 50'000'000;
  const std::size_t cells = grid ? grid->x.size() * grid->y.size() : 0;
  const std::size_t listed =
      fields *
          (outputs.points.size() * (2 + (outputs.gradient ? 2 : 0) + (outputs.vector ? 2 : 0)) +
           outputs.angles_degrees.size()) +
      outputs.points.size();
  const std::size_t held =
      sizeof(Complex) * (2 * listed + cells * ((outputs.vector ? 4 : 2) * fields + 1));
  // Only one file is written at a time. HDF5 is built in memory and then copied out.
  return held +
         std::max(
             {writes(arguments, ".h") ? 2 * held : 0,
              writes(arguments, ".csv") || writes(arguments, ".vtk") ? sizeof(Point) * cells : 0,
              arguments.json || writes(arguments, ".json") ? json_bytes * listed : 0,
              arguments.plots.empty() ? 0 : picture_bytes});
}

/// Builds the solver within what the outputs leave of the memory limit, and lowers that to match.
Solver build_solver(Problem& problem, const Medium& medium, double wavenumber,
                    std::size_t outputs) {
  constexpr std::size_t negligible = 1'000'000;
  const std::size_t limit = problem.options.max_memory.value_or(SIZE_MAX);
  if (outputs > negligible) problem.options.max_memory = limit - std::min(limit - 1, outputs);
  try {
    return problem.naming_parts([&] { return Solver(medium, wavenumber, problem.options); });
  } catch (const MemoryLimit& error) {
    if (outputs <= negligible) throw;
    throw MemoryLimit(
        fmt::format("the outputs take about {} MB of the limit of {} MB; ask for fewer. With the "
                    "rest as max_memory, {}",
                    outputs / 1'000'000, limit / 1'000'000, error.what()));
  }
}

/// A dry run has no `results`.
void draw_plots(const Arguments& arguments, const Problem& problem, Painter& painter,
                const Results* results = nullptr) {
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    draw_plot(arguments, i, problem, [&](const Page& page) {
      const std::string_view kind = kind_of_plot(arguments, i);
      kind == "orders" && results != nullptr ? draw_orders(*results, page)
                                             : painter.draw(kind, page);
    });
  }
}

void dry_run(const Arguments& arguments, const Problem& problem, const Medium& medium,
             double wavenumber, Console& console) {
  const Options& options = problem.options;
  const Summary planned = plan(medium, wavenumber, options).summary;
  const std::vector<Forecast> forecasts = forecast(medium, wavenumber, options);
  console.print(arguments.json ? to_json(planned, forecasts).dump() + '\n'
                               : to_text(planned, forecasts, options.engine == Engine::automatic));
  const bool shows_mesh = std::count(arguments.shows.begin(), arguments.shows.end(), "mesh") > 0;
  Painter painter(medium, wavenumber, planned.engine,
                  shows_mesh ? planned_mesh(medium, wavenumber, options) : std::vector<Polyline>(),
                  problem.outputs);
  draw_plots(arguments, problem, painter);
}

}  // namespace

ExitStatus run_solve(const Arguments& arguments, Console& console) {
  const auto start = std::chrono::steady_clock::now();
  Problem problem = load_problem(arguments, console);
  const double wavenumber = wavenumber_of(arguments, problem);
  std::vector<std::string> warnings;
  const Medium medium = problem.medium(wavenumber, warnings);
  problem.expect_modes(medium, wavenumber);
  if (medium.background_index().imag() != 0 && !problem.has_exterior() &&
      std::ranges::any_of(arguments.shows, shows_far_field)) {
    refuse("--show is far-field, but the background absorbs, so there is none");
  }
  Outputs outputs = prepare_outputs(arguments, problem, console);
  for (const std::string& warning : warnings) console.warn(warning);

  if (arguments.dry_run) {
    problem.naming_parts([&] { dry_run(arguments, problem, medium, wavenumber, console); });
    return success;
  }

  std::optional<Grid> grid = outputs.grid;
  if (!grid && writes(arguments, ".vtk")) {
    grid = grid_around(medium, wavenumber, default_grid_points);
  }
  const std::size_t bytes = output_bytes(arguments, outputs, grid, problem.options.expected.size());
  auto [solver, results] =
      solve_problem(problem, medium, wavenumber, outputs, grid,
                    [&](Problem& own) { return build_solver(own, medium, wavenumber, bytes); });
  results.total_seconds = seconds_since(start);
  if (writes(arguments, ".vtk")) results.mesh = solver.mesh();
  for (const std::string& path : arguments.outputs) {
    write_results(path, results, arguments.array, Console::check_interrupt);
  }
  if (!arguments.plots.empty()) {
    Painter painter(medium, wavenumber, results.summary.engine, solver.mesh(), problem.outputs);
    const Incident& shown = results.incident[arguments.field - 1];
    painter.set_field(shown, solver.solve(std::span(&shown, 1)), results.wave);
    draw_plots(arguments, problem, painter, &results);
  }
  console.print(arguments.json ? to_json(results).dump() + '\n' : to_text(results));
  if (results.tolerance_met) return success;
  console.error(describe_miss(results));
  return limit_not_met;
}

}  // namespace lipscat::tools
