#include "engines/elements/solutions.hpp"

#include "engines/elements/losses.hpp"
#include "engines/exterior_solution.hpp"
#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/point_sum.hpp"

namespace lipscat::detail::elements {

NearSolution::NearSolution(Piecewise solved, std::shared_ptr<const Space> anchor,
                           std::vector<Incident> fields, ErrorShares shares)
    : solved_(std::move(solved)), anchor_(std::move(anchor)), shares_(std::move(shares)) {
  incident = std::move(fields);
}

/// What the polynomials hold besides the scattered field, negated.
Sampled NearSolution::unscattered(const KnownFields& fields, std::span<const Point> points) const {
  Sampled sum = patches_at(solved_, fields.patches, points);
  const auto subtract = [&](Complex weight, const Incident& field) {
    const Sampled bare = solved_.survey().bare_field_at(field, points);
    for (int c = 0; c < 3; ++c) sum[c] -= weight * bare[c];
  };
  for (const Patch& patch : fields.patches) {
    subtract(patch.weight, Source{patch.position, patch.angle}.field());
  }
  if (fields.fed) subtract(1, *fields.fed);
  return sum;
}

// On a source, two infinite terms cancel if its material is the bare one's. The mean of two
// opposite points then gives the limit, and closer ones agree with that.
void NearSolution::mend_sources(const KnownFields& fields, std::span<const Point> points,
                                Sampled& values) const {
  constexpr double step = 1e-6;  // in radians; its square and rounding over it are both small
  const Problem& problem = solved_.survey().problem();
  for (const Patch& patch : fields.patches) {
    for (Index n = 0; n < std::ssize(points); ++n) {
      if (length(points[n] - patch.position) > 0) continue;
      const Point aside = step / std::abs(problem.wavenumber) * direction_at(1);
      const std::array around = {points[n] + aside, points[n] - aside, points[n] + 0.1 * aside,
                                 points[n] - 0.1 * aside};
      Sampled own = unscattered(fields, around);
      const bool is_finite =
          std::abs(own[0].topRows(2).mean() - own[0].bottomRows(2).mean()) <
          std::max(step * step * 1e3, problem.options.tolerance / 1e2) * std::abs(patch.weight);
      for (int c = 0; c < 3; ++c) {
        values[c](n) = is_finite ? own[c].topRows(2).mean() : Complex(NAN, NAN);
      }
    }
  }
}

Sampled NearSolution::sample(std::span<const Point> points) const {
  Sampled values = solved_.at(points);
  parallel_for(solved_.count(), [&](Index k) {
    const KnownFields fields = known(k);
    if (fields.patches.empty() && !fields.fed) return;
    Sampled rest = unscattered(fields, points);
    mend_sources(fields, points, rest);
    for (int c = 0; c < 3; ++c) values[c].col(k) += rest[c];
  });
  return values;
}

std::vector<Matrix> NearSolution::scattered(std::span<const Point> points, bool gradient,
                                            double /*evaluation_accuracy*/) const {
  return asked_of(sample(points), gradient);
}

Matrix NearSolution::traces() const {
  const Enclosure& enclosure = *solved_.survey().enclosure();
  return enclosure.traces_of(sample(enclosure.points()));
}

RealVector NearSolution::absorbed() const {
  return losses(solved_, [&](Index k) { return known(k); });
}

std::unique_ptr<Solution> NearSolution::combined(const Matrix& weights,
                                                 std::vector<Incident> fields) const {
  return std::make_unique<NearSolution>(solved_.combined(weights), anchor_, std::move(fields),
                                        shares_);
}

std::vector<Matrix> BoundedSolution::scattered(std::span<const Point> points, bool gradient,
                                               double evaluation_accuracy) const {
  return joined_at_zone(
      survey_->zone(), points, gradient, traces_.cols(),
      [&](std::span<const Point> some, bool is_within) {
        if (is_within) return near_->scattered(some, gradient, evaluation_accuracy);
        return field_of_sources(
            survey_->enclosure()->contours()[0].sources_for(traces_), survey_->problem().wavenumber,
            budget::summation * evaluation_accuracy, some, components_for(gradient));
      });
}

Matrix BoundedSolution::fourier(std::span<const double> angles, Point origin) const {
  return fourier_of(survey_->enclosure()->contours()[0].sources_for(traces_),
                    survey_->problem().wavenumber.real(), angles, origin);
}

std::unique_ptr<Solution> BoundedSolution::combined(const Matrix& weights,
                                                    std::vector<Incident> fields) const {
  return std::make_unique<BoundedSolution>(survey_, near_->combined(weights, std::move(fields)),
                                           combine_columns(traces_, weights));
}

RealVector absorbed_shares(const Piecewise& solved, std::span<const RayleighSeries> series) {
  const UnitCell& cell = *solved.survey().problem().cell;
  RealVector shares = losses(
      solved, [](Index) { return KnownFields(); }, cell.stack().power_factor());
  for (Index k = 0; k < shares.size(); ++k) {
    shares[k] /= cell.period() * series[k].orders->incident_power();
  }
  return shares;
}

std::vector<Matrix> CellSolution::total_in_cell(std::span<const Point> points, bool gradient,
                                                double /*evaluation_accuracy*/) const {
  return asked_of(solved_.at(points), gradient);
}

RealVector CellSolution::absorbed_in_cell() const { return absorbed_shares(solved_, series()); }

std::unique_ptr<Solution> CellSolution::picked(const Indices& chosen) const {
  Matrix weights = Matrix::Zero(solved_.count(), std::ssize(chosen));
  std::vector<RayleighSeries> some;
  for (const int k : chosen) {
    weights(k, std::ssize(some)) = 1;
    some.push_back(series()[k]);
  }
  return std::make_unique<CellSolution>(solved_.combined(weights), std::move(some), shares_);
}

}  // namespace lipscat::detail::elements
