// Single-threaded dense kernels on operands that are not empty. The build links one of
// kernels_blas.cpp and kernels_eigen.cpp.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail::kernels {

void gemm(Slot c, const View& a, const View& b, double keep, double scale, Transposed transposed);
void gemm(RealSlot c, const RealView& a, const RealView& b, double keep, double scale,
          Transposed transposed);
void solve_lower(const RealView& l, RealSlot b, bool transposed);

/// The meaning of `pivots` is private to each implementation.
void factor_lu(Matrix& a, Indices& pivots);
void solve_lu(const Matrix& factors, const Indices& pivots, Slot b);

}  // namespace lipscat::detail::kernels
