// Bessel and Hankel functions of many orders at once, for any argument with Re z > 0 or
// Im z ≥ 0.
#pragma once

#include <lipscat/geometry.hpp>
#include <span>

namespace lipscat::detail {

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

/// Sets values[n] to J_n(z)/σ_n. The scale must reach the order `values.size()`.
void scaled_bessel_j(Complex z, const BesselScale& scale, std::span<Complex> values);

/// Sets values[n] to (i/4) H_n(z) σ_n, for at least two orders.
void scaled_hankel(Complex z, const BesselScale& scale, std::span<Complex> values);

}  // namespace lipscat::detail
