// lipscat: the command line.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <lipscat/error.hpp>

#include "allocator.hpp"
#include "api/option_list.hpp"
#include "cli/commands.hpp"
#include "decimal.hpp"
#include "input/limits.hpp"
#include "output/pictures.hpp"
#include "output/report.hpp"

namespace lipscat::tools {
namespace {

void print_tables(bool json, Console& console) {
  Json list = Json::array();
  std::string text = "order  nodes      largest κL  size (MB)  error (ulps)\n";
  for (const TableInfo& table : compiled_tables()) {
    list.push_back({{"order", table.order},
                    {"node_family", name(table.node_family)},
                    {"max_kappa_l", table.max_kappa_l},
                    {"bytes", table.bytes},
                    {"error_ulps", table.error_ulps}});
    text +=
        fmt::format("{:5}  {:9}  {:10}  {:9.2f}  {:12.3f}\n", table.order, name(table.node_family),
                    table.max_kappa_l, static_cast<double>(table.bytes) / 1e6, table.error_ulps);
  }
  console.print(json
                    ? Json{{"tables", list}}.dump() + '\n'
                    : text + "\nTo add orders, configure with -DLIPSCAT_EXTRA_ORDERS=\"10;20\".\n");
}

/// An option that may be given several times, with one value each.
CLI::Option* add_repeated(CLI::App& command, const char* flag, std::vector<std::string>& values,
                          const char* help) {
  return command.add_option(flag, values, help)->allow_extra_args(false)->type_name("FILE");
}

/// One flag for each of the `keys`, of which only one may be given.
void add_waves(CLI::App& command, Arguments& arguments, std::span<const std::string_view, 3> keys,
               const char* type, const char* help) {
  const std::array helps = {help, "The same, in wavelengths", "The same, in hertz"};
  std::vector<CLI::Option*> earlier;
  for (const std::string_view key : keys) {
    const auto take = [&arguments, key](const std::string& text) {
      arguments.waves = text;
      arguments.waves_flag = key;
    };
    CLI::Option* option =
        command
            .add_option_function<std::string>(fmt::format("--{}", key), take, helps[earlier.size()])
            ->type_name(type);
    for (CLI::Option* other : earlier) option->excludes(other);
    earlier.push_back(option);
  }
}

void add_plots(CLI::App& command, Arguments& arguments, const char* what) {
  add_repeated(command, "--plot", arguments.plots,
               fmt::format("Draw {} as .png, .svg or .pdf; may be repeated", what).c_str());
  command
      .add_option("--range", arguments.range, "The ends of the colour bar, or of the upright axis")
      ->type_name("LOW:HIGH");
  command.add_flag("--log", arguments.is_logarithmic, "Make that scale logarithmic");
}

void add_shared(CLI::App& command, Arguments& arguments, bool& quiet) {
  command.add_option("FILE", arguments.file, "The problem file")->required()->type_name("");
  command.add_flag("--json", arguments.json, "Print the results as one JSON object");
  command.add_flag("-q,--quiet", quiet, "Show no progress and no warnings");
  command.add_option("--field", arguments.field, "The incident field that pictures show, from 1")
      ->transform(decimal())
      ->check(CLI::Range(1, int{limits::incident_fields}).description(""))
      ->type_name("N");
  command.add_option("--polarization", arguments.polarization, "Ez (default) or Hz")
      ->type_name("NAME");
  for (const auto& [option, type, help] : detail::option_list) {
    if (help.empty()) continue;
    std::string flag = fmt::format("--{}", option);
    std::replace(flag.begin(), flag.end(), '_', '-');
    command
        .add_option_function<std::string>(
            flag,
            [&arguments, key = std::string(option)](const std::string& value) {
              arguments.options[key] = value;
            },
            std::string(help))
        ->type_name(std::string(type))
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }
}

CLI::App& add_resonances(CLI::App& app, Arguments& arguments, bool& quiet) {
  CLI::App& command = *app.add_subcommand("resonances", "Find every resonance in a band");
  add_shared(command, arguments, quiet);
  command.get_option("--field")->description("Which of a resonance's modes pictures show, from 1");
  command.get_option("--tolerance")
      ->description(
          "The error allowed in a wavenumber, relative to it: 1e-12 to 1e-2 (default 1e-6)");
  add_waves(command, arguments, measure_list_keys, "BAND", "from:to");
  command.add_option("--least-quality", arguments.least_quality, "From 1 to 1e12 (default: 10)")
      ->type_name("Q");
  command.add_option("--bloch", arguments.bloch, "The wavenumber along x, with a period")
      ->type_name("K");
  add_repeated(command, "-o,--output", arguments.outputs,
               "Write .csv, .npz, .h5 or .json; may be repeated");
  add_plots(command, arguments, "a picture");
  add_repeated(command, "--show", arguments.shows,
               "What each --plot shows (default: poles, or real with --mode)")
      ->type_name("KIND")
      ->check(CLI::IsMember(std::vector<std::string>(resonance_picture_kinds.begin(),
                                                     resonance_picture_kinds.end())));
  command
      .add_option("--mode", arguments.mode,
                  "The resonance that pictures show, by its number in the list")
      ->transform(decimal())
      ->check(CLI::Range(1, int{limits::incident_fields}).description(""))
      ->type_name("N");
  command.add_flag("--dry-run", arguments.dry_run,
                   "Print the expected count and time, without searching");
  command.footer(
      "Examples:\n  lipscat resonances examples/resonances/ring.toml --plot poles.png\n"
      "  lipscat resonances ring.toml --wavelengths 1.5:1.6 --least-quality 1e3 --mode 2 --plot "
      "mode.png");
  return command;
}

int run_command(int argc, const char* const* argv, Console& console) {
  Arguments arguments;
  bool quiet = false;
  CLI::App app("Waves scattered by a penetrable 2D medium: Δu + κ²(1 + q)u = 0.", "lipscat");
  app.set_version_flag("--version", "lipscat " + std::string(version()));
  app.footer(
      "Examples:\n  lipscat solve examples/gaussian.toml --plot field.png\n"
      "  lipscat sweep examples/sweep.toml --plot spectrum.png\n\n"
      "Exit status: 0 success, 2 bad input, 3 tolerance or memory limit not met, 1 otherwise.");

  CLI::App& solve = *app.add_subcommand("solve", "Solve a problem");
  add_shared(solve, arguments, quiet);
  add_waves(solve, arguments, measure_keys, "VALUE", "Instead of the file's");
  add_repeated(solve, "-o,--output", arguments.outputs,
               "Write .npy, .npz, .csv, .h5, .vtk or .json; may be repeated");
  solve.add_option("--array", arguments.array, "The array that a .npy file gets")
      ->type_name("NAME");
  add_plots(solve, arguments, "a picture");
  add_repeated(solve, "--show", arguments.shows, "What each --plot shows, in order (default: real)")
      ->type_name("KIND")
      ->check(CLI::IsMember(std::vector<std::string>(picture_kinds.begin(), picture_kinds.end())));
  solve.add_flag("--dry-run", arguments.dry_run,
                 "Print the engine, its mesh and the predicted costs, without solving");
  solve.footer(
      "Examples:\n  lipscat solve rod.toml --tolerance 1e-8 --output rod.npz\n"
      "  lipscat solve rod.toml --plot field.png --show magnitude --plot mesh.png --show mesh\n"
      "  lipscat solve rod.toml --dry-run --plot medium.png");

  CLI::App& sweep = *app.add_subcommand("sweep", "Solve a problem at many wavenumbers");
  add_shared(sweep, arguments, quiet);
  add_waves(sweep, arguments, measure_list_keys, "LIST", "a,b,c or from:to:count");
  sweep.add_flag("--interpolate", arguments.interpolate,
                 "Solve only the steps that a rational fit needs");
  sweep.add_option("--folder", arguments.folder, "Where each result is kept (default: NAME.sweep)")
      ->type_name("DIR");
  sweep.add_flag("--restart", arguments.restart,
                 "Discard the folder's results instead of resuming");
  add_repeated(sweep, "-o,--output", arguments.outputs,
               "Write .csv, .npz, .h5 or .json; may be repeated");
  add_plots(sweep, arguments, "the cross-sections or the powers");
  sweep.footer(
      "Examples:\n  lipscat sweep rod.toml --wavenumbers 5:20:61 --plot spectrum.png\n"
      "  mpirun -n 4 lipscat sweep rod.toml --wavelengths 0.4,0.5,0.6,0.7");

  const CLI::App& resonances = add_resonances(app, arguments, quiet);

  CLI::App& modes =
      *app.add_subcommand("modes", "List the modes that a problem's layers and leads guide");
  modes.add_option("FILE", arguments.file, "The problem file")->required()->type_name("");
  modes.add_flag("--json", arguments.json, "Print one JSON object");
  modes.add_option("--polarization", arguments.polarization, "Ez (default) or Hz")
      ->type_name("NAME");
  add_waves(modes, arguments, measure_keys, "VALUE", "Instead of the file's");
  add_plots(modes, arguments, "their profiles");
  modes.footer("Example:\n  lipscat modes examples/guides/notched-guide.toml --plot modes.png");

  CLI::App& tables = *app.add_subcommand("tables", "List the orders that are compiled in");
  tables.add_flag("--json", arguments.json, "Print one JSON object");
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? success : bad_input;
  }
  console.set_quiet(quiet);
  if (solve) return run_solve(arguments, console);
  if (sweep) return run_sweep(arguments, console);
  if (resonances) return run_resonances(arguments, console);
  if (modes) return run_modes(arguments, console);
  if (!tables) {
    std::fputs(app.help().c_str(), stderr);
    return bad_input;
  }
  print_tables(arguments.json, console);
  return success;
}

}  // namespace

int run_program(int argc, const char* const* argv) {
  keep_freed_memory();
  ask_for_huge_pages();
  Console console;
  const auto fail = [&](ExitStatus status, std::string_view message) {
    console.error(message);
    return status;
  };
  try {
    return run_command(argc, argv, console);
  } catch (const InvalidInput& error) {
    return fail(bad_input, error.what());
  } catch (const MemoryLimit& error) {
    return fail(limit_not_met, error.what());
  } catch (const std::bad_alloc&) {
    return fail(limit_not_met,
                "the system refused memory; set --max-memory to what is free, or raise ulimit");
  } catch (const Cancelled&) {
    return fail(interrupted, "interrupted; earlier files are as they were");
  } catch (const std::exception& error) {
    return fail(failure, error.what());
  }
}

}  // namespace lipscat::tools
