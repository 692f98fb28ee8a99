#include "engines/change_of_variable.hpp"

#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

bool can_integrate(const MaterialRule& rule, std::span<const Incident> fields) {
  return std::all_of(fields.begin(), fields.end(), [&](const Incident& field) {
    for (const auto& weighted : point_sources(field)) {
      const Point source = weighted.second.position;
      const auto is_near = [&](Point point) { return length(point - source) < rule.clearance; };
      if (std::any_of(rule.points.begin(), rule.points.end(), is_near)) return false;
    }
    return has_gradient(field);
  });
}

Refusal refusal_for(const Liouville::Flaw& flaw) {
  return Refusal(
      text("needs a permeability, a density or a permittivity in Hz to be smooth and to join its "
           "surroundings without a jump or a kink, and finds one near ",
           flaw.place, " (let it fade out, or use constant shells)"),
      flaw.part);
}

/// What rounding leaves of a jump is no reason to refuse. The estimate shows it.
constexpr double harmless_jump = 1e-9;

SharedProblem without_plain_jump(SharedProblem problem) {
  const double tolerance = std::max(harmless_jump, problem->options.tolerance);
  if (const auto flaw = Liouville::plain_jump(problem->medium, tolerance)) throw refusal_for(*flaw);
  return problem;
}

}  // namespace

ChangeOfVariable::ChangeOfVariable(SharedProblem problem)
    : problem_(without_plain_jump(std::move(problem))),
      gradation_(problem_->medium),
      rule_(rule_if_needed()),
      magnification_(magnification_at(problem_->only_expected()
                                          ? least_steepness(problem_->options.expected)
                                          : std::abs(problem_->wavenumber))),
      liouville_(problem_->medium, fitting_tolerance()) {
  require_smooth();
  Problem changed = {liouville_.transformed(problem_->wavenumber), problem_->wavenumber,
                     problem_->options};
  const double tolerance = (1 - budget::change_of_variable) * problem_->options.tolerance;
  // The last digits cost most, and are not worth it if the tolerance will be missed all the same.
  constexpr double affordable = 30 * budget::tightest;
  const double needed = tolerance / magnification_;
  changed.options.tolerance =
      needed < budget::tightest / 10 ? affordable : std::max(needed, budget::tightest / 2);
  changed.options.expected = transformed(problem_->options.expected);
  // The far field may be integrated from the field all over the medium.
  changed.options.tolerance_at = ToleranceAt::anywhere;
  changed.probing = problem_->probing;
  changed.least_steepness = 1 / gradation_.length;
  changed.judges_far_field = !rule_ && problem_->wavenumber.imag() == 0;
  // The second derivative of a fit that is good to rounding, over that of the function.
  constexpr double laplacian_noise = 1e-8;
  changed.contrast_noise = laplacian_noise / std::norm(problem_->wavenumber * gradation_.length);
  changed_ = std::make_shared<const Problem>(std::move(changed));
}

std::optional<MaterialRule> ChangeOfVariable::rule_if_needed() const {
  // Above this, the far field is no small part of the density that it is summed from.
  constexpr double weak = 0.3;
  const double wavenumber = problem_->wavenumber.real();
  if (problem_->wavenumber.imag() != 0 ||
      std::min(wavenumber * gradation_.length, wavenumber * wavenumber * gradation_.area) > weak) {
    return {};
  }
  std::optional<MaterialRule> rule = trapezoidal_rule(
      problem_->medium, wavenumber, budget::integration * problem_->options.tolerance);
  return rule && can_integrate(*rule, problem_->options.expected) ? rule : std::nullopt;
}

const MaterialRule* ChangeOfVariable::rule_for(std::span<const Incident> fields) const {
  return rule_ && can_integrate(*rule_, fields) ? &*rule_ : nullptr;
}

// The field is divided by w, and so may its source be. The rule multiplies its gradient by a = w².
// An error varies over the same length as w, and the gradient may be far less steep than that.
double ChangeOfVariable::magnification_at(double steepness) const {
  return std::pow(gradation_.least, -2) * (rule_ ? gradation_.largest : 1) *
         std::max(1.0, 1 / (steepness * gradation_.length));
}

// Without the rule, a source's far field is the small difference that it makes to its own.
double ChangeOfVariable::least_steepness(std::span<const Incident> fields) const {
  const Complex wavenumber = problem_->wavenumber;
  if (!rule_ && wavenumber.imag() == 0) return wavenumber.real();
  double least = HUGE_VAL;
  for (const Incident& field : fields) {
    least = std::min(least, incident_steepness(field, wavenumber, problem_->medium));
  }
  return least;
}

double ChangeOfVariable::fitting_tolerance() const {
  const Complex wavenumber = problem_->wavenumber;
  const double far_field =
      !rule_ && wavenumber.imag() == 0 ? std::norm(wavenumber) * gradation_.area : 1;
  return budget::integration * problem_->options.tolerance *
         std::min(1 / magnification_, far_field);
}

void ChangeOfVariable::require_smooth() const {
  const double allowed =
      budget::accepted * budget::change_of_variable * problem_->options.tolerance;
  if (liouville_.error() / std::pow(gradation_.least, 2) <= std::max(harmless_jump, allowed)) {
    return;
  }
  if (gradation_.pole) {
    throw Refusal(
        text("finds that a permeability, a density or a permittivity in Hz passes through "
             "zero without loss near ",
             gradation_.pole->first, ", where the field is singular (give it some loss)"),
        gradation_.pole->second);
  }
  throw refusal_for(liouville_.flaw());
}

std::vector<Incident> ChangeOfVariable::transformed(std::span<const Incident> fields) const {
  std::vector<Incident> result;
  result.reserve(fields.size());
  for (const Incident& field : fields) {
    if (const auto* dipole = std::get_if<Dipole>(&field)) {
      const Jet root = liouville_.root_at({&dipole->position, 1})[0];
      const double slope = std::abs(root.gradient[0]) + std::abs(root.gradient[1]);
      require_able(std::abs(root.value - 1.0) + slope / std::abs(problem_->wavenumber) <=
                       budget::integration * problem_->options.tolerance,
                   "cannot do the dipole at ", dipole->position,
                   ", where a permeability, a density or a permittivity in Hz is graded");
    }
    result.push_back(liouville_.transformed(field));
  }
  return result;
}

double ChangeOfVariable::error_from(double error, std::span<const Incident> fields) const {
  return magnification_at(least_steepness(fields)) * (error + liouville_.error());
}

}  // namespace lipscat::detail
