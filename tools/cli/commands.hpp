// The subcommands that work on a problem file.
#pragma once

#include <map>

#include "cli/console.hpp"
#include "input/machine.hpp"
#include "input/problem.hpp"
#include "output/canvas.hpp"

namespace lipscat::tools {

struct Arguments {
  std::string file;
  std::map<std::string, std::string> options;  ///< by the names that `Options::set` takes
  std::string waves;                           ///< one for `solve`, and a list or range for `sweep`
  std::string waves_flag;  ///< the name of the flag that gave them, as "wavelengths"
  std::string polarization;
  bool json = false;
  std::vector<std::string> outputs;
  std::vector<std::string> plots;
  std::string range;
  bool is_logarithmic = false;

  // For `solve`.
  std::vector<std::string> shows;  ///< the kind of each plot
  std::string array;               ///< the one that a .npy file gets
  std::size_t field = 1;           ///< the one that pictures show, counted from 1
  bool dry_run = false;

  // For `sweep`.
  std::string folder;
  bool restart = false;
  bool interpolate = false;

  // For `resonances`, which also takes `shows`, `field` and `dry_run`.
  std::optional<double> least_quality;
  std::optional<double> bloch;
  std::optional<std::size_t> mode;  ///< the resonance that pictures show, counted from 1
};

/// Reads the problem, applies the flags, and connects it to the console.
Problem load_problem(const Arguments& arguments, Console& console, Neighbours neighbours = {});

/// From "a:b", which must not be empty. What is missing is not a number.
std::array<double, 2> parse_ends(std::string_view text);

/// Sets the options that follow from the rest of the problem, and from the machine.
void complete_options(Problem& problem, Neighbours neighbours = {});

/// Writes one of the plots, which `draw` puts on its page.
void draw_plot(const Arguments& arguments, std::size_t index, const Problem& problem,
               const std::function<void(const Page&)>& draw);

/// The wavenumber for one of the values in `Arguments::waves`.
double flagged_wavenumber(const Arguments& arguments, const Problem& problem, double value);

/// That of a single solve. A flag overrides the file.
double wavenumber_of(const Arguments& arguments, const Problem& problem);

/// All of the program, from its arguments to its exit status.
int run_program(int argc, const char* const* argv);

ExitStatus run_modes(const Arguments& arguments, Console& console);
ExitStatus run_resonances(const Arguments& arguments, Console& console);
ExitStatus run_solve(const Arguments& arguments, Console& console);
ExitStatus run_sweep(const Arguments& arguments, Console& console);

}  // namespace lipscat::tools
