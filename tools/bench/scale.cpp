// Large problems, growth with size and threads, and the other figures of docs/performance.md.
#include "bench/baseline.hpp"
#include "bench/case.hpp"
#include "engines/tree/discretization.hpp"
#include "numerics/dense.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::bench {
namespace {

void row(std::string_view what, const std::string& result) {
  fmt::print("| {} | {} |\n", what, result);
}

std::string cost(const Run& run) {
  return fmt::format("{} nodes, {:.3g} s, {:.2f} GB ({:.2f} predicted)", run.summary.nodes,
                     run.seconds, run.peak_bytes / 1e9,
                     static_cast<double>(run.summary.memory_bytes) / 1e9);
}

/// A solver for five waves: with that many, none of the work is left to the solves.
Options for_many_waves(Options options) {
  options.expected.resize(5, options.expected[0]);
  return options;
}

double product_rate(const Options& options) {
  constexpr detail::Index n = 2000;
  const detail::Call call(options);
  const detail::Matrix a = detail::Matrix::Constant(n, n, {1, 0.5});
  detail::Matrix c = a;
  detail::Stopwatch watch;
  double best = HUGE_VAL;
  for (int i = 0; i < 3; ++i) {
    detail::multiply(c, a, a);
    best = std::min(best, watch.lap());
  }
  return 8.0 * n * n * n / best;
}

/// The operations of dense algebra, over the whole time of the factorization.
double factorization_rate(const Case& problem) {
  const detail::Call call(problem.options);
  detail::tree::TreeDiscretization tree(std::make_shared<detail::Problem>(
      detail::Problem{problem.medium, problem.wavenumber, problem.options}));
  const double before = call.flops();
  detail::Stopwatch watch;
  tree.factor();
  return (call.flops() - before) / watch.lap();
}

void lens(const Settings& settings) {
  const Case problem(settings, "lens");
  const double rate = factorization_rate(problem);
  const double peak = product_rate(problem.options);
  row("lens: the factorization against a complex product of size 2000",
      fmt::format("{:.1f} and {:.1f} Gflop/s: {:.2f}", rate / 1e9, peak / 1e9, rate / peak));
  if (!settings.full) return;
  detail::Stopwatch watch;
  Baseline baseline(support_square(problem.medium, 1e-7), 256, settings.threads);
  baseline.prepare(problem.medium, problem.wavenumber);
  const BaselineResult result =
      baseline.solve(problem.options.expected[0], problem.points, 1e-7, 1500);
  row("the baseline on lens, on a 256² grid",
      fmt::format("{} after {} iterations and {:.0f} s; error {:.0e}",
                  result.converged ? "converged" : "not converged", result.iterations, watch.lap(),
                  problem.error(result.values)));
}

void million(const Settings& settings) {
  const Case problem(settings, "flat-bump");
  Options options = problem.options;
  options.tolerance = 1e-4;
  options.order = 8;
  std::vector<Run> runs;
  for (const int level : {6, 7}) {
    options.level = level;
    runs.push_back(run(problem, options));
    row(fmt::format("flat-bump, order 8, level {}, tolerance 1e-4", level),
        fmt::format("error {:.1e}; {}", problem.error(runs.back().values), cost(runs.back())));
  }
  row("four times the nodes",
      fmt::format("{:.1f} times the time, {:.1f} times the memory",
                  runs[1].seconds / runs[0].seconds, runs[1].peak_bytes / runs[0].peak_bytes));
}

void threads(const Settings& settings) {
  const Case problem(settings, "flat-bump");
  Options options = for_many_waves(problem.options);
  std::array<double, 2> seconds = {};
  for (const int count : {1, 2}) {
    options.threads = count;
    seconds[count - 1] = run(problem, options, settings.repeats).seconds;
  }
  row("flat-bump, five waves, one thread and two",
      fmt::format("{:.3g} s and {:.3g} s: {:.2f} times as fast", seconds[0], seconds[1],
                  seconds[0] / seconds[1]));
}

void grid(const Settings& settings) {
  const Case problem(settings, "flat-bump");
  const Solver solver(problem.medium, problem.wavenumber, problem.options);
  const Fields fields = solver.solve(problem.options.expected);
  const std::vector<double> axis = tools::evenly_spaced(-2, 2, 1000);
  std::vector<Point> points = tools::Grid{axis, axis}.points();
  points.insert(points.begin(), problem.points.begin(), problem.points.end());
  detail::Stopwatch watch;
  const std::vector<Complex> values = fields.total(points);
  row("flat-bump on a 1000 × 1000 grid",
      fmt::format("{:.2f} s, after a factorization of {:.2f} s; error {:.1e}", watch.lap(),
                  solver.summary().factor_seconds, problem.error(values)));
}

void solvers(const Settings& settings) {
  const Case problem(settings, "gaussian");
  Options options = problem.options;
  for (const Method method : {Method::nested, Method::hodlr}) {
    options.solver = method;
    row(fmt::format("gaussian, {}", name(method)), cost(run(problem, options, settings.repeats)));
  }
}

}  // namespace

void run_scale(const Settings& settings) {
  heading("Scale", {"measurement", "result"});
  run_parts(settings, {{"lens", lens},
                       {"million", million},
                       {"threads", threads},
                       {"grid", grid},
                       {"solvers", solvers}});
}

}  // namespace lipscat::bench
