// Corners, walls and curves, each beside a glass disc so that the machine's speed drops out.
#include "bench/case.hpp"

namespace lipscat::bench {

void run_walls(const Settings& settings) {
  constexpr double kite_width = 3;
  constexpr double wavelengths = 300;
  std::vector<Case> cases;
  for (const char* name : {"glass-disc", "walls/soft-kite", "shapes/hz-square"}) {
    cases.emplace_back(settings, name).options.engine = Engine::automatic;
  }
  Case at_outputs = cases[2];
  at_outputs.name += ", at the outputs";
  at_outputs.options.tolerance_at = ToleranceAt::outputs;
  at_outputs.options.points = at_outputs.points;
  Case large = cases[1];
  large.name = "A soft kite 300 wavelengths across";
  large.wavenumber = 2 * std::numbers::pi * wavelengths / kite_width;
  large.options.tolerance = 1e-6;
  large.exact.clear();
  cases.insert(cases.end(), {at_outputs, large});
  compare_cases("Walls and corners.", cases, settings.repeats);
}

}  // namespace lipscat::bench
