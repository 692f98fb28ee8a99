#include "engines/plane_waves.hpp"

#include <algorithm>

#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "numerics/budget.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail {
namespace {

double angle_of(const Incident& field) { return std::get<PlaneWave>(field).angle_radians; }

/// Takes an odd number of evenly spaced plane waves to each of `fields`. Dirichlet's kernel
/// interpolates them once their phases are those at the centre.
Matrix interpolation_weights(std::span<const Incident> basis, std::span<const Incident> fields,
                             Complex wavenumber, Point center) {
  const auto count = static_cast<double>(basis.size());
  const auto ahead = [&](const Incident& field) {
    return dot(center, direction_at(angle_of(field)));
  };
  Matrix weights(basis.size(), fields.size());
  for (Index j = 0; j < weights.cols(); ++j) {
    for (Index m = 0; m < weights.rows(); ++m) {
      const double half = std::remainder(angle_of(fields[j]) - angle_of(basis[m]), 2 * pi) / 2;
      const double kernel = half == 0 ? 1 : std::sin(count * half) / (count * std::sin(half));
      weights(m, j) =
          kernel * std::exp(Complex(0, ahead(fields[j]) - ahead(basis[m])) * wavenumber);
    }
  }
  return weights;
}

/// Solutions that are sums of others. Few values are wanted of most, so it is the values of the
/// basis that are summed, and not its far longer columns.
class Mixture final : public Solution {
 public:
  Mixture(std::unique_ptr<const Solution> basis, Matrix weights)
      : basis_(std::move(basis)), weights_(std::move(weights)) {
    accuracy = basis_->accuracy;
  }

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override {
    std::vector<Matrix> sums(gradient ? 2 : 1, Matrix::Zero(std::ssize(points), weights_.cols()));
    in_batches(*basis_, most_values, std::ssize(points), [&](const Solution& part, Index first) {
      const std::vector<Matrix> values = part.scattered(points, gradient, evaluation_accuracy);
      for (std::size_t c = 0; c < sums.size(); ++c) {
        multiply(sums[c], values[c], weights_.middleRows(first, values[c].cols()), 1);
      }
    });
    return sums;
  }

  Matrix fourier(std::span<const double> angles, Point origin) const override {
    return product(basis_->fourier(angles, origin), weights_);
  }

  // Power is not linear in the field, so this takes the columns themselves.
  RealVector absorbed() const override {
    RealVector power = RealVector::Zero(weights_.cols());
    if (basis_->absorbed().isZero(0)) return power;
    in_batches(*this, most_values, basis_->column_size(), [&](const Solution& part, Index first) {
      power.segment(first, std::ssize(part.incident)) =
          &part == this ? expanded()->absorbed() : part.absorbed();
    });
    return power;
  }

  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override {
    return basis_->combined(product(weights_, weights), std::move(fields));
  }

  Index column_size() const override { return weights_.rows(); }
  Index expanded_column_size() const override { return basis_->column_size(); }

  double error_fraction_at(std::span<const Point> points) const override {
    return basis_->error_fraction_at(points);
  }

 private:
  /// One step's arrays then take a few times 32 MB.
  static constexpr Index most_values = 2'000'000;

  std::unique_ptr<const Solution> basis_;
  Matrix weights_;
};

/// Combining solutions has a cost too, so there must be this many times more fields than solves.
constexpr double worthwhile = 1.2;

bool are_many_plane_waves(const Problem& problem, std::span<const Incident> fields) {
  constexpr std::size_t fewest_fields = 12;
  return fields.size() >= fewest_fields && problem.wavenumber.imag() == 0 && !problem.exterior &&
         std::all_of(fields.begin(), fields.end(), [](const Incident& field) {
           return std::holds_alternative<PlaneWave>(field);
         });
}

int basis_size(const Problem& problem, double radius, double aim) {
  return 2 * bandwidth(problem.wavenumber.real() * radius, budget::angles * aim) + 1;
}

}  // namespace

double expected_solves(const Problem& problem, double radius) {
  if (problem.varying_map || !are_many_plane_waves(problem, problem.options.expected)) {
    return problem.field_count();
  }
  return std::min(problem.field_count(),
                  worthwhile * basis_size(problem, radius, problem.options.tolerance));
}

std::unique_ptr<Solution> solve_by_interpolation(const Problem& problem,
                                                 const Discretization& discretization,
                                                 std::span<const Incident> fields) {
  // The errors of the basis vary smoothly with the angle, or else add up like random ones, and the
  // squares of the weights add up to one.
  constexpr double error_growth = 1.1;
  constexpr int check_lines = 6;
  if (!are_many_plane_waves(problem, fields)) return nullptr;
  const Disc support = discretization.support();
  const int count = basis_size(problem, support.radius, discretization.aim());
  if (worthwhile * (count + 1) > static_cast<double>(fields.size())) return nullptr;

  // One more wave lies midway between two, where interpolation is worst. A resonance of higher
  // degree than the waves outside would show there.
  std::vector<Incident> basis;
  basis.reserve(count + 1);
  for (int m = 0; m < count; ++m) basis.emplace_back(PlaneWave{2 * pi * m / count});
  basis.emplace_back(PlaneWave{2 * pi * (std::floor(count / 7.0) + 0.5) / count});
  std::unique_ptr<Solution> solved = discretization.solve(basis);
  const auto weights_for = [&](std::span<const Incident> some) {
    Matrix weights = Matrix::Zero(count + 1, std::ssize(some));
    weights.topRows(count) = interpolation_weights(std::span(basis).first(count), some,
                                                   problem.wavenumber, support.center);
    return weights;
  };
  Matrix mismatch = weights_for({&basis.back(), 1});
  mismatch(count, 0) = -1;
  std::vector<Point> points =
      skewed_grid(inflated({support.center, support.center}, support.radius), check_lines);
  std::ranges::copy(skewed_grid(problem.medium.bounds(), check_lines), std::back_inserter(points));
  const double found = solved->combined(mismatch, {basis.back()})
                           ->scattered(points, false, solved->accuracy)[0]
                           .cwiseAbs()
                           .maxCoeff();
  const double worst = solved->worst_judged_error();
  const double anywhere = error_growth * solved->worst_error() + found;
  const double error = error_growth * worst + found;
  // Interpolating must not be the reason for a miss.
  if (!(error <= (worst <= discretization.aim() ? discretization.aim() : 2 * worst))) {
    return nullptr;
  }

  auto result = std::make_unique<Mixture>(std::move(solved), weights_for(fields));
  result->incident.assign(fields.begin(), fields.end());
  result->errors.assign(fields.size(), anywhere);
  if (problem.judges_outputs()) result->errors_at_outputs.assign(fields.size(), error);
  return result;
}

}  // namespace lipscat::detail
