#include "numerics/bessel.hpp"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "numerics/green.hpp"

namespace lipscat::detail {
namespace {

/// Sets values[n] to J_n/J_(n-1) for n above `lowest`, by their continued fraction, which cannot
/// overflow. Returns 1 + Σ (-i)^k J_(lowest + k)/J_lowest if z is complex.
template <typename Scalar>
Complex bessel_ratios(Scalar z, int lowest, std::span<Complex> values) {
  const int count = static_cast<int>(values.size());
  const double size = std::abs(z);
  Scalar ratio = 0;
  Complex sum = 1;
  for (int n = std::max(count, static_cast<int>(size)) + 12 + static_cast<int>(9 * std::cbrt(size));
       n > lowest; --n) {
    ratio = z / (2.0 * n - z * ratio);
    if constexpr (std::is_same_v<Scalar, Complex>) sum = 1.0 + Complex(0, -1) * ratio * sum;
    if (n < count) values[n] = ratio;
  }
  return sum;
}

}  // namespace

BesselScale::BesselScale(double z, int max_order)
    : exponents_(max_order + 1, 0), steps_(max_order + 1, 1.0) {
  double exact = 0;
  for (int n = 1; n <= max_order; ++n) {
    exact += std::min(0.0, std::log2(z / (2 * n)));
    exponents_[n] = static_cast<int>(std::lround(exact));
    steps_[n] = std::ldexp(1.0, exponents_[n] - exponents_[n - 1]);
  }
}

// On the real axis, the forward recurrence is stable below the turning point n = z. Off it, the
// ratios go down to J₀, which exp(-iz) = J₀ + 2 Σ (-i)ⁿ J_n then fixes. That sum would cancel below
// the axis, where the mirror image serves.
void scaled_bessel_j(Complex z, const BesselScale& scale, std::span<Complex> values) {
  if (z.imag() < 0) {
    scaled_bessel_j(std::conj(z), scale, values);
    for (Complex& value : values) value = std::conj(value);
    return;
  }
  const int count = static_cast<int>(values.size());
  const double x = z.real();
  const int turning = z.imag() == 0 ? std::min(static_cast<int>(x), count - 1) : 0;
  if (z.imag() == 0) {
    if (turning < count - 1) bessel_ratios(x, turning, values);
    double current = ::j0(x);
    double next = ::j1(x);
    for (int n = 0; n <= turning; ++n) {
      values[n] = std::ldexp(current, -scale.exponent(n));
      if (n < turning) current = std::exchange(next, 2 * (n + 1) / x * next - current);
    }
  } else {
    values[0] = std::exp(Complex(0, -1) * z) / (2.0 * bessel_ratios(z, 0, values) - 1.0);
  }
  for (int n = turning + 1; n < count; ++n) values[n] *= values[n - 1] * (1 / scale.step(n));
}

// Below the real axis, H⁽¹⁾ at first shrinks with the order, and the recurrence would lose it. It
// is 2J - H⁽²⁾ there, and H⁽²⁾(z) is the conjugate of H⁽¹⁾(z̄).
void scaled_hankel(Complex z, const BesselScale& scale, std::span<Complex> values) {
  if (z.imag() < 0) {
    // J is found on its own scale, which keeps it in range.
    const int count = static_cast<int>(values.size());
    const BesselScale own(std::abs(z), count);
    std::vector<Complex> bessels(count);
    scaled_bessel_j(z, own, bessels);
    scaled_hankel(std::conj(z), scale, values);
    for (int n = 0; n < count; ++n) {
      const double factor = std::ldexp(0.5, own.exponent(n) + scale.exponent(n));
      values[n] = std::conj(values[n]) + Complex(0, factor) * bessels[n];
    }
    return;
  }
  std::tie(values[0], values[1]) = first_hankels(z);
  values[1] *= scale.step(1);
  const Complex two_over = 2.0 / z;
  for (int n = 2; n < std::ssize(values); ++n) {
    values[n] = scale.step(n) * (n - 1) * two_over * values[n - 1] -
                scale.step(n) * scale.step(n - 1) * values[n - 2];
  }
}

}  // namespace lipscat::detail
