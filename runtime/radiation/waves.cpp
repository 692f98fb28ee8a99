#include "radiation/waves.hpp"

#include <bit>
#include <cstdint>

#include "numerics/hankel.hpp"

namespace lipscat::detail {
namespace {

double root_epsilon(int n) { return n == 0 ? 1 : std::numbers::sqrt2; }

/// 2^e, or zero where it is so small that products with it could become slow denormals.
double power_of_two(int e) {
  return e < -400 ? 0 : std::bit_cast<double>(static_cast<std::uint64_t>(1023 + e) << 52);
}

/// Complex numbers, as their real and imaginary parts.
using ComplexLanes = std::array<Lanes, 2>;

/// (i/4) H₀(κr) and (i/4) H₁(κr), which are G and -G'/κ.
inline void first_orders(const Green& green, const Lanes& r, ComplexLanes& zeroth,
                         ComplexLanes& first) {
  Lanes argument;
  if (green.wavenumber().imag() == 0) {  // the generated series are faster
    for (int i = 0; i < lanes; ++i) argument[i] = green.wavenumber().real() * r[i];
    Hankel01 h;
    hankel01(argument, h);
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      zeroth[0][i] = -h.y0[i] / 4;
      zeroth[1][i] = h.j0[i] / 4;
      first[0][i] = -h.y1[i] / 4;
      first[1][i] = h.j1[i] / 4;
    }
    return;
  }
  for (int i = 0; i < lanes; ++i) argument[i] = r[i] * r[i];
  GreenValues values;
  green.evaluate(argument, values);
  zeroth = values.value;
  const Complex factor = -1.0 / green.wavenumber();
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    const double real = r[i] * values.mild_slope[0][i] - 1 / (2 * pi * r[i]);
    const double imaginary = r[i] * values.mild_slope[1][i];
    first[0][i] = factor.real() * real - factor.imag() * imaginary;
    first[1][i] = factor.real() * imaginary + factor.imag() * real;
  }
}

LIPSCAT_VECTORISED void outgoing_terms(const Green& green, const BesselScale& scale, const Lanes& x,
                                       const Lanes& y, int order, Lanes* terms) {
  Lanes r, inverse, cos1, sin1, cosine, sine;  // NOLINT(readability-isolate-declaration)
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    r[i] = std::sqrt(x[i] * x[i] + y[i] * y[i]);
    inverse[i] = 1 / r[i];
    cos1[i] = x[i] * inverse[i];
    sin1[i] = y[i] * inverse[i];
  }
  ComplexLanes before;  // the orders n - 1 and n, as n rises
  ComplexLanes now;
  first_orders(green, r, before, now);
  const double first_step = scale.step(1);
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    terms[0][i] = before[0][i];
    terms[1][i] = before[1][i];
    terms[2][i] = terms[3][i] = 0;
    now[0][i] *= first_step;
    now[1][i] *= first_step;
    cosine[i] = std::numbers::sqrt2 * cos1[i];
    sine[i] = std::numbers::sqrt2 * sin1[i];
  }
  const Complex two_over = 2.0 / green.wavenumber();
  for (int n = 1; n <= order; ++n) {
    terms += 4;
    const Complex rise = n * scale.step(n + 1) * two_over;
    const double fall = scale.step(n + 1) * scale.step(n);
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      const double real = now[0][i];
      const double imaginary = now[1][i];
      const double c = cosine[i];
      const double s = sine[i];
      terms[0][i] = real * c;
      terms[1][i] = imaginary * c;
      terms[2][i] = real * s;
      terms[3][i] = imaginary * s;
      now[0][i] = inverse[i] * (rise.real() * real - rise.imag() * imaginary) - fall * before[0][i];
      now[1][i] = inverse[i] * (rise.real() * imaginary + rise.imag() * real) - fall * before[1][i];
      before[0][i] = real;
      before[1][i] = imaginary;
      cosine[i] = c * cos1[i] - s * sin1[i];
      sine[i] = s * cos1[i] + c * sin1[i];
    }
  }
}

}  // namespace

Waves::Waves(Complex wavenumber, double size, int max_order)
    : wavenumber_(wavenumber),
      scale_(std::abs(wavenumber) * size / std::numbers::sqrt2, max_order + 2) {}

Matrix Waves::regular(std::span<const Point> points, int order) const {
  Matrix terms(points.size(), term_count(order));
  std::vector<Complex> bessel(order + 1);
  for (Index i = 0; i < terms.rows(); ++i) {
    const double r = std::sqrt(points[i].x * points[i].x + points[i].y * points[i].y);
    const Complex turn = r > 0 ? Complex(points[i].x, points[i].y) / r : 1;
    scaled_bessel_j(wavenumber_ * r, scale_, bessel);
    Complex angle = 1;
    for (int n = 0, k = 0; n <= order; ++n, k += 2, angle *= turn) {
      terms(i, k) = root_epsilon(n) * angle.real() * bessel[n];
      terms(i, k + 1) = root_epsilon(n) * angle.imag() * bessel[n];
    }
  }
  return terms;
}

void Waves::outgoing(const Green& green, const Lanes& x, const Lanes& y, int order,
                     Lanes* terms) const {
  outgoing_terms(green, scale_, x, y, order, terms);
}

Matrix Waves::outgoing(const Green& green, std::span<const Point> points, int order) const {
  Matrix result(points.size(), term_count(order));
  std::vector<Lanes> terms(2 * result.cols());
  for (Index first = 0; first < result.rows(); first += lanes) {
    const Index count = std::min<Index>(lanes, result.rows() - first);
    Lanes x;
    Lanes y;
    for (Index i = 0; i < lanes; ++i) {
      x[i] = points[first + std::min(i, count - 1)].x;
      y[i] = points[first + std::min(i, count - 1)].y;
    }
    outgoing(green, x, y, order, terms.data());
    for (Index k = 0; k < result.cols(); ++k) {
      for (Index i = 0; i < count; ++i) {
        result(first + i, k) = {terms[2 * k][i], terms[2 * k + 1][i]};
      }
    }
  }
  return result;
}

Matrix Waves::far_field(std::span<const double> angles, int order) const {
  Matrix terms(angles.size(), term_count(order));
  for (Index i = 0; i < terms.rows(); ++i) {
    const Complex turn = std::polar(1.0, angles[i]);
    Complex angle = 1;
    Complex phase = 1;
    for (int n = 0, k = 0; n <= order; ++n, k += 2, angle *= turn, phase *= Complex(0, -1)) {
      const Complex size = phase * root_epsilon(n) * power_of_two(scale_.exponent(n));
      terms(i, k) = size * angle.real();
      terms(i, k + 1) = size * angle.imag();
    }
  }
  return terms;
}

// With C_n = Z_n cos nθ, S_n = Z_n sin nθ, C₋₁ = -C₁ and S₋₁ = S₁, and in units of κ/2:
//   ∂x C_n = C_(n-1) - C_(n+1)      ∂y C_n = -S_(n-1) - S_(n+1)
//   ∂x S_n = S_(n-1) - S_(n+1)      ∂y S_n =  C_(n-1) + C_(n+1)
Matrix Waves::derivative(WaveKind kind, int axis, int order) const {
  Matrix d = Matrix::Zero(term_count(order), term_count(order + 1));
  for (int n = 0; n <= order; ++n) {
    for (const int m : {n - 1, n + 1}) {
      const int to = std::abs(m);
      const Complex size = wavenumber_ / 2.0 * root_epsilon(n) / root_epsilon(to) *
                           std::ldexp(1.0, exponent(kind, n) - exponent(kind, to));
      const Complex cosine = m < 0 ? -size : size;
      auto pair = d.block<2, 2>(Index{2} * n, Index{2} * to);
      if (axis == 0) {
        pair(0, 0) += m < n ? cosine : -cosine;
        pair(1, 1) += m < n ? size : -size;
      } else {
        pair(0, 1) -= size;
        pair(1, 0) += cosine;
      }
    }
  }
  return d;
}

// Z_n exp(inθ) at offset + y is the sum over all integers m of Z_(n-m) exp(i(n-m)θ) at the offset
// times J_m exp(imθ) at y. The terms m and -m are gathered here.
Matrix Waves::translation(WaveKind kind, int order, Point offset, const Waves& inner,
                          int inner_order) const {
  const int top = order + inner_order;
  const double distance = std::hypot(offset.x, offset.y);
  const Complex turn = Complex(offset.x, offset.y) / distance;
  const Waves own(wavenumber_, distance * std::numbers::sqrt2, top);
  std::vector<Complex> radial(top + 1);
  (kind == WaveKind::outgoing ? scaled_hankel : scaled_bessel_j)(wavenumber_ * distance, own.scale_,
                                                                 radial);
  std::vector<Complex> cosine(top + 1);
  std::vector<Complex> sine(top + 1);
  Complex angle = 1;
  for (int k = 0; k <= top; ++k, angle *= turn) {
    cosine[k] = radial[k] * angle.real();
    sine[k] = radial[k] * angle.imag();
  }

  Matrix t(term_count(order), term_count(inner_order));
  for (int m = 0; m <= inner_order; ++m) {
    for (int n = 0; n <= order; ++n) {
      const int e = exponent(kind, n) + inner.scale_.exponent(m);
      const double size = root_epsilon(n) * root_epsilon(m) / 2;
      const int k = std::abs(n - m);
      const double minus =
          size * power_of_two(e - own.exponent(kind, k)) * (n < m && k % 2 == 1 ? -1 : 1);
      const double plus =
          size * power_of_two(e - own.exponent(kind, n + m)) * (m % 2 == 1 ? -1 : 1);
      const Complex a = minus * cosine[k];
      const Complex b = (n < m ? -minus : minus) * sine[k];
      const Index row = Index{2} * n;
      const Index column = Index{2} * m;
      t(row, column) = a + plus * cosine[n + m];
      t(row, column + 1) = plus * sine[n + m] - b;
      t(row + 1, column) = b + plus * sine[n + m];
      t(row + 1, column + 1) = a - plus * cosine[n + m];
    }
  }
  return t;
}

}  // namespace lipscat::detail
