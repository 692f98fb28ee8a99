#include "numerics/sketch.hpp"

#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// The sketch has this many stripes, and each column goes into one place in each.
constexpr Index stripes = 4;
/// A piece with fewer entries is not worth a second thread.
constexpr Index least_shared_entries = 20'000;

/// Real and imaginary parts count separately, so this oversamples by half.
Index sketch_width(Index rows) { return stripes * (3 * rows / (4 * stripes) + 4); }

LIPSCAT_VECTORISED void add_scaled(double factor, const Complex* from, Index count, Complex* to) {
  const auto* x = reinterpret_cast<const double*>(from);
  auto* y = reinterpret_cast<double*>(to);
#pragma omp simd
  for (Index i = 0; i < 2 * count; ++i) y[i] += factor * x[i];
}

}  // namespace

Sketch::Sketch(Index rows, Index columns)
    : exact_(columns <= sketch_width(rows)),
      sum_(Matrix::Zero(rows, std::min(columns, sketch_width(rows)))) {}

void Sketch::add(const Matrix& piece, const RealVector& weights) {
  if (exact_) {
    sum_.middleCols(filled_, piece.cols()) = piece * weights.asDiagonal();
    filled_ += piece.cols();
    return;
  }
  std::vector<std::uint32_t> draws(stripes * piece.cols());
  for (auto& draw : draws) draw = random_();
  const Index stripe = sum_.cols() / stripes;
  const Index grain = piece.size() > least_shared_entries ? 1 : stripes;
  parallel_runs(stripes, grain, [&](Index first, Index count) {
    for (Index j = 0; j < piece.cols(); ++j) {
      for (Index k = first; k < first + count; ++k) {
        const std::uint32_t draw = draws[stripes * j + k];
        const double factor = weights[j] * (draw % 2 == 0 ? 1 : -1) / std::sqrt(stripes);
        add_scaled(factor, piece.col(j).data(), piece.rows(),
                   sum_.col(k * stripe + draw / 2 % stripe).data());
      }
    }
  });
}

Interpolative Sketch::decompose(RealVector& weights, double threshold) const {
  const Matrix tall = (weights.asDiagonal() * sum_).transpose();
  Interpolative result = interpolative(as_real(tall), threshold);
  weights = result.unweight(weights);
  return result;
}

}  // namespace lipscat::detail
