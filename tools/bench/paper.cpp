// The numerical section of Ambikasaran, Borges, Imbert-Gerard and Greengard, arXiv 1505.07157.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

/// A row of one of the paper's tables. The error is that at its first point.
struct Printed {
  int nodes;
  double error;
  double seconds;
};

/// Beyond this many nodes the paper's scheme is run with the nested solver, to save time and
/// memory.
constexpr std::size_t most_nodes_for_hodlr = 20'000;

Options papers_scheme(const Case& problem, double tolerance, std::optional<int> level = {}) {
  Options options = problem.options;
  options.tolerance = tolerance;
  options.order = 4;
  options.nodes = NodeFamily::uniform;
  options.level = level;
  if (plan(problem.medium, problem.wavenumber, options).summary.nodes <= most_nodes_for_hodlr)
    options.solver = Method::hodlr;
  return options;
}

Options our_default(const Case& problem, double tolerance) {
  Options options = problem.options;
  options.tolerance = std::min(tolerance, 1e-2);
  return options;
}

std::string cells(const Case& problem, const Run& result) {
  return fmt::format("{} | {:.1e} | {:.3g}", result.summary.nodes,
                     std::abs(result.values[0] - problem.exact[0]), result.seconds);
}

void uniform_grids(const Settings& settings) {
  const Case problem(settings, "gaussian");
  heading("The Gaussian on uniform grids: error at (0.5, 0)",
          {"paper: error", "seconds", "its scheme here: N", "error", "seconds", "solver",
           "order seen"});
  double previous = 0;
  int level = 2;
  for (const Printed row : {Printed{256, 0.8925, 0.14},
                            {1024, 0.1809, 1.16},
                            {4096, 1.0938e-2, 12.93},
                            {16384, 3.1169e-4, 104.1},
                            {65536, 1.43e-5, 844.8},
                            {262144, 8.8874e-7, 6869.7}}) {
    if (!settings.full && row.nodes > 5000) break;
    const Run result = run(problem, papers_scheme(problem, 1e-8, level++));
    const double error = std::abs(result.values[0] - problem.exact[0]);
    fmt::print("| {:.1e} | {} | {} | {} | {} |\n", row.error, row.seconds, cells(problem, result),
               name(result.summary.solver),
               previous > 0 ? fmt::format("{:.1f}", std::log2(previous / error)) : "");
    previous = error;
  }
}

/// Each row asks for the error that the paper printed. Its scheme is run only down to `finest`.
void adaptive(const Settings& settings, const char* problem_name, std::span<const Printed> rows,
              double finest) {
  const Case problem(settings, problem_name);
  heading(fmt::format("Adaptive, {}: error at ({}, {})", problem_name, problem.points[0].x,
                      problem.points[0].y),
          {"paper: N", "error", "seconds", "its scheme here: N", "error", "seconds", "solver",
           "default: N", "error", "seconds"});
  for (const Printed& row : settings.full ? rows : rows.first(1)) {
    std::string theirs = "not run | | |";
    if (std::min(row.error, 1e-2) >= finest && (settings.full || row.nodes < 5000)) {
      const Run result = run(problem, papers_scheme(problem, std::min(row.error, 1e-2)));
      theirs = fmt::format("{} | {}", cells(problem, result), name(result.summary.solver));
    }
    fmt::print("| {} | {:.1e} | {} | {} | {} |\n", row.nodes, row.error, row.seconds, theirs,
               cells(problem, run(problem, our_default(problem, row.error))));
  }
}

void dispersion(const Settings& settings) {
  Case problem(settings, "flat-bump");
  constexpr double side = 3;
  heading(
      "The flat bump with the paper's scheme: error at (0.5, 2) against a converged default run",
      {"κ", "κL = 4", "κL = 2", "κL = 1"});
  for (int level = 3; level <= (settings.full ? 5 : 3); ++level) {
    problem.wavenumber = std::ldexp(4 / side, level);
    const Complex exact = run(problem, our_default(problem, 1e-6)).values[0];
    fmt::print("| {:.3g} |", problem.wavenumber);
    for (int finer = 0; finer < 3; ++finer) {
      Options options = papers_scheme(problem, 1e-5, level + finer);
      options.solver = Method::nested;
      fmt::print(" {:.1e} |", std::abs(run(problem, options).values[0] - exact));
    }
    fmt::print("\n");
  }
}

void convergence(const Settings& settings, const char* problem_name,
                 std::initializer_list<double> tolerances) {
  const Case problem(settings, problem_name);
  heading(fmt::format("{}, with the default scheme: u({}, {})", problem_name, problem.points[0].x,
                      problem.points[0].y),
          {"tolerance", "u", "N", "error", "seconds"});
  for (const double tolerance : tolerances) {
    const Run result = run(problem, our_default(problem, tolerance));
    fmt::print("| {:.0e} | {:.8f} {:+.8f}i | {} |\n", tolerance, result.values[0].real(),
               result.values[0].imag(), cells(problem, result));
    if (!settings.full) break;
  }
}

}  // namespace

void run_paper(const Settings& settings) {
  if (settings.wants("uniform")) uniform_grids(settings);
  if (settings.wants("gaussian")) {
    adaptive(settings, "gaussian",
             std::vector<Printed>{{4096, 1.09e-2, 12.3},
                                  {4864, 7.89e-4, 16.2},
                                  {6400, 2.99e-4, 30.4},
                                  {10240, 4.83e-5, 78.7},
                                  {16384, 1.13e-5, 190.1},
                                  {34816, 2.3e-6, 650.6},
                                  {70912, 7.14e-7, 2350.7},
                                  {138688, 4.25e-8, 7363.4}},
             1e-5);
  }
  if (settings.wants("flat-bump")) {
    adaptive(settings, "flat-bump",
             std::vector<Printed>{{10240, 0.188, 61.8},
                                  {40192, 1.07e-2, 609.2},
                                  {134656, 8.47e-4, 5561.7},
                                  {596224, 2.07e-5, 75861.5}},
             1e-2);
  }
  if (settings.wants("dispersion")) dispersion(settings);
  if (settings.wants("twenty-bumps"))
    convergence(settings, "twenty-bumps", {1e-2, 1e-4, 1e-6, 1e-8});
  if (settings.wants("plasma")) convergence(settings, "plasma", {1e-2, 1e-4, 1e-6});
}

}  // namespace lipscat::bench
