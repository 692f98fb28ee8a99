#include <Eigen/LU>

#include "numerics/kernels.hpp"

namespace lipscat::detail::kernels {
namespace {

template <typename Out, typename In>
void accumulate(Out& c, const In& a, const In& b, double keep, typename Out::Scalar scale,
                Transposed transposed) {
  if (keep == 0) c.setZero();
  if (keep != 0 && keep != 1) c *= keep;
  if (transposed == Transposed::neither) c.noalias() += scale * a * b;
  if (transposed == Transposed::left) c.noalias() += scale * a.transpose() * b;
  if (transposed == Transposed::right) c.noalias() += scale * a * b.transpose();
}

/// Exchanges rows and columns k < j of a symmetric matrix of which the lower triangle is stored.
void exchange(RealMatrix& g, Index k, Index j) {
  std::swap(g(k, k), g(j, j));
  g.row(k).head(k).swap(g.row(j).head(k));
  for (Index i = k + 1; i < j; ++i) std::swap(g(i, k), g(j, i));
  g.col(k).tail(g.rows() - j - 1).swap(g.col(j).tail(g.rows() - j - 1));
}

}  // namespace

void gemm(MutableView c, const View& a, const View& b, double keep, double scale,
          Transposed transposed) {
  accumulate(c, a, b, keep, scale, transposed);
}

void gemm(MutableRealView c, const RealView& a, const RealView& b, double keep, double scale,
          Transposed transposed) {
  accumulate(c, a, b, keep, scale, transposed);
}

void solve_lower(const RealView& l, MutableRealView b, bool transposed) {
  if (transposed) return l.transpose().triangularView<Eigen::Upper>().solveInPlace(b);
  l.triangularView<Eigen::Lower>().solveInPlace(b);
}

void gram(MutableRealView c, const RealView& a) {
  c.setZero();
  c.selfadjointView<Eigen::Lower>().rankUpdate(a.transpose());
}

// Eigen's LDLT cannot stop at a threshold, and the ranks here are a small part of the size.
Index pivoted_cholesky(RealMatrix& g, Indices& order, double threshold) {
  constexpr Index panel = 32;
  const Index n = g.rows();
  RealVector remaining = g.diagonal();
  Index k = 0;
  for (Index first = 0; k < n; ++k) {
    Index j = 0;
    const double pivot = remaining.tail(n - k).maxCoeff(&j);
    if (!(pivot > threshold * threshold)) break;
    if (k - first == panel) {
      g.bottomRightCorner(n - k, n - k)
          .selfadjointView<Eigen::Lower>()
          .rankUpdate(g.block(k, first, n - k, panel), -1);
      first = k;
    }
    if (j += k; j != k) {
      exchange(g, k, j);
      std::swap(order[k], order[j]);
      std::swap(remaining[k], remaining[j]);
    }
    const Index below = n - k - 1;
    auto column = g.col(k).tail(below);
    column.noalias() -=
        g.block(k + 1, first, below, k - first) * g.row(k).segment(first, k - first).transpose();
    g(k, k) = std::sqrt(pivot);
    column *= 1 / g(k, k);
    remaining.tail(below) -= column.cwiseAbs2();
  }
  return k;
}

void factor_lu(Matrix& a, Indices& pivots) {
  const Eigen::PartialPivLU<MutableView> in_place(a);
  std::copy_n(in_place.permutationP().indices().data(), a.rows(), pivots.begin());
}

void solve_lu(const Matrix& factors, const Indices& pivots, MutableView b) {
  const Matrix original = b;
  for (Index i = 0; i < b.rows(); ++i) b.row(pivots[i]) = original.row(i);
  factors.triangularView<Eigen::UnitLower>().solveInPlace(b);
  factors.triangularView<Eigen::Upper>().solveInPlace(b);
}

}  // namespace lipscat::detail::kernels
