#include "numerics/barycentric.hpp"

#include <Eigen/QR>
#include <random>

namespace lipscat::detail {
namespace {

/// The unit vector that `a` shrinks most, by inverse iteration. If several singular values are
/// about as small, any mixture of their vectors serves.
RealVector least_vector(const RealMatrix& a) {
  constexpr int steps = 4;
  RealMatrix lower = Eigen::HouseholderQR<RealMatrix>(a).matrixQR().topRows(a.cols()).transpose();
  const double floor = 1e-17 * lower.diagonal().cwiseAbs().maxCoeff() + 1e-100;
  for (double& pivot : lower.diagonal())
    pivot = std::copysign(std::max(std::abs(pivot), floor), pivot);
  RealMatrix vector = RealVector::LinSpaced(a.cols(), 1, 2);
  for (int k = 0; k < 2 * steps; ++k) {
    solve_lower(lower, vector, k % 2 == 1);
    vector /= vector.cwiseAbs().maxCoeff();
  }
  return vector;
}

/// A few random sums of the functions, each on its own scale. They have the poles of all.
RealMatrix sketch_of(const RealMatrix& values, const RealMatrix& allowed) {
  constexpr Index sums = 24;
  std::mt19937 random;  // NOLINT(cert-msc*): the same sums each time
  RealMatrix mixer(values.cols(), sums);
  for (Index j = 0; j < values.cols(); ++j) {
    const double scale =
        std::sqrt(allowed.col(j).minCoeff()) * std::sqrt(allowed.col(j).maxCoeff());
    for (double& entry : mixer.row(j)) entry = (std::ldexp(random(), -31) - 1) / scale;
  }
  RealMatrix sketch(values.rows(), sums);
  multiply(sketch, RealMatrix(values.rowwise() - values.row(0)), mixer);
  return sketch;
}

}  // namespace

BarycentricFit::BarycentricFit(const RealVector& places, const RealMatrix& values,
                               const RealMatrix& allowed, Index first) {
  const RealMatrix sketch = sketch_of(values, allowed);
  Indices chosen;
  Indices others = first_indices(places.size());
  // Each sample that is left gives an equation for each sum, so a few decide many weights.
  const Index most = places.size() - 2 - places.size() / 10;
  for (Index next = first; std::ssize(chosen) < most;) {
    chosen.push_back(static_cast<int>(next));
    std::erase(others, next);
    support_ = places(as_indices(chosen));
    values_ = values(as_indices(chosen), every);
    RealMatrix loewner(std::ssize(others) * sketch.cols(), support_.size());
    for (Index j = 0; j < loewner.cols(); ++j) {
      for (Index i = 0; i < std::ssize(others); ++i) {
        loewner.col(j).segment(i * sketch.cols(), sketch.cols()) =
            (sketch.row(others[i]) - sketch.row(chosen[j])) / (places[others[i]] - support_[j]);
      }
    }
    weights_ = least_vector(loewner);
    const RealVector misses =
        (at(places) - values).cwiseAbs().cwiseQuotient(allowed).rowwise().maxCoeff();
    if (!(misses.maxCoeff(&next) > 1)) break;
  }
}

// Measuring from one of the values keeps a constant function exact.
RealMatrix BarycentricFit::at(const RealVector& places) const {
  RealMatrix shares(places.size(), support_.size());
  for (Index i = 0; i < places.size(); ++i) {
    const RealVector ways = places[i] - support_.array();
    Index nearest = 0;
    if (ways.cwiseAbs().minCoeff(&nearest) == 0) {
      shares.row(i) = RealVector::Unit(support_.size(), nearest);
    } else {
      shares.row(i) = weights_.cwiseQuotient(ways);
      shares.row(i) /= shares.row(i).sum();
    }
  }
  RealMatrix result = values_.row(0).replicate(places.size(), 1);
  multiply(result, shares, RealMatrix(values_.rowwise() - values_.row(0)), 1);
  return result;
}

}  // namespace lipscat::detail
