// Large problems and long series of small ones, with the automatic choice of engine.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

constexpr double turn = 2 * std::numbers::pi;

Case automatic_case(const Settings& settings, const std::string& name) {
  Case problem(settings, name);
  problem.options.engine = Engine::automatic;
  return problem;
}

void print_row(std::string_view title, const Case& problem) {
  const Run result = run(problem, problem.options);
  const Summary& summary = result.summary;
  fmt::print("| {} | {:.0e} | {} | {} | {:.3g} | {:.2g} ({:.2g}) | {:.0e}{} |\n", title,
             problem.options.tolerance, name(summary.engine), summary.unknowns, result.seconds,
             result.peak_bytes / 1e9, static_cast<double>(summary.memory_bytes) / 1e9,
             summary.error_estimate, summary.tolerance_met ? "" : ", missed");
}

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
    print_row(fmt::format("{} rods", columns * rows), problem);
  }
}

void time_lenses(const Settings& settings) {
  for (const char* lens : {"grid/lens-200", "grid/lens-500"})
    print_row(lens, automatic_case(settings, lens));
}

void time_polygon(const Settings& settings) {
  constexpr int sides = 2000;
  Case problem = automatic_case(settings, "glass-disc");
  Polygon polygon;
  for (int i = 0; i < sides; ++i)
    polygon.vertices.push_back(
        {0.4 * std::cos(turn * i / sides), 0.4 * std::sin(turn * i / sides)});
  problem.medium = Medium::from_contrast(polygon, 1.25);
  print_row("glass-disc as a 2000-gon", problem);
}

/// Visible light on the two wires, whose lengths are in nanometres.
void time_spectrum(const Settings& settings) {
  constexpr int steps = 200;
  Case problem = automatic_case(settings, "shapes/plasmon-gap");
  problem.options.tolerance = 1e-6;
  double seconds = 0;
  double worst = 0;
  for (int step = 0; step < steps; ++step) {
    problem.wavenumber = turn / std::lerp(350, 750, step / (steps - 1.0));
    const Run result = run(problem, problem.options);
    seconds += result.seconds;
    worst = std::max(worst, result.summary.error_estimate);
  }
  fmt::print("| plasmon-gap at {} wavelengths | 1e-06 | | | {:.3g} | | {:.0e} |\n", steps, seconds,
             worst);
}

/// Microwave imaging: skin, fat and a gland in a bath, with a ring of antennas within the map.
void time_imaging(const Settings& settings) {
  constexpr std::size_t cells = 225;
  constexpr int antennas = 16;
  constexpr double bath = 25;
  Case problem = automatic_case(settings, "gaussian");
  Samples map;
  map.rows = map.columns = cells;
  for (std::size_t j = 0; j < cells; ++j) {
    for (std::size_t i = 0; i < cells; ++i) {
      const double x = (static_cast<double>(i) + 0.5) / cells - 0.5;
      const double y = (static_cast<double>(j) + 0.5) / cells - 0.5;
      const double r = std::hypot(x / 0.38, y / 0.32);
      const bool gland = r < 0.7 && std::sin(23 * x + 1) * std::sin(19 * y) > 0.3;
      Complex permittivity = gland ? Complex(55, 20) : Complex(3, 0.2);
      if (r > 0.94) permittivity = r > 1 ? bath : Complex(38, 12);
      map.values.push_back(permittivity / bath - 1.0);
    }
  }
  problem.medium = Medium::from_contrast(Rectangle{{-0.5, -0.5}, {0.5, 0.5}}, map);
  problem.wavenumber = 4 * turn;
  problem.options.tolerance = 1e-5;
  problem.options.expected.clear();
  for (int i = 0; i < antennas; ++i)
    problem.options.expected.emplace_back(
        PointSource{{0.45 * std::cos(turn * i / antennas), 0.45 * std::sin(turn * i / antennas)}});
  print_row("A 225² map of tissues, with 16 sources in its bath", problem);
}

}  // namespace

void run_large(const Settings& settings) {
  heading("Large problems, with the automatic choice.",
          {"problem", "tolerance", "engine", "unknowns", "seconds", "GB (predicted)", "estimate"});
  run_parts(settings, {{"rods", time_rods},
                       {"lenses", time_lenses},
                       {"polygon", time_polygon},
                       {"spectrum", time_spectrum},
                       {"imaging", time_imaging}});
}

}  // namespace lipscat::bench
