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

std::string cost(const Runs& runs) {
  const Summary& summary = runs.last.summary;
  return fmt::format("{} nodes, {}, {:.2f} GB ({:.2f} predicted)", summary.nodes, runs.times.text(),
                     runs.last.peak_bytes / 1e9, static_cast<double>(summary.memory_bytes) / 1e9);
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
  std::array each = {options, options};
  each[0].level = 6;
  each[1].level = 7;
  const std::vector<Runs> all = run_interleaved(problem, each, settings.repeats);
  for (const int k : {0, 1}) {
    row(fmt::format("flat-bump on a uniform tree of order 8 and level {}", 6 + k),
        fmt::format("error {:.1e}; {}", problem.error(all[k].last.values), cost(all[k])));
  }
}

void threads(const Settings& settings) {
  const Case problem(settings, "flat-bump");
  std::vector each(2, for_many_waves(problem.options));
  each[0].threads = 1;
  each[1].threads = 2;
  const std::vector<Runs> all = run_interleaved(problem, each, settings.repeats);
  row("flat-bump, five waves, one thread and two",
      fmt::format("{} and {}", all[0].times.text(), all[1].times.text()));
}

void grid(const Settings& settings) {
  const Case problem(settings, "flat-bump");
  const Fields fields =
      Solver(problem.medium, problem.wavenumber, problem.options).solve(problem.options.expected);
  const std::vector<double> axis = tools::evenly_spaced(-2, 2, 1000);
  const std::vector<Point> points = tools::Grid{axis, axis}.points();
  Times values;
  Times gradients;
  for (int repeat = 0; repeat < settings.repeats; ++repeat) {
    detail::Stopwatch watch;
    fields.total(points);
    values.add(watch.lap());
    fields.total_gradient(points);
    gradients.add(watch.lap());
  }
  row("flat-bump on a 1000 × 1000 grid: values and gradients",
      fmt::format("{} and {}", values.text(), gradients.text()));
}

void solvers(const Settings& settings) {
  const Case problem(settings, "gaussian");
  std::vector each(2, problem.options);
  each[1].solver = Method::hodlr;
  for (const Runs& runs : run_interleaved(problem, each, settings.repeats)) {
    row(fmt::format("gaussian, {}", name(runs.last.summary.solver)), cost(runs));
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
