// Time to an error of 1e-6, against the baseline. The baseline gets the cheapest settings that
// reach that error at the problem's points. lipscat is asked for it as a user would ask.
#include "bench/baseline.hpp"
#include "bench/case.hpp"
#include "medium/shapes.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::bench {
namespace {

constexpr double goal = 1e-6;
constexpr int waves = 360;
constexpr int max_iterations = 1500;

struct Tuned {
  int grid = 0;
  int iterations = 0;
  double residual = 0;
  double error = 0;
  double first_seconds = HUGE_VAL;
  double all_seconds = 0;  ///< for all waves, extrapolated
};

/// The baseline on one grid, at the loosest residual that reaches the goal, if any does.
std::optional<Tuned> tune_on(const Case& problem, const Rectangle& square, int n,
                             const Settings& settings) {
  const Incident& first = problem.options.expected[0];
  Tuned best;
  for (int threads = settings.threads; threads > 0; threads /= 2) {
    Baseline baseline(square, n, threads);
    baseline.prepare(problem.medium, problem.wavenumber);
    const auto reaches = [&](double residual) {
      return problem.error(
                 baseline.solve(first, problem.points, residual, max_iterations).values) <= goal;
    };
    if (best.residual == 0) {
      if (!reaches(1e-8)) return {};
      for (best.residual = 1e-5; !reaches(best.residual);) best.residual /= 2;
    }
    for (int i = 0; i < settings.repeats; ++i) {
      detail::Stopwatch watch;
      baseline.prepare(problem.medium, problem.wavenumber);
      const double setup = watch.lap();
      const BaselineResult result =
          baseline.solve(first, problem.points, best.residual, max_iterations);
      const double one = watch.lap();
      if (setup + one >= best.first_seconds) continue;
      for (const double angle : {50.0, 170.0}) {
        baseline.solve(PlaneWave::from_degrees(angle), problem.points, best.residual,
                       max_iterations);
      }
      best = {n,
              result.iterations,
              best.residual,
              problem.error(result.values),
              setup + one,
              setup + waves * (one + watch.lap()) / 3};
    }
  }
  return best;
}

std::optional<Tuned> tune_baseline(const Case& problem, const Settings& settings) {
  const Rectangle square = support_square(problem.medium, 1e-7);
  const double wavelengths =
      problem.wavenumber * detail::extent(square, 0) / (2 * std::numbers::pi);
  for (const int n : {24,  32,  40,  48,  56,  64,  72,  80,  96,  112, 128,
                      144, 160, 192, 224, 256, 288, 320, 384, 448, 512}) {
    if (n < 3 * wavelengths) continue;
    if (const auto tuned = tune_on(problem, square, n, settings)) return tuned;
  }
  return {};
}

}  // namespace

void run_speed(const Settings& settings) {
  heading("Seconds to a true error of 1e-6. The baseline's 360 waves are extrapolated from three.",
          {"problem", "waves", "baseline", "its grid, iterations, residual, error", "lipscat",
           "its engine, error", "ratio"});
  for (const char* name : {"flat-bump", "cavity", "twenty-bumps", "gaussian"}) {
    if (!settings.wants(name)) continue;
    const Case problem(settings, name);
    const std::optional<Tuned> baseline = tune_baseline(problem, settings);
    if (!baseline) {
      throw std::runtime_error(fmt::format("the baseline does not reach {} on {}", goal, name));
    }
    Options options = problem.options;
    options.engine = Engine::automatic;
    options.tolerance = goal;
    for (const int count : {1, waves}) {
      for (int i = 1; i < count; ++i) options.expected.emplace_back(PlaneWave::from_degrees(i));
      const int repeats = count == 1 ? settings.repeats : 1;
      const Run ours = run(problem, options, repeats);
      const double theirs = count == 1 ? baseline->first_seconds : baseline->all_seconds;
      fmt::print(
          "| {} | {} | {:.3g} | {}², {}, {:.0e}, {:.0e} | {:.3g} | {}, {:.0e} | {:.3g} times "
          "{} |\n",
          name, count, theirs, baseline->grid, baseline->iterations, baseline->residual,
          baseline->error, ours.seconds, lipscat::name(ours.summary.engine),
          problem.error(ours.values), std::max(theirs / ours.seconds, ours.seconds / theirs),
          ours.seconds < theirs ? "faster" : "slower");
    }
  }
}

}  // namespace lipscat::bench
