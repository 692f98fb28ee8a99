// Substrates and guides, each beside the problem that shows what the layers cost.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

/// Rods every half wavelength, that far above the glass if there is any.
Case row_of_rods(Case base, const char* name, std::optional<double> gap) {
  constexpr int rods = 200;
  constexpr double radius = 0.15;
  base.name = name;
  base.medium = {};
  if (gap) base.medium.add(Rectangle::layer(-HUGE_VAL, 0), 1.25);
  for (int k = 0; k < rods; ++k) {
    base.medium.add(Disc{{0.5 * k, radius + gap.value_or(0)}, radius}, 3.0);
  }
  base.exact.clear();
  return base;
}

/// Each layer is a quarter of its own wavelength thick.
Case rod_over_mirror(Case base) {
  constexpr int layers = 200;
  base.name = "A rod over a mirror of 200 layers";
  base.options.tolerance = 1e-4;
  base.medium = Medium().add(Rectangle::layer(-HUGE_VAL, 0), 1.25).add(Disc{{0, 0.3}, 0.2}, 3.0);
  double top = 0;
  for (int k = 0; k < layers; ++k) {
    const double index = k % 2 == 0 ? 2.3 : 1.45;
    base.medium.add(Rectangle::layer(top - 0.25 / index, top), index * index - 1);
    top -= 0.25 / index;
  }
  base.exact.clear();
  return base;
}

}  // namespace

void run_layers(const Settings& settings) {
  constexpr int angles = 100;
  std::vector<Case> cases;
  for (const char* name :
       {"layers/wire-over-mirror", "guides/disc-beside-guide", "layers/ridge-on-glass"}) {
    Case& added = cases.emplace_back(settings, name);
    added.options.engine = Engine::automatic;
    added.options.tolerance_at = ToleranceAt::outputs;
    added.options.points = added.points;
  }
  Case scan = cases[2];
  scan.name = "The same at 100 angles";
  for (int k = 1; k < angles; ++k) {
    scan.options.expected.emplace_back(PlaneWave{-std::numbers::pi * k / angles});
  }
  scan.options.field_count = angles;
  cases.insert(cases.end(), {scan, rod_over_mirror(cases[2]),
                             row_of_rods(cases[2], "200 rods over 100 wavelengths", {}),
                             row_of_rods(cases[2], "The same 0.05 wavelengths above glass", 0.05),
                             row_of_rods(cases[2], "The same on the glass", 0.0)});
  compare_cases("Layers and guides.", cases, settings.repeats);
}

}  // namespace lipscat::bench
