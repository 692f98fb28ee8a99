// A rough count of the leaves, without building a mesh. The constants were fitted to the problems
// of `lipscat-bench engines`. Jumps that a function hides are not counted, but then no other engine
// applies.
#include "engines/plane_waves.hpp"
#include "engines/tree/discretization.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::tree {
namespace {

/// The leaves that the waves need. At a tolerance of 1e-6, each spans about 7.5 radians.
double leaves_for_waves(const Problem& problem) {
  constexpr int lines = 48;
  const Rectangle limits = problem.medium.bounds();
  const double phase = 7.5 * std::pow(problem.options.tolerance / 1e-6, 1.0 / 14);
  const double cell =
      extent(limits, 0) * extent(limits, 1) * std::norm(problem.wavenumber) / (lines * lines);
  const std::vector<Complex> contrast = problem.medium.contrast(skewed_grid(limits, lines));
  // A contrast is dropped if it would scatter too little even if it filled the bounds. A weak
  // medium's far field is wanted relative to its own size, so there the mean contrast is the
  // measure.
  double mean = 0;
  for (const Complex q : contrast) mean += std::abs(q) / (lines * lines);
  const double faint =
      budget::dropped * problem.options.tolerance *
      std::min({1.0, 3 * mean, 1 / (budget::typical_green * cell * lines * lines)});
  double sum = 0;
  for (const Complex q : contrast) {
    if (std::abs(q) > faint) sum += std::max(1.0, std::abs(1.0 + q));
  }
  return sum * cell / (phase * phase);
}

/// The leaves along interfaces. A jump J in κ²q along a length P leaves an error of about
/// 2.5e-5 J² P h³, for leaves of side h.
double leaves_for_edges(const Problem& problem) {
  double perimeter = 0;
  double jumps = 0;
  const auto add = [&](double side, Complex jump) {
    perimeter += jump != 0.0 ? side : 0;
    jumps += side * std::norm(problem.wavenumber * problem.wavenumber * jump);
  };
  for (const auto& [region, contrast] : problem.medium.parts()) {
    const Rectangle limits = bounds(region);
    if (const auto value = constant(contrast)) {
      add(1.6 * (extent(limits, 0) + extent(limits, 1)), *value);
    }
    const auto* map = std::get_if<Samples>(&contrast.form());
    if (map == nullptr || map->interpolation != Interpolation::pixels) continue;
    for (std::size_t n = 0; n < map->values.size(); ++n) {
      add(extent(limits, 1) / static_cast<double>(map->rows),
          map->values[n] - (n % map->columns > 0 ? map->values[n - 1] : 0));
      add(extent(limits, 0) / static_cast<double>(map->columns),
          map->values[n] - (n >= map->columns ? map->values[n - map->columns] : 0));
    }
  }
  if (jumps == 0) return 0;
  const double side = std::cbrt(problem.options.tolerance / (2.5e-5 * jumps));
  return std::min(1.7 * perimeter / side, std::pow(problem.size() / side, 2));
}

}  // namespace

Offer offer(const SharedProblem& problem) {
  const double waves = leaves_for_waves(*problem);
  const double edges = leaves_for_edges(*problem);
  return {0.3 + 0.015 * waves * (1 + std::sqrt(waves / 5000)) + 0.007 * edges +
              3e-4 * (waves + edges / 2) * expected_solves(*problem, problem->size() / 2),
          fixed_bytes + 1.1e6 * waves + 3e5 * edges,
          [problem] { return std::make_unique<TreeDiscretization>(problem); }};
}

}  // namespace lipscat::detail::tree
