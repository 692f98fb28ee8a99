// The problems in examples/ with their known answers, and timed runs of the solver on them.
#pragma once

#include <fmt/format.h>

#include <lipscat/solver.hpp>

#include "input/problem.hpp"

namespace lipscat::bench {

struct Settings {
  std::filesystem::path source;  ///< the project's folder
  std::vector<std::string> names;
  int threads = 0;
  int repeats = 3;
  bool full = false;

  /// Whether the user asked for this problem or part, or for none in particular.
  bool wants(std::string_view name) const;
};

struct Case {
  Case(const Settings& settings, const std::string& problem_name);

  /// The largest error at the points for the first field, relative to 1 under a plane wave and
  /// otherwise to the largest exact value.
  double error(std::span<const Complex> values) const;

  std::string name;
  double wavenumber = 0;
  Medium medium;
  Options options;  ///< for the first field, on the tree
  std::vector<Point> points;
  std::vector<Complex> exact;  ///< the total field of the first incident field
  double accuracy = 0;         ///< of `exact`
};

struct Run {
  Summary summary;
  std::vector<Complex> values;  ///< of the first field
  double error_estimate = 0;    ///< at the points
  double seconds = 0;           ///< for the mesh, the factorization, all solves and evaluation
  double peak_bytes = 0;
};

/// Solves for `options.expected` and evaluates at the points.
Run run(const Case& problem, const Options& options);

/// The times of several runs of one task.
class Times {
 public:
  void add(double seconds);
  double median() const;

  /// The median, and half of the range as a percentage of it.
  std::string text() const;

 private:
  std::vector<double> sorted_;
};

struct Runs {
  Run last;
  Times times;
};

/// Runs with each of the options in turn, `repeats` times over.
std::vector<Runs> run_interleaved(const Case& problem, std::span<const Options> each, int repeats);

/// A square map of side 1 about the origin, from the values at its cells' centres.
Samples map_of(std::size_t cells, const std::function<Complex(double, double)>& contrast);

/// Prints a table's heading, as Markdown.
void heading(std::string_view title, const std::vector<std::string_view>& columns);

/// Runs the cases in turn, `repeats` times over, and prints their times and errors.
void compare_cases(std::string_view title, std::span<const Case> cases, int repeats);

/// Runs those of a benchmark's named parts that the user wants.
void run_parts(const Settings& settings,
               std::initializer_list<std::pair<const char*, void (*)(const Settings&)>> parts);

void run_speed(const Settings& settings);
void run_engines(const Settings& settings);
void run_large(const Settings& settings);
void run_walls(const Settings& settings);
void run_layers(const Settings& settings);
void run_gratings(const Settings& settings);
void run_elements(const Settings& settings);
void run_scale(const Settings& settings);
void run_accuracy(const Settings& settings);
void run_paper(const Settings& settings);

}  // namespace lipscat::bench
