#include "numerics/dense.hpp"

#include <numeric>

#include "numerics/kernels.hpp"
#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// Work below this many operations is not worth a second thread.
constexpr double flops_per_task = 4e6;

template <typename Scalar>
constexpr double flops_per_term = std::is_same_v<Scalar, double> ? 2 : 8;

/// Shares `count` rows or columns, which cost `flops` in all, among the threads.
template <typename Work>
void share(Index count, double flops, const Work& work) {
  count_flops(flops);
  if (flops < 2 * flops_per_task) return count == 0 ? void() : work(0, count);
  parallel_runs(count, static_cast<Index>(static_cast<double>(count) * flops_per_task / flops),
                work);
}

template <typename Out, typename In>
void multiply_in_panels(Out& c, const In& a, const In& b, double keep, double scale,
                        Transposed transposed) {
  const bool left = transposed == Transposed::left;
  const bool right = transposed == Transposed::right;
  const Index depth = left ? a.rows() : a.cols();
  if (c.size() == 0) return;
  if (depth == 0) return keep == 0 ? void(c.setZero()) : void(c *= keep);
  const double flops = flops_per_term<typename Out::Scalar> * static_cast<double>(c.size() * depth);
  if (c.cols() >= c.rows()) {
    share(c.cols(), flops, [&](Index first, Index size) {
      kernels::gemm(Out(c.middleCols(first, size)), a,
                    right ? In(b.middleRows(first, size)) : In(b.middleCols(first, size)), keep,
                    scale, transposed);
    });
  } else {
    share(c.rows(), flops, [&](Index first, Index size) {
      kernels::gemm(Out(c.middleRows(first, size)),
                    left ? In(a.middleCols(first, size)) : In(a.middleRows(first, size)), b, keep,
                    scale, transposed);
    });
  }
}

/// Each complex column becomes two real ones, and the other way around.
LIPSCAT_VECTORISED void separate_parts(const View& whole, RealMatrix& parts) {
  for (Index j = 0; j < whole.cols(); ++j) {
    const auto* from = reinterpret_cast<const double*>(whole.col(j).data());
    double* real = parts.col(2 * j).data();
    double* imaginary = parts.col(2 * j + 1).data();
#pragma omp simd
    for (Index i = 0; i < whole.rows(); ++i) {
      real[i] = from[2 * i];
      imaginary[i] = from[2 * i + 1];
    }
  }
}

LIPSCAT_VECTORISED void join_parts(const RealMatrix& parts, MutableView whole) {
  for (Index j = 0; j < whole.cols(); ++j) {
    auto* to = reinterpret_cast<double*>(whole.col(j).data());
    const double* real = parts.col(2 * j).data();
    const double* imaginary = parts.col(2 * j + 1).data();
#pragma omp simd
    for (Index i = 0; i < whole.rows(); ++i) {
      to[2 * i] = real[i];
      to[2 * i + 1] = imaginary[i];
    }
  }
}

}  // namespace

Indices first_indices(Index count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Eigen::Map<const RealMatrix, 0, Eigen::OuterStride<>> as_real(const View& a) {
  return {reinterpret_cast<const double*>(a.data()), 2 * a.rows(), a.cols(), {2 * a.outerStride()}};
}

Eigen::Map<RealMatrix, 0, Eigen::OuterStride<>> as_mutable_real(MutableView a) {
  return {reinterpret_cast<double*>(a.data()), 2 * a.rows(), a.cols(), {2 * a.outerStride()}};
}

void multiply(MutableView c, const View& a, const View& b, double keep, double scale,
              Transposed transposed) {
  multiply_in_panels(c, a, b, keep, scale, transposed);
}

void multiply(MutableRealView c, const RealView& a, const RealView& b, double keep, double scale,
              Transposed transposed) {
  multiply_in_panels(c, a, b, keep, scale, transposed);
}

Matrix product(const View& a, const View& b, Transposed transposed) {
  Matrix c(transposed == Transposed::left ? a.cols() : a.rows(),
           transposed == Transposed::right ? b.rows() : b.cols());
  multiply(c, a, b, 0, 1, transposed);
  return c;
}

Matrix product(const View& a, const RealView& b, Transposed transposed) {
  Matrix c(a.rows(), transposed == Transposed::right ? b.rows() : b.cols());
  multiply(as_mutable_real(c), as_real(a), b, 0, 1, transposed);
  return c;
}

Matrix product(const RealView& a, const View& b, Transposed transposed) {
  const Index n = b.cols();
  Matrix c(transposed == Transposed::left ? a.cols() : a.rows(), n);
  // Splitting a panel into real and imaginary parts is cheap as long as it stays in the cache.
  constexpr Index panel = 96;
  const Index panels = (n + panel - 1) / panel;
  parallel_for(panels, [&](Index k) {
    const Index first = n * k / panels;
    const Index size = n * (k + 1) / panels - first;
    RealMatrix parts(b.rows(), 2 * size);
    separate_parts(b.middleCols(first, size), parts);
    RealMatrix result(c.rows(), 2 * size);
    multiply(result, a, parts, 0, 1, transposed);
    join_parts(result, c.middleCols(first, size));
  });
  return c;
}

Matrix rows_of(const View& a, const Indices& rows) { return a(as_indices(rows), every); }

Matrix columns_of(const View& a, const Indices& columns) { return a(every, as_indices(columns)); }

Matrix combine_columns(const View& a, const Matrix& weights) {
  Indices picked(weights.cols());
  for (Index j = 0; j < weights.cols(); ++j) {
    const double largest = weights.col(j).real().maxCoeff(&picked[j]);
    if (largest != 1 || weights.col(j).squaredNorm() != 1) return product(a, weights);
  }
  return columns_of(a, picked);
}

RealMatrix gram(const RealView& a) {
  // The symmetric update is cut into panels only to give other threads their part of it.
  constexpr Index shared_panel = 96;
  const Index n = a.cols();
  const Index panel = available_threads() > 1 ? shared_panel : std::max<Index>(n, 1);
  if (a.rows() == 0) return RealMatrix::Zero(n, n);
  RealMatrix result(n, n);
  parallel_for((n + panel - 1) / panel, [&](Index k) {
    const Index first = k * panel;
    const Index size = std::min(panel, n - first);
    const Index below = n - first - size;
    count_flops(static_cast<double>(size * size * a.rows()));
    kernels::gram(result.block(first, first, size, size), a.middleCols(first, size));
    multiply(result.block(first + size, first, below, size), a.rightCols(below),
             a.middleCols(first, size), 0, 1, Transposed::left);
  });
  return result;
}

void solve_lower(const RealView& l, MutableRealView b, bool transposed) {
  if (b.size() == 0) return;
  share(b.cols(), static_cast<double>(l.size() * b.cols()), [&](Index first, Index size) {
    kernels::solve_lower(l, b.middleCols(first, size), transposed);
  });
}

Lu::Lu(Matrix a, RealVector row_weights)
    : factors_(std::move(a)), pivots_(factors_.rows()), row_weights_(std::move(row_weights)) {
  if (row_weights_.size() > 0) factors_.array().colwise() *= row_weights_.array();
  count_flops(8.0 / 3 * static_cast<double>(factors_.size() * factors_.rows()));
  if (factors_.size() > 0) kernels::factor_lu(factors_, pivots_);
}

void Lu::solve(MutableView b) const {
  if (b.size() == 0) return;
  if (row_weights_.size() > 0) b.array().colwise() *= row_weights_.array();
  share(b.cols(), 8 * static_cast<double>(factors_.size() * b.cols()),
        [&](Index first, Index size) {
          kernels::solve_lu(factors_, pivots_, b.middleCols(first, size));
        });
}

}  // namespace lipscat::detail
