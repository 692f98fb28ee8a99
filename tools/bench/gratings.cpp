// Gratings, each beside the problem that shows what the period or its length costs.
#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

Case automatic(const Settings& settings, const char* name) {
  Case problem(settings, name);
  problem.options.engine = Engine::automatic;
  return problem;
}

Case at_outputs(Case problem) {
  problem.name += ", at the outputs";
  problem.options.tolerance_at = ToleranceAt::outputs;
  problem.options.points = problem.points;
  return problem;
}

Case at_many_angles(Case problem) {
  constexpr int angles = 90;
  problem.name = "The same at 90 angles";
  for (int k = 1; k < angles; ++k) {
    problem.options.expected.emplace_back(PlaneWave{-std::numbers::pi * k / angles});
  }
  problem.options.field_count = angles;
  return problem;
}

/// The materials and the range of widths of `gratings/wide-deflector`, in no simple order.
Case many_pillars(Case problem) {
  constexpr int pillars = 200;
  constexpr double pitch = 0.5;
  problem.name = "200 pillars in a period of 100 wavelengths";
  problem.medium = Medium().set_period(pillars * pitch);
  problem.medium.add_material(Rectangle::layer(-HUGE_VAL, 0),
                              Material::light(2.1, Polarization::hz));
  for (int k = 0; k < pillars; ++k) {
    const double half = 0.04 + 0.11 * std::fmod(0.37 * k, 1.0);
    problem.medium.add_material(Rectangle{{pitch * k - half, 0}, {pitch * k + half, 0.6}},
                                Material::light(5.8, Polarization::hz));
  }
  problem.options.tolerance = 1e-4;
  problem.exact.clear();
  return at_outputs(std::move(problem));
}

void run_rods(const Settings& settings) {
  compare_cases(
      "A row of rods.",
      std::array{automatic(settings, "glass-disc"), automatic(settings, "gratings/row-of-rods")},
      settings.repeats);
}

void run_angles(const Settings& settings) {
  const Case one = automatic(settings, "gratings/metal-lamellar");
  compare_cases(
      "A scan over the angle.",
      std::array{one, at_many_angles(one), at_outputs(one), at_many_angles(at_outputs(one))},
      settings.repeats);
}

void run_pillars(const Settings& settings) {
  const Case few = automatic(settings, "gratings/wide-deflector");
  compare_cases("A long period.", std::array{few, many_pillars(few)}, settings.repeats);
}

}  // namespace

void run_gratings(const Settings& settings) {
  run_parts(settings, {{"rods", run_rods}, {"angles", run_angles}, {"pillars", run_pillars}});
}

}  // namespace lipscat::bench
