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
  for (double& pivot : lower.diagonal()) {
    pivot = std::copysign(std::max(std::abs(pivot), floor), pivot);
  }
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
                               const RealMatrix& allowed, Index first)
    : places_(places),
      values_(values),
      sketch_(sketch_of(values, allowed)),
      others_(first_indices(places.size())) {
  // Each sample that is left gives an equation for each sum, so a few decide many weights.
  const Index most = places.size() - 2 - places.size() / 10;
  for (Index next = first; std::ssize(form_.support) < most;) {
    form_.support.push_back(static_cast<int>(next));
    std::erase(others_, next);
    form_ = form_on(form_.support, others_);
    const RealVector misses =
        (at(places) - values).cwiseAbs().cwiseQuotient(allowed).rowwise().maxCoeff();
    if (!(misses.maxCoeff(&next) > 1)) break;
  }
}

BarycentricFit::Form BarycentricFit::form_on(Indices support, const Indices& others) const {
  const Index sums = sketch_.cols();
  RealMatrix loewner = RealMatrix::Zero(std::max(std::ssize(others) * sums, std::ssize(support)),
                                        std::ssize(support));
  for (Index j = 0; j < loewner.cols(); ++j) {
    for (Index i = 0; i < std::ssize(others); ++i) {
      loewner.col(j).segment(i * sums, sums) = (sketch_.row(others[i]) - sketch_.row(support[j])) /
                                               (places_[others[i]] - places_[support[j]]);
    }
  }
  return {std::move(support), least_vector(loewner)};
}

// A support point that is left out gives its place to the nearest sample that is none.
RealMatrix BarycentricFit::cross_validation() const {
  RealMatrix foretold(values_.rows(), values_.cols());
  for (int i = 0; i < places_.size(); ++i) {
    const int nearest =
        std::ranges::min(others_, {}, [&](int j) { return std::abs(places_[j] - places_[i]); });
    Indices support = form_.support;
    Indices others = others_;
    std::ranges::replace(support, i, nearest);
    std::erase(others, nearest);
    foretold.row(i) = at(places_.segment(i, 1), form_on(std::move(support), others));
  }
  return foretold;
}

// Measuring from one of the values keeps a constant function exact.
RealMatrix BarycentricFit::at(const RealVector& places, const Form& form) const {
  const RealVector support = places_(as_indices(form.support));
  RealMatrix shares(places.size(), support.size());
  for (Index i = 0; i < places.size(); ++i) {
    const RealVector ways = places[i] - support.array();
    Index nearest = 0;
    if (ways.cwiseAbs().minCoeff(&nearest) == 0) {
      shares.row(i) = RealVector::Unit(support.size(), nearest);
    } else {
      shares.row(i) = form.weights.cwiseQuotient(ways);
      shares.row(i) /= shares.row(i).sum();
    }
  }
  RealMatrix result = values_.row(0).replicate(places.size(), 1);
  multiply(result, shares,
           RealMatrix(values_(as_indices(form.support), every).rowwise() - values_.row(0)), 1);
  return result;
}

}  // namespace lipscat::detail
