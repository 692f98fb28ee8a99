// Single-threaded dense kernels on operands that are not empty. The build links one of
// kernels_blas.cpp and kernels_eigen.cpp.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail::kernels {

void gemm(MutableView c, const View& a, const View& b, double keep, double scale,
          Transposed transposed);
void gemm(MutableRealView c, const RealView& a, const RealView& b, double keep, double scale,
          Transposed transposed);
void solve_lower(const RealView& l, MutableRealView b, bool transposed);

/// The lower triangle of c = aᵀa.
void gram(MutableRealView c, const RealView& a);

/// Overwrites the lower triangle of g with its Cholesky factor, as far as the pivots exceed
/// `threshold`, and returns that rank. `order` comes as 0, 1, ... and is permuted as the rows are.
Index pivoted_cholesky(RealMatrix& g, Indices& order, double threshold);

/// The meaning of `pivots` is private to each implementation.
void factor_lu(Matrix& a, Indices& pivots);
void solve_lu(const Matrix& factors, const Indices& pivots, MutableView b);

}  // namespace lipscat::detail::kernels
