// Where the power of a solution goes: into modes and orders, into the half-spaces, into the parts
// and through lines.
#include "api/checks.hpp"
#include "api/state.hpp"
#include "engines/exterior_solution.hpp"
#include "engines/grating_solution.hpp"
#include "medium/cross_section.hpp"
#include "medium/shapes.hpp"
#include "numerics/parallel.hpp"
#include "radiation/flux.hpp"

namespace lipscat {

std::vector<std::vector<GuidedWave>> Fields::guided() const {
  const detail::Problem& problem = *state_->problem;
  std::vector<std::vector<GuidedWave>> all(size());
  const detail::ExteriorSolution* solution = state_->solution->exterior();
  if (solution == nullptr) return all;
  const detail::Call call(problem.options);
  const detail::Matrix amplitudes = solution->guided_amplitudes();
  const std::vector<GuidedMode> modes = problem.exterior->all_modes();
  for (detail::Index j = 0; j < amplitudes.cols(); ++j) {
    for (detail::Index m = 0; m < amplitudes.rows(); ++m) {
      const detail::StackMode& mode = problem.exterior->mode(modes[m]);
      all[j].push_back({problem.exterior->described(modes[m]), amplitudes(m, j),
                        std::norm(amplitudes(m, j)) * mode.power / solution->unit_of_power(j)});
    }
  }
  return all;
}

std::vector<Complex> Fields::scattering_matrix() const {
  const auto& exterior = state_->problem->exterior;
  const std::vector<GuidedMode> modes =
      exterior ? exterior->all_modes() : std::vector<GuidedMode>();
  const std::vector<Incident>& fed = state_->solution->incident;
  detail::require(
      std::equal(fed.begin(), fed.end(), modes.begin(), modes.end(), detail::same_field),
      "a scattering matrix needs one field for each of the medium's ", modes.size(),
      " modes, in their order; these are ", fed.size(), " other fields");
  std::vector<Complex> matrix;
  for (const std::vector<GuidedWave>& waves : guided()) {
    for (const GuidedWave& wave : waves) {
      matrix.push_back(wave.normalized());
    }
  }
  return matrix;
}

std::vector<std::vector<DiffractedOrder>> Fields::orders() const {
  std::vector<std::vector<DiffractedOrder>> all(size());
  const detail::GratingSolution* grating = state_->solution->grating();
  for (std::size_t j = 0; j < size() && grating != nullptr; ++j) {
    all[j] = grating->series()[j].diffracted();
  }
  return all;
}

std::vector<std::optional<PowerShares>> Fields::power_shares() const {
  if (const detail::GratingSolution* grating = state_->solution->grating()) {
    const std::vector<PowerShares> shares = grating->shares();
    return {shares.begin(), shares.end()};
  }
  const auto& exterior = state_->problem->exterior;
  std::vector<std::optional<PowerShares>> all(size());
  for (std::size_t j = 0; j < size() && exterior && exterior->is_bare(); ++j) {
    if (const auto* wave = std::get_if<PlaneWave>(&state_->solution->incident[j])) {
      all[j] =
          detail::shares_of(exterior->layers().stack(), detail::direction_at(wave->angle_radians));
    }
  }
  return all;
}

std::vector<std::optional<double>> Fields::absorbed_power() const {
  const detail::Problem& problem = *state_->problem;
  std::vector<std::optional<double>> all(size());
  const detail::ExteriorSolution* solution = state_->solution->exterior();
  if (solution == nullptr) return all;
  const detail::Call call(problem.options);
  const detail::RealVector absorbed = solution->absorbed();
  for (detail::Index j = 0; j < absorbed.size(); ++j) {
    if (!problem.reports_absorption_of(solution->incident[j])) continue;
    all[j] = absorbed[j] / problem.wavenumber.real() / solution->unit_of_power(j);
  }
  return all;
}

std::vector<Flux> Fields::flux(std::span<const Segment> lines) const {
  const detail::Problem& problem = *state_->problem;
  const detail::Call call(problem.options);
  const std::vector<Incident>& fields = state_->solution->incident;
  for (const auto& [from, to] : lines) {
    detail::require_within_reach(problem, std::array{from, to});
    const double size = detail::length(detail::operator-(to, from));
    for (const Incident& field : fields) {
      for (const auto& [weight, source] : detail::point_sources(field)) {
        constexpr double rounding = 1e-12;
        detail::require(size == 0 || detail::Arc::segment(from, to).distance_to(source.position) >
                                         rounding * size,
                        "the line from ", from, " to ", to, " passes through the source at ",
                        source.position, ", where the flux has no value; move one of them");
      }
    }
  }
  const auto errors = [&](std::span<const Point> points) {
    std::vector<double> own =
        problem.judges_outputs() ? error_estimates(points) : error_estimates_anywhere();
    for (std::size_t j = 0; j < own.size(); ++j) own[j] *= problem.scale_of(fields[j]).size;
    return own;
  };
  const auto sampled = [&](std::span<const Point> points) {
    detail::Sampled field = detail::zero_samples(std::ssize(points), std::ssize(fields));
    const std::vector<Complex> values = total(points);
    const std::vector<Gradient> gradients = total_gradient(points);
    for (detail::Index n = 0; n < field[0].size(); ++n) {
      field[0](n) = values[n];
      field[1](n) = gradients[n][0];
      field[2](n) = gradients[n][1];
    }
    return field;
  };
  return detail::flux_through(
      lines, {problem.medium, problem.wavenumber, sampled, std::ssize(fields), errors});
}

}  // namespace lipscat
