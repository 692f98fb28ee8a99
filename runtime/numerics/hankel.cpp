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

}  // namespace lipscat::detail
