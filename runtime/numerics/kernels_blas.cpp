#include <array>

#include "numerics/kernels.hpp"

using lipscat::Complex;

// The Fortran interface with 32-bit integers. Each character argument has a trailing length.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dgemm_(const char*, const char*, const int*, const int*, const int*, const double*,
            const double*, const int*, const double*, const int*, const double*, double*,
            const int*, std::size_t, std::size_t);
void zgemm_(const char*, const char*, const int*, const int*, const int*, const Complex*,
            const Complex*, const int*, const Complex*, const int*, const Complex*, Complex*,
            const int*, std::size_t, std::size_t);
void zgemv_(const char*, const int*, const int*, const Complex*, const Complex*, const int*,
            const Complex*, const int*, const Complex*, Complex*, const int*, std::size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*,
            const double*, const double*, const int*, double*, const int*, std::size_t, std::size_t,
            std::size_t, std::size_t);
void ztrsv_(const char*, const char*, const char*, const int*, const Complex*, const int*, Complex*,
            const int*, std::size_t, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
void dpstrf_(const char*, const int*, double*, const int*, int*, int*, const double*, double*, int*,
             std::size_t);
void zgetrf_(const int*, const int*, Complex*, const int*, int*, int*);
void zgetrs_(const char*, const int*, const int*, const Complex*, const int*, const int*, Complex*,
             const int*, int*, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace lipscat::detail::kernels {
namespace {

/// For so few columns, repacking the matrix as gemm and trsm do takes longer than the arithmetic.
constexpr Index most_columns_one_by_one = 2;

struct Shape {
  int rows;
  int columns;
  int stride;
};

template <typename Dense>
Shape shape(const Dense& a) {
  return {static_cast<int>(a.rows()), static_cast<int>(a.cols()),
          static_cast<int>(std::max(a.outerStride(), a.rows()))};
}

template <typename Routine, typename Out, typename In>
void call_gemm(Routine routine, Out& c, const In& a, const In& b, typename Out::Scalar keep,
               typename Out::Scalar scale, Transposed transposed) {
  const bool left = transposed == Transposed::left;
  const Shape sa = shape(a);
  const Shape sb = shape(b);
  const Shape sc = shape(c);
  routine(left ? "T" : "N", transposed == Transposed::right ? "T" : "N", &sc.rows, &sc.columns,
          left ? &sa.rows : &sa.columns, &scale, a.data(), &sa.stride, b.data(), &sb.stride, &keep,
          c.data(), &sc.stride, 1, 1);
}

}  // namespace

void gemm(MutableView c, const View& a, const View& b, double keep, double scale,
          Transposed transposed) {
  if (c.cols() > most_columns_one_by_one || transposed != Transposed::neither) {
    return call_gemm(zgemm_, c, a, b, keep, scale, transposed);
  }
  const Shape sa = shape(a);
  const std::array<Complex, 2> factors = {scale, keep};
  const int step = 1;
  if (keep == 0) c.setZero();  // some BLAS scale what is there, even if it is not a number
  for (Index j = 0; j < c.cols(); ++j) {
    zgemv_("N", &sa.rows, &sa.columns, factors.data(), a.data(), &sa.stride, b.col(j).data(), &step,
           &factors[1], c.col(j).data(), &step, 1);
  }
}

void gemm(MutableRealView c, const RealView& a, const RealView& b, double keep, double scale,
          Transposed transposed) {
  call_gemm(dgemm_, c, a, b, keep, scale, transposed);
}

void solve_lower(const RealView& l, MutableRealView b, bool transposed) {
  const Shape sl = shape(l);
  const Shape sb = shape(b);
  const double one = 1;
  dtrsm_("L", "L", transposed ? "T" : "N", "N", &sb.rows, &sb.columns, &one, l.data(), &sl.stride,
         b.data(), &sb.stride, 1, 1, 1, 1);
}

void gram(MutableRealView c, const RealView& a) {
  const Shape sa = shape(a);
  const Shape sc = shape(c);
  const double one = 1;
  const double zero = 0;
  dsyrk_("L", "T", &sa.columns, &sa.rows, &one, a.data(), &sa.stride, &zero, c.data(), &sc.stride,
         1, 1);
}

Index pivoted_cholesky(RealMatrix& g, Indices& order, double threshold) {
  const double least_pivot = threshold * threshold;
  // LAPACK takes its first pivot however small that is.
  if (!(g.diagonal().maxCoeff() > least_pivot)) return 0;
  const int n = shape(g).rows;
  RealVector work(2 * n);
  int rank = 0;
  int info = 0;  // says only that the rank is not full
  dpstrf_("L", &n, g.data(), &n, order.data(), &rank, &least_pivot, work.data(), &info, 1);
  for (int& place : order) --place;
  return rank;
}

// A zero pivot, which `info` would report, makes the solution and so the error estimate infinite.
void factor_lu(Matrix& a, Indices& pivots) {
  const int n = shape(a).rows;
  int info = 0;
  zgetrf_(&n, &n, a.data(), &n, pivots.data(), &info);
}

void solve_lu(const Matrix& factors, const Indices& pivots, MutableView b) {
  const Shape sb = shape(b);
  if (b.cols() > most_columns_one_by_one) {
    int info = 0;
    return zgetrs_("N", &sb.rows, &sb.columns, factors.data(), &sb.rows, pivots.data(), b.data(),
                   &sb.stride, &info, 1);
  }
  const int step = 1;
  for (Index j = 0; j < b.cols(); ++j) {
    Complex* x = b.col(j).data();
    for (Index i = 0; i < b.rows(); ++i) std::swap(x[i], x[pivots[i] - 1]);
    ztrsv_("L", "N", "U", &sb.rows, factors.data(), &sb.rows, x, &step, 1, 1, 1);
    ztrsv_("U", "N", "N", &sb.rows, factors.data(), &sb.rows, x, &step, 1, 1, 1);
  }
}

}  // namespace lipscat::detail::kernels
