// Substrates and guides, each beside the problem that shows what the layers cost.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

/// Rods every half wavelength, a twentieth of one above the glass if there is any.
Case row_of_rods(Case base, bool on_glass) {
  constexpr int rods = 200;
  base.name = on_glass ? "The same over glass" : "200 rods over 100 wavelengths";
  base.medium = {};
  if (on_glass) base.medium.add(Rectangle::layer(-HUGE_VAL, 0), 1.25);
  for (int k = 0; k < rods; ++k) base.medium.add(Disc{{0.5 * k, 0.2}, 0.15}, 3.0);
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
  cases.insert(cases.end(), {scan, row_of_rods(cases[2], false), row_of_rods(cases[2], true)});
  compare_cases("Layers and guides.", cases, settings.repeats);
}

}  // namespace lipscat::bench
