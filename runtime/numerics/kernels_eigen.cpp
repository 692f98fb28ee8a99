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

}  // namespace

void gemm(Slot c, const View& a, const View& b, double keep, double scale, Transposed transposed) {
  accumulate(c, a, b, keep, scale, transposed);
}

void gemm(RealSlot c, const RealView& a, const RealView& b, double keep, double scale,
          Transposed transposed) {
  accumulate(c, a, b, keep, scale, transposed);
}

void solve_lower(const RealView& l, RealSlot b, bool transposed) {
  if (transposed) return l.transpose().triangularView<Eigen::Upper>().solveInPlace(b);
  l.triangularView<Eigen::Lower>().solveInPlace(b);
}

void factor_lu(Matrix& a, Indices& pivots) {
  const Eigen::PartialPivLU<Slot> in_place(a);
  std::copy_n(in_place.permutationP().indices().data(), a.rows(), pivots.begin());
}

void solve_lu(const Matrix& factors, const Indices& pivots, Slot b) {
  const Matrix original = b;
  for (Index i = 0; i < b.rows(); ++i) b.row(pivots[i]) = original.row(i);
  factors.triangularView<Eigen::UnitLower>().solveInPlace(b);
  factors.triangularView<Eigen::Upper>().solveInPlace(b);
}

}  // namespace lipscat::detail::kernels
