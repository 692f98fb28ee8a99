// Polynomials on [-1/2, 1/2], in the Legendre basis that is orthonormal there.
#pragma once

#include <span>

#include "numerics/dense.hpp"

namespace lipscat::detail {

struct Quadrature {
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// The Gauss-Legendre rule on [-1/2, 1/2].
Quadrature gauss_rule(int count);

/// Entry (i, a) is L_a(x[i]), for a below `degrees`.
RealMatrix legendre_values(std::span<const double> x, int degrees);

/// Takes values at the rule's nodes to the first `degrees` coefficients.
RealMatrix legendre_projection(const Quadrature& rule, int degrees);

/// Takes a polynomial's coefficients to those of its derivative.
RealMatrix legendre_derivative(int degrees);

/// Takes values at `from` to those of their interpolant at `to`.
RealMatrix interpolation(std::span<const double> from, std::span<const double> to);

/// Treats each column of `grids` as a grid with x running fastest, and applies `in_x` and `in_y`
/// along its two axes.
Matrix tensor_apply(const RealMatrix& in_x, const RealMatrix& in_y, const Matrix& grids);

}  // namespace lipscat::detail
