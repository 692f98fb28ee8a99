// Time to an error of 1e-6, against the baseline. The baseline gets the cheapest settings that
// reach that error at the problem's points. lipscat is asked for it as a user would ask.
#include <list>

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
  Rectangle square;
  int grid = 0;
  double residual = 0;
};

/// The loosest residual at which the baseline reaches the goal on one grid, if any does.
std::optional<Tuned> tune_on(const Case& problem, const Rectangle& square, int n,
                             const Settings& settings) {
  Baseline baseline(square, n, settings.threads);
  baseline.prepare(problem.medium, problem.wavenumber);
  const auto reaches = [&](double residual) {
    return problem.error(
               baseline.solve(problem.options.expected[0], problem.points, residual, max_iterations)
                   .values) <= goal;
  };
  if (!reaches(1e-8)) return {};
  double residual = 1e-5;
  while (!reaches(residual)) residual /= 2;
  return Tuned{square, n, residual};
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

/// The baseline's times with some number of threads, for one wave and for all. Those are
/// extrapolated from three.
struct TimedBaseline {
  TimedBaseline(const Tuned& tuned, int threads)
      : baseline(tuned.square, tuned.grid, threads), residual(tuned.residual) {}

  void run(const Case& problem) {
    detail::Stopwatch watch;
    baseline.prepare(problem.medium, problem.wavenumber);
    const double setup = watch.lap();
    result = baseline.solve(problem.options.expected[0], problem.points, residual, max_iterations);
    const double one = watch.lap();
    for (const double angle : {50.0, 170.0}) {
      baseline.solve(PlaneWave::from_degrees(angle), problem.points, residual, max_iterations);
    }
    times[0].add(setup + one);
    times[1].add(setup + waves * (one + watch.lap()) / 3);
  }

  Baseline baseline;
  double residual;
  BaselineResult result;
  std::array<Times, 2> times;
};

void compare_speeds(const Case& problem, const Tuned& tuned, const Settings& settings) {
  std::list<TimedBaseline> baselines;
  for (int threads = settings.threads; threads > 0; threads /= 2) {
    baselines.emplace_back(tuned, threads);
  }
  Options one = problem.options;
  one.engine = Engine::automatic;
  one.tolerance = goal;
  std::array options = {one, one};
  for (int i = 1; i < waves; ++i) options[1].expected.emplace_back(PlaneWave::from_degrees(i));
  std::array<Runs, 2> ours;
  for (int repeat = 0; repeat < settings.repeats; ++repeat) {
    for (TimedBaseline& each : baselines) each.run(problem);
    for (const int k : {0, 1}) {
      ours[k].last = run(problem, options[k]);
      ours[k].times.add(ours[k].last.seconds);
    }
  }
  for (const int k : {0, 1}) {
    const TimedBaseline& theirs = *std::min_element(
        baselines.begin(), baselines.end(),
        [&](const auto& a, const auto& b) { return a.times[k].median() < b.times[k].median(); });
    const double ratio = theirs.times[k].median() / ours[k].times.median();
    fmt::print("| {} | {} | {} | {}², {}, {:.0e} | {} | {}, {:.0e} | {:.3g} times {} |\n",
               problem.name, options[k].expected.size(), theirs.times[k].text(), tuned.grid,
               theirs.result.iterations, problem.error(theirs.result.values), ours[k].times.text(),
               name(ours[k].last.summary.engine), problem.error(ours[k].last.values),
               std::max(ratio, 1 / ratio), ratio > 1 ? "faster" : "slower");
  }
}

}  // namespace

void run_speed(const Settings& settings) {
  heading("Time to a true error of 1e-6. The baseline's 360 waves are extrapolated from three.",
          {"problem", "waves", "baseline", "its grid, iterations, error", "lipscat",
           "its engine, error", "ratio"});
  for (const char* name : {"flat-bump", "cavity", "twenty-bumps", "gaussian"}) {
    if (!settings.wants(name)) continue;
    const Case problem(settings, name);
    const std::optional<Tuned> tuned = tune_baseline(problem, settings);
    if (!tuned) {
      throw std::runtime_error(fmt::format("the baseline does not reach {} on {}", goal, name));
    }
    compare_speeds(problem, *tuned, settings);
  }
}

}  // namespace lipscat::bench
