#include "numerics/hankel.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "numerics/dense.hpp"
#include "numerics/elementary.hpp"
#include "numerics/hankel_series.hpp"

namespace lipscat::detail {
namespace {

/// One of four Chebyshev series at t, by Clenshaw's recurrence.
template <std::size_t Terms>
inline double chebyshev(const std::array<std::array<double, 4>, Terms>& series, int which,
                        double t) {
  double b1 = 0;
  double b2 = 0;
#pragma GCC unroll 32
  for (std::size_t m = Terms - 1; m > 0; --m) {
    const double b0 = 2 * t * b1 + (series[m][which] - b2);
    b2 = b1;
    b1 = b0;
  }
  return t * b1 + (series[0][which] - b2);
}

}  // namespace

LIPSCAT_VECTORISED void hankel01(const Lanes& x, Hankel01& h) {
  using tables::hankel_large, tables::hankel_small, tables::hankel_split;
  int small = 0;
  for (int i = 0; i < lanes; ++i) small += x[i] < hankel_split ? 1 : 0;
  if (small < lanes) {
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      const double inverse = 1 / x[i];
      const double t = 2 * hankel_split * hankel_split * inverse * inverse - 1;
      const double size = std::sqrt(2 / pi * inverse);
      const double p0 = chebyshev(hankel_large, 0, t);
      const double q0 = chebyshev(hankel_large, 1, t) * inverse;
      const double p1 = chebyshev(hankel_large, 2, t);
      const double q1 = chebyshev(hankel_large, 3, t) * inverse;
      double c = 0;
      double s = 0;
      phase(x[i], c, s);
      h.j0[i] = size * (p0 * c - q0 * s);
      h.y0[i] = size * (p0 * s + q0 * c);
      h.j1[i] = size * (p1 * s + q1 * c);
      h.y1[i] = size * (q1 * s - p1 * c);
    }
  }
  if (small == 0) return;
  Hankel01 near;
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    const double t = 2 / (hankel_split * hankel_split) * x[i] * x[i] - 1;
    const double log = 2 / pi * logarithm(x[i]);
    near.j0[i] = chebyshev(hankel_small, 0, t);
    near.y0[i] = chebyshev(hankel_small, 1, t) + log * near.j0[i];
    near.j1[i] = chebyshev(hankel_small, 2, t) * x[i];
    near.y1[i] = chebyshev(hankel_small, 3, t) * x[i] + log * near.j1[i] - 2 / pi / x[i];
  }
  for (int i = 0; i < lanes; ++i) {
    if (x[i] < hankel_split) {
      h.j0[i] = near.j0[i];
      h.y0[i] = near.y0[i];
      h.j1[i] = near.j1[i];
      h.y1[i] = near.y1[i];
    }
  }
}

void hankel01(std::span<const double> x, std::span<Complex> h0, std::span<Complex> h1) {
  for (std::size_t first = 0; first < x.size(); first += lanes) {
    const std::size_t count = std::min<std::size_t>(lanes, x.size() - first);
    Lanes arguments;
    arguments.fill(x[first]);
    std::copy_n(&x[first], count, arguments.begin());
    Hankel01 h;
    hankel01(arguments, h);
    for (std::size_t i = 0; i < count; ++i) h0[first + i] = {h.j0[i], h.y0[i]};
    for (std::size_t i = 0; i < count && !h1.empty(); ++i) h1[first + i] = {h.j1[i], h.y1[i]};
  }
}

BesselScale::BesselScale(double z, int max_order)
    : exponents_(max_order + 1, 0), steps_(max_order + 1, 1.0) {
  double exact = 0;
  for (int n = 1; n <= max_order; ++n) {
    exact += std::min(0.0, std::log2(z / (2 * n)));
    exponents_[n] = static_cast<int>(std::lround(exact));
    steps_[n] = std::ldexp(1.0, exponents_[n] - exponents_[n - 1]);
  }
}

// Above the turning point n = x, the ratios J_n/J_(n-1) come from their continued fraction, which
// cannot overflow. Below it, the forward recurrence is stable.
void scaled_bessel_j(double x, const BesselScale& scale, std::span<double> values) {
  const int count = static_cast<int>(values.size());
  const int turning = std::min(static_cast<int>(x), count - 1);
  if (turning < count - 1) {
    double ratio = 0;
    for (int n = count + 12 + static_cast<int>(8 * std::cbrt(x)); n > turning; --n) {
      ratio = x / (2 * n - x * ratio);
      if (n < count) values[n] = ratio;
    }
  }
  double current = ::j0(x);
  double next = ::j1(x);
  for (int n = 0; n <= turning; ++n) {
    values[n] = std::ldexp(current, -scale.exponent(n));
    if (n < turning) current = std::exchange(next, 2 * (n + 1) / x * next - current);
  }
  for (int n = turning + 1; n < count; ++n) values[n] *= values[n - 1] / scale.step(n);
}

void scaled_hankel(double x, const BesselScale& scale, std::span<Complex> values) {
  hankel01({&x, 1}, values.first(1), values.subspan(1, 1));
  values[1] *= scale.step(1);
  for (int n = 2; n < std::ssize(values); ++n) {
    values[n] = scale.step(n) * 2 * (n - 1) / x * values[n - 1] -
                scale.step(n) * scale.step(n - 1) * values[n - 2];
  }
}

}  // namespace lipscat::detail
