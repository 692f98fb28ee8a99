// Bessel and Hankel functions of real argument.
#pragma once

#include <lipscat/geometry.hpp>
#include <span>

#include "numerics/simd.hpp"

namespace lipscat::detail {

struct Hankel01 {
  Lanes j0, y0, j1, y1;
};

/// H₀ and H₁ of the first kind, for arguments from 1e-300 to 1e15. Relative to |H|, the error is a
/// few ulps plus the effect of rounding the argument.
void hankel01(const Lanes& x, Hankel01& h);

/// The same for any number of arguments. `h1` may be empty.
void hankel01(std::span<const double> x, std::span<Complex> h0, std::span<Complex> h1);

/// Powers of two σ_n ≈ Π min(1, z/2k) over k ≤ n. For arguments near z, J_n/σ_n and H_n σ_n stay in
/// range however small z is.
class BesselScale {
 public:
  BesselScale(double z, int max_order);

  int exponent(int n) const { return exponents_[n]; }

  /// σ_n / σ_(n-1).
  double step(int n) const { return steps_[n]; }

 private:
  std::vector<int> exponents_;
  std::vector<double> steps_;
};

/// Sets values[n] to J_n(x)/σ_n, for x ≥ 0. The scale must reach the order `values.size()`.
void scaled_bessel_j(double x, const BesselScale& scale, std::span<double> values);

/// Sets values[n] to H_n(x) σ_n, for at least two orders.
void scaled_hankel(double x, const BesselScale& scale, std::span<Complex> values);

}  // namespace lipscat::detail
