#include <fmt/ranges.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "input/limits.hpp"
#include "input/machine.hpp"
#include "output/destination.hpp"
#include "output/formats.hpp"
#include "output/pictures.hpp"
#include "output/report.hpp"

namespace lipscat::tools {
namespace {

/// Points along the grid's longer side, for a VTK file when the problem has no grid.
constexpr std::size_t default_grid_points = 256;

std::string format_of(const fs::path& path) {
  return known_extension(path, {".npy", ".npz", ".csv", ".h5", ".hdf5", ".vtk", ".json"});
}

fs::path mesh_beside(fs::path path) { return path.replace_extension(".mesh.vtk"); }

/// A flag overrides the file.
std::optional<double> wavenumber_of(const Arguments& arguments, const Problem& problem) {
  const bool by_wavelength = !arguments.wavelengths.empty();
  const std::string& text = by_wavelength ? arguments.wavelengths : arguments.wavenumbers;
  if (text.empty()) return problem.wavenumber;
  const double value = parse_real(text).value_or(0);
  if (value <= 0) {
    refuse("--wave{} is {}; it must be a positive number", by_wavelength ? "length" : "number",
           quote(text));
  }
  return by_wavelength ? 2 * std::numbers::pi / value : value;
}

std::string_view kind_of_plot(const Arguments& arguments, std::size_t i) {
  if (i < arguments.shows.size()) return arguments.shows[i];
  return arguments.dry_run ? "contrast" : "real";
}

/// The array that a .npy file gets.
std::string npy_array(const Arguments& arguments, const Outputs& outputs) {
  std::vector<std::string> offered;
  if (outputs.grid) {
    offered.insert(offered.end(), {"grid_total", "grid_scattered", "grid_contrast"});
  }
  if (!outputs.points.empty()) offered.insert(offered.end(), {"total", "scattered"});
  if (!outputs.points.empty() && outputs.gradient) offered.emplace_back("gradient");
  if (!outputs.angles_degrees.empty()) offered.emplace_back("far_field");
  offered.emplace_back("cross_sections");
  if (arguments.array.empty()) return offered[0];
  if (std::find(offered.begin(), offered.end(), arguments.array) == offered.end()) {
    refuse("--array is {}; with this problem's outputs it must be {}", quote(arguments.array),
           fmt::join(offered, " or "));
  }
  return arguments.array;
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
    known_extension(arguments.plots[i], {".png"});
    check_destination(arguments.plots[i], problem.inputs);
    if (arguments.dry_run && needs_solution(kind_of_plot(arguments, i))) {
      refuse("--show is {}; a dry run can show only the contrast or the mesh",
             kind_of_plot(arguments, i));
    }
  }
  Outputs outputs = problem.outputs;
  bool grid_is_written = false;
  bool has_npy = false;
  for (const fs::path path : arguments.outputs) {
    const std::string format = format_of(path);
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
  npy_array(arguments, outputs);
  if (outputs.grid && !grid_is_written && arguments.plots.empty() && !arguments.dry_run) {
    console.warn("output.grid goes only to files; add --output or --plot");
  }
  if (!grid_is_written) outputs.grid.reset();
  return outputs;
}

void write_output(const fs::path& path, const Arguments& arguments, const Results& results) {
  const std::string format = format_of(path);
  write_file(path, [&](std::ostream& out) {
    if (format == ".json") out << to_json(results).dump() << '\n';
    if (format == ".csv") write_csv(out, results);
    if (format == ".npz") write_npz(out, to_arrays(results));
    if (format == ".h5" || format == ".hdf5") write_hdf5(out, to_arrays(results));
    if (format == ".npy") {
      for (const Array& array : to_arrays(results)) {
        if (array.name == npy_array(arguments, results.outputs)) write_npy(out, array);
      }
    }
    if (format == ".vtk") write_vtk_grid(out, results, results.outputs.grid.value());
    Console::check_interrupt();
  });
  if (format == ".vtk") {
    write_file(mesh_beside(path), [&](std::ostream& out) { write_vtk_mesh(out, results); });
  }
}

void draw_plots(const Arguments& arguments, Painter& painter) {
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    write_file(arguments.plots[i], [&](std::ostream& out) {
      painter.draw(kind_of_plot(arguments, i), out);
      Console::check_interrupt();
    });
  }
}

}  // namespace

Problem load_problem(const Arguments& arguments, Console& console, int processes) {
  Problem problem = read_problem(arguments.file);
  for (const auto& [option, value] : arguments.options) problem.options.set(option, value);
  share_machine(problem.options, processes);
  problem.options.progress = [&console](const Progress& progress) {
    return console.progress(progress);
  };
  return problem;
}

ExitStatus run_solve(const Arguments& arguments, Console& console) {
  const auto start = std::chrono::steady_clock::now();
  const Problem problem = load_problem(arguments, console);
  const std::optional<double> given = wavenumber_of(arguments, problem);
  if (!given) {
    refuse("{}:1: the key \"wavenumber\" or \"wavelength\" is missing{}", arguments.file,
           problem.sweep.empty() ? "" : "; for [sweep], run lipscat sweep");
  }
  const double wavenumber = *given;
  std::vector<std::string> warnings;
  const Medium medium = problem.medium(wavenumber, warnings);
  Outputs outputs = prepare_outputs(arguments, problem, console);
  for (const std::string& warning : warnings) console.warn(warning);

  if (arguments.dry_run) {
    const Plan planned = plan(medium, wavenumber, problem.options);
    console.print((arguments.json ? to_json(planned.summary).dump()
                                  : "Mesh  " + describe_mesh(planned.summary)) +
                  '\n');
    Painter painter(medium, wavenumber, planned.leaves, problem.outputs.grid);
    draw_plots(arguments, painter);
    return success;
  }

  const Solver solver(medium, wavenumber, problem.options);
  Results results =
      compute_results(solver, medium, wavenumber, problem.options, std::move(outputs));
  results.total_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  for (const std::string& path : arguments.outputs) {
    if (format_of(path) == ".vtk" && !results.outputs.grid) {
      const Outputs around = {{}, grid_around(medium, default_grid_points), {}};
      write_output(path, arguments,
                   compute_results(solver, medium, wavenumber, problem.options, around));
    } else {
      write_output(path, arguments, results);
    }
  }
  if (!arguments.plots.empty()) {
    Painter painter(medium, wavenumber, results.leaves, problem.outputs.grid);
    const Incident& shown = results.incident[arguments.field - 1];
    painter.set_field(shown, solver.solve(std::span(&shown, 1)));
    draw_plots(arguments, painter);
  }
  console.print(arguments.json ? to_json(results).dump() + '\n' : to_text(results));
  if (results.tolerance_met) return success;
  console.error(fmt::format(
      "the error is about {:.1e}, and the tolerance is {:g}. This answer took about {:.0f} MB; a "
      "better one needs a higher --max-memory, or is beyond double precision",
      results.error_estimate(), results.tolerance,
      static_cast<double>(results.summary.memory_bytes) / 1e6));
  return limit_not_met;
}

}  // namespace lipscat::tools
