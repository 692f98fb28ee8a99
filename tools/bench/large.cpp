// Large problems and long series of small ones, with the automatic choice of engine.
#include <lipscat/map_solver.hpp>

#include "bench/case.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::bench {
namespace {

constexpr double turn = 2 * std::numbers::pi;

Case automatic_case(const Settings& settings, const std::string& name) {
  Case problem(settings, name);
  problem.options.engine = Engine::automatic;
  return problem;
}

void print_row(std::string_view title, const Case& problem, const Settings& settings) {
  const auto [last, times] = run_interleaved(problem, {&problem.options, 1}, settings.repeats)[0];
  const Summary& summary = last.summary;
  fmt::print("| {} | {:.0e} | {} | {} | {} | {:.2g} ({:.2g}) | {:.0e}{} |\n", title,
             problem.options.tolerance, name(summary.engine), summary.unknowns, times.text(),
             last.peak_bytes / 1e9, static_cast<double>(summary.memory_bytes) / 1e9,
             summary.error_estimate, summary.tolerance_met ? "" : ", missed");
}

std::vector<Point> ring(double radius, int count, double start = 0) {
  std::vector<Point> points;
  points.reserve(count);
  for (int i = 0; i < count; ++i) {
    points.push_back(
        {radius * std::cos(start + turn * i / count), radius * std::sin(start + turn * i / count)});
  }
  return points;
}

constexpr Rectangle map_region = {{-0.5, -0.5}, {0.5, 0.5}};

/// The crystal of the examples, with its waveguide along the middle row.
void time_rods(const Settings& settings) {
  Case problem = automatic_case(settings, "shapes/crystal");
  problem.options.tolerance = 1e-4;
  for (const auto& [columns, rows] : {std::pair(20, 20), std::pair(50, 80)}) {
    problem.medium = Medium();
    for (int i = 0; i < columns; ++i) {
      for (int j = 0; j <= rows; ++j) {
        if (j != rows / 2) problem.medium.add(Disc{{1.0 * i, 1.0 * j}, 0.2}, 7.9);
      }
    }
    print_row(fmt::format("{} rods", columns * rows), problem, settings);
  }
  // No two of these are equal, so each needs its own scattering matrix.
  constexpr int side = 20;
  problem.medium = Medium();
  for (int n = 0; n < side * side; ++n) {
    const int row = n / side;
    const int column = n % side;
    const auto scatter = [&](double step) { return 0.1 * std::remainder(step * n, 1); };
    problem.medium.add(Disc{{column + scatter(std::numbers::sqrt2), row + scatter(std::numbers::e)},
                            0.2 + scatter(std::numbers::phi)},
                       7.9);
  }
  print_row("400 rods of unequal sizes and places", problem, settings);
}

void time_lenses(const Settings& settings) {
  for (const char* lens : {"grid/lens-200", "grid/lens-500"}) {
    print_row(lens, automatic_case(settings, lens), settings);
  }
}

void time_polygon(const Settings& settings) {
  constexpr int sides = 2000;
  Case problem = automatic_case(settings, "glass-disc");
  problem.medium = Medium::from_contrast(Polygon{ring(0.4, sides)}, 1.25);
  print_row("glass-disc as a 2000-gon", problem, settings);
}

/// Visible light on the two wires, whose lengths are in nanometres.
void time_spectrum(const Settings& settings) {
  constexpr int steps = 200;
  Case problem = automatic_case(settings, "shapes/plasmon-gap");
  problem.options.tolerance = 1e-6;
  Times times;
  double worst = 0;
  for (int repeat = 0; repeat < settings.repeats; ++repeat) {
    double seconds = 0;
    for (int step = 0; step < steps; ++step) {
      problem.wavenumber = turn / std::lerp(350, 750, step / (steps - 1.0));
      const Run result = run(problem, problem.options);
      seconds += result.seconds;
      worst = std::max(worst, result.summary.error_estimate);
    }
    times.add(seconds);
  }
  fmt::print("| plasmon-gap, in a sweep of {} steps | 1e-06 | boundary | | {} | | {:.0e} |\n",
             steps, times.text(), worst);
}

/// Microwave imaging: skin, fat and a gland in a bath, with a ring of antennas within the map.
void time_imaging(const Settings& settings) {
  constexpr double bath = 25;
  Case problem = automatic_case(settings, "gaussian");
  problem.medium = Medium::from_contrast(
      map_region, map_of(225, [&](double x, double y) {
        const double r = std::hypot(x / 0.38, y / 0.32);
        const bool gland = r < 0.7 && std::sin(23 * x + 1) * std::sin(19 * y) > 0.3;
        Complex permittivity = gland ? Complex(55, 20) : Complex(3, 0.2);
        if (r > 0.94) permittivity = r > 1 ? bath : Complex(38, 12);
        return permittivity / bath - 1.0;
      }));
  problem.wavenumber = 4 * turn;
  problem.options.tolerance = 1e-5;
  problem.options.expected.clear();
  for (const Point antenna : ring(0.45, 16)) {
    problem.options.expected.emplace_back(PointSource{antenna});
  }
  print_row("A 225² map of tissues, with 16 sources in its bath", problem, settings);
}

/// One step of steepest descent: every cell changes, and the misfit and its gradient are found
/// anew.
void time_step(const Settings& settings) {
  constexpr double tolerance = 1e-4;
  constexpr double largest_change = 0.01;
  Samples map = map_of(128, [](double x, double y) {
    return (std::hypot(x / 0.42, y / 0.34) < 1 ? 0.1 : 0) +
           (std::hypot(x + 0.15, y - 0.05) < 0.11 ? 0.15 : 0);
  });
  std::vector<Incident> sources;
  for (const Point place : ring(1, 16)) sources.emplace_back(PointSource{place});
  const std::vector<Point> receivers = ring(0.9, 64, 0.05);
  MapSolver solver(Medium::from_contrast(map_region, map), 10 * turn, sources,
                   {.tolerance = tolerance, .threads = settings.threads});
  const auto misfit_gradient = [&] {
    return solver.sensitivity(receivers).adjoint(solver.fields().scattered(receivers));
  };
  std::vector<Complex> gradient = misfit_gradient();
  Times times;
  for (int repeat = 0; repeat < settings.repeats; ++repeat) {
    double peak = 0;
    for (const Complex value : gradient) peak = std::max(peak, std::abs(value));
    for (std::size_t n = 0; n < gradient.size(); ++n) {
      map.values[n] -= largest_change / peak * gradient[n].real();
    }
    detail::Stopwatch watch;
    solver.update(map.values);
    gradient = misfit_gradient();
    times.add(watch.lap());
  }
  const Summary summary = solver.fields().summary();
  fmt::print(
      "| A step of misfit and gradient on a 128² map | {:.0e} | grid | {} | {} | | {:.0e} |\n",
      tolerance, summary.unknowns, times.text(), summary.error_estimate);
}

}  // namespace

void run_large(const Settings& settings) {
  heading("Large problems, with the automatic choice.",
          {"problem", "tolerance", "engine", "unknowns", "time", "GB (predicted)", "estimate"});
  run_parts(settings, {{"rods", time_rods},
                       {"lenses", time_lenses},
                       {"polygon", time_polygon},
                       {"spectrum", time_spectrum},
                       {"imaging", time_imaging},
                       {"step", time_step}});
}

}  // namespace lipscat::bench
