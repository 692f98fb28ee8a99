// The power that a source gives off is Im u at its own place, and for a dipole the derivative of
// that along its direction. In a material without loss, the singular part of u is real. So Im u
// solves the Helmholtz equation right through the source, and follows from its values on a circle:
//
//   mean(Im u) = J₀(kρ) Im u(0),   mean(Im u cos θ) = J₁(kρ)/k ∂Im u(0).
#include "api/state.hpp"
#include "medium/copies.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "medium/walls.hpp"
#include "numerics/budget.hpp"
#include "numerics/green.hpp"
#include "numerics/parallel.hpp"

namespace lipscat {
namespace {

using namespace detail;

/// The factor is the imaginary part of a weighted sum of u at some points.
struct PurcellRule {
  std::vector<Point> points;
  std::vector<Complex> weights;
  double variation = 0;  ///< of the material among those points
};

/// A circle so small that J₀ is 1, whatever lies around it. `own` is Im G(0) in the material.
PurcellRule rule_for_source(const Problem& problem, Point position, double wavenumber, double own) {
  constexpr int count = 3;
  constexpr double well_above_rounding = 1e-11;
  const double negligible =
      budget::direct_sum * problem.options.tolerance * std::min(1 / wavenumber, problem.size());
  const double radius =
      std::max(negligible, well_above_rounding * (problem.size() + length(position)));
  const WallFinder walls(problem.medium);
  PurcellRule rule;
  for (int k = 0; k < count; ++k) {
    const Point point = position + radius * direction_at(1 + 2 * pi * k / count);
    if (!walls.is_wall(point)) rule.points.push_back(point);
    // The others would only cancel the field's slope across the circle.
    if (radius == negligible && !rule.points.empty()) break;
  }
  rule.weights.assign(rule.points.size(), 1 / (own * static_cast<double>(rule.points.size())));
  return rule;
}

/// A circle as large as the material allows, since the field's error is divided by its radius.
PurcellRule rule_for_dipole(const Problem& problem, const Dipole& dipole, double wavenumber) {
  // Halfway to the nearest singularity, each point halves the trapezoidal rule's error.
  constexpr int count = 48;
  const Point position = dipole.position;
  double room = 2 / wavenumber;
  for (const PaintedRegion& painted :
       regions_within(problem.medium, inflated({position, position}, room))) {
    for (const Arc& arc : arcs_of(painted.region)) room = std::min(room, arc.distance_to(position));
  }
  PurcellRule rule;
  double radius = room;
  do {  // a graded material, or a map, leaves less
    rule.variation = variation_around(problem.medium, position, (1 - 1e-6) * radius,
                                      std::norm(problem.wavenumber * radius));
    radius /= 2;
  } while (rule.variation > problem.options.tolerance && radius > problem.options.tolerance * room);
  // In the material alone, the derivative of Im u is k²/8κ. And Im (i/4) H₁ is J₁/4.
  const double bessel = 4 * first_hankels(wavenumber * radius).second.imag();
  const Complex factor = 8.0 * problem.wavenumber / (wavenumber * bessel * count);
  for (int k = 0; k < count; ++k) {
    const double turn = 2 * pi * k / count;
    rule.points.push_back(position + radius * direction_at(dipole.angle_radians + turn));
    rule.weights.push_back(factor * std::cos(turn));
  }
  return rule;
}

/// It has no points if the field has no factor.
PurcellRule purcell_rule(const Problem& problem, const Incident& field) {
  const auto sources = point_sources(field);
  if (sources.empty() || std::holds_alternative<PhasedArray>(field)) return {};
  const Point position = sources[0].second.position;
  // A formula may have no value at the source itself.
  const Point beside = position + 1e-12 * problem.size() * direction_at(1);
  const Complex wavenumber =
      problem.wavenumber * std::sqrt(1.0 + problem.medium.contrast({&beside, 1})[0]);
  const auto is_real = [](Complex z) { return std::abs(z.imag()) <= 1e-14 * std::abs(z); };
  const auto a_is_real = [&](Point point) {
    return is_real(a_at(problem.medium, point) * background_a(problem.medium));
  };
  const double own = 0.25 - std::abs(std::arg(wavenumber)) / (2 * pi);
  const auto* dipole = std::get_if<Dipole>(&field);
  if (wavenumber.real() <= 0 || (dipole != nullptr && !is_real(wavenumber))) return {};
  PurcellRule rule = dipole != nullptr
                         ? rule_for_dipole(problem, *dipole, wavenumber.real())
                         : rule_for_source(problem, position, std::abs(wavenumber), own);
  if (!std::all_of(rule.points.begin(), rule.points.end(), a_is_real)) return {};
  for (Complex& weight : rule.weights) weight *= a_at(problem.medium, beside);
  return rule;
}

}  // namespace

std::vector<std::optional<Purcell>> Fields::purcell() const {
  // Each field is evaluated at the points of all in its group, which shares the fixed costs.
  constexpr std::size_t most_points = 96;
  const Problem& problem = *state_->problem;
  const Solution& solution = *state_->solution;
  const Call call(problem.options);
  const std::vector<double> errors = error_estimates_anywhere();
  std::vector<std::optional<Purcell>> all(size());
  for (int next = 0; std::cmp_less(next, size());) {
    Indices group;
    std::vector<PurcellRule> rules;
    std::vector<Point> points;
    for (; std::cmp_less(next, size()) && points.size() < most_points; ++next) {
      PurcellRule rule = purcell_rule(problem, solution.incident[next]);
      if (rule.points.empty()) continue;
      points.insert(points.end(), rule.points.begin(), rule.points.end());
      rules.push_back(std::move(rule));
      group.push_back(next);
    }
    if (group.empty()) continue;
    const Fields some = group.size() == size()
                            ? *this
                            : Fields(std::make_shared<State>(State{state_->problem, state_->summary,
                                                                   solution.columns(group)}),
                                     accuracy_);
    const std::vector<Complex> values = some.scattered(points);
    for (std::size_t k = 0, first = 0; k < group.size(); first += rules[k++].points.size()) {
      const Incident& field = solution.incident[group[k]];
      const std::vector<Complex> incident = incident_field(
          field, problem.medium, (problem.wavenumber / problem.medium.background_index()).real(),
          rules[k].points);
      const double error = errors[group[k]] * problem.scale_of(field).size;
      Purcell found = {0, rules[k].variation};
      for (std::size_t i = 0; i < incident.size(); ++i) {
        const Complex total = incident[i] + values[k * points.size() + first + i];
        found.value += (rules[k].weights[i] * total).imag();
        found.error_estimate += std::abs(rules[k].weights[i]) * error;
      }
      all[group[k]] = found;
    }
  }
  return all;
}

}  // namespace lipscat
