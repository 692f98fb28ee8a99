// Maps and paintings of rectangles, with the automatic choice.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

Case judged_at_outputs(Case problem) {
  problem.options.engine = Engine::automatic;
  problem.options.tolerance_at = ToleranceAt::outputs;
  problem.options.points = problem.points;
  return problem;
}

void time_examples(const Settings& settings) {
  std::vector<Case> cases;
  for (const char* name : {"maps/skull", "maps/grey-design", "maps/rubble-in-soil",
                           "maps/graded-block", "maps/slanted-hologram", "maps/mode-converter"}) {
    cases.push_back(judged_at_outputs({settings, name}));
  }
  for (const char* name : {"maps/glass-pixels", "maps/source-in-map"}) {
    Case& added = cases.emplace_back(settings, name);
    added.options.engine = Engine::automatic;
    added.name += ", anywhere";
  }
  compare_cases("Maps.", cases, settings.repeats);
}

/// Speckled tissue within a ring of bone, in water, with ten pixels to a wavelength.
Case head_of(const Settings& settings, std::size_t cells) {
  const double side = static_cast<double>(cells) / 10;
  const auto is_bone = [](double x, double y) {
    return std::abs(std::hypot(x / 0.46, y / 0.38) - 0.95) < 0.05;
  };
  const auto speckle = [&](double x, double y) {
    return std::hypot(x / 0.46, y / 0.38) < 1
               ? std::sin(3.1 * side * x + 2 * std::sin(2.3 * side * y))
               : 0;
  };
  const Samples contrast = map_of(cells, [&](double x, double y) {
    return std::pow(is_bone(x, y) ? Complex(0.55, 0.02) : 1 + 0.03 * speckle(x, y), 2) - 1.0;
  });
  const Samples a = map_of(cells, [&](double x, double y) {
    return 1 / (is_bone(x, y) ? 1.9 : 1 + 0.04 * speckle(y, x));
  });
  Case problem(settings, "maps/skull");
  problem.name =
      fmt::format("A {}² map of index and density, {:.0f} wavelengths wide", cells, side);
  problem.medium =
      Medium().add_material(Rectangle{{-side / 2, -side / 2}, {side / 2, side / 2}}, {contrast, a});
  for (Point& point : problem.points) point = {point.x * side / 12, point.y * side / 12};
  problem.options.tolerance = 1e-2;
  problem.exact.clear();
  return judged_at_outputs(problem);
}

void time_tissue(const Settings& settings) {
  compare_cases("A large map, and a tenth of its area.",
                std::array{head_of(settings, 221), head_of(settings, 700)}, settings.repeats);
}

}  // namespace

void run_elements(const Settings& settings) {
  run_parts(settings, {{"examples", time_examples}, {"tissue", time_tissue}});
}

}  // namespace lipscat::bench
