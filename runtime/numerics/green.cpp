// With w = -iκr, G = K₀(w)/2π, and Laguerre's integrals give
//
//   G = exp(iκr) I₀/2π,   G'/r = -exp(iκr) I₁/2πr²,
//   I₀ = ∫ exp(-t²) (2w + t²)^(-1/2) dt,   I₁ = ∫ exp(-t²) t² (2w + t²)^(1/2) dt.
//
// I₀ √|w| and I₁/√|w| vary slowly, and are fitted. Below |w| = 2 the power series serves.
#include "numerics/green.hpp"

#include <tuple>

#include "numerics/dense.hpp"
#include "numerics/elementary.hpp"
#include "numerics/hankel.hpp"
#include "numerics/invariant.hpp"

namespace lipscat::detail {
namespace {

/// The values of |κr| at which the three forms meet.
constexpr double series_limit = 2;
constexpr double middle_limit = 8;

/// I₀ √|w| and I₁/√|w|, by the trapezoidal rule. For |w| ≥ 2 and Re w ≥ 0 the branch points are at
/// least 1.4 from the real axis, so that a step of 0.2 leaves an error of exp(-42). Down to
/// arg κ = -π/4 they come half as near, and the step is halved.
std::array<Complex, 2> laguerre_integrals(Complex w) {
  invariant(w.real() >= std::min(0.0, w.imag()), "a wavenumber's argument is from -π/4 to π");
  const double step = w.real() < 0 ? 0.1 : 0.2;
  const int points = w.real() < 0 ? 66 : 33;
  std::array<Complex, 2> sums = {};
  for (int k = points; k >= 0; --k) {
    const double square = step * step * k * k;
    const double weight = (k == 0 ? step : 2 * step) * std::exp(-square);
    const Complex root = std::sqrt((2.0 * w + square) / std::abs(w));
    sums[0] += weight / root;
    sums[1] += weight * square * root;
  }
  return sums;
}

/// The integrals as powers of t, where |w| is `size(t)` for t from -1 to 1. Chebyshev coefficients
/// fall far faster here than the polynomials' own coefficients grow, so powers lose no accuracy.
/// They carry the factor exp(iπ/4) that `phase` leaves out.
Green::Fit fit_along(Complex direction, double (*size)(double)) {
  constexpr int n = Green::fitted_terms;
  std::array<std::array<Complex, 2>, n> samples;
  for (int i = 0; i < n; ++i) {
    samples[i] = laguerre_integrals(direction * size(std::cos(pi * (i + 0.5) / n)));
  }
  Green::Fit fit = {};
  std::array<double, n + 1> before = {0, 1};  // T₋₁, which is t
  std::array<double, n + 1> chebyshev = {1};
  for (int m = 0; m < n; ++m) {
    for (const int which : {0, 1}) {
      // Taking off a constant changes no higher coefficient, but lessens its rounding error.
      const Complex constant = m == 0 ? 0 : samples[n / 2][which];
      Complex coefficient = 0;
      for (int i = 0; i < n; ++i) {
        coefficient +=
            (samples[i][which] - constant) * std::cos(pi * (m * (2 * i + 1) % (4 * n)) / (2 * n));
      }
      coefficient *= std::polar((m == 0 ? 1.0 : 2.0) / n, pi / 4);
      for (int k = 0; k <= m; ++k) fit[which][k] += coefficient * chebyshev[k];
    }
    for (int k = 0; k <= n; ++k) before[k] = (k > 0 ? 2 * chebyshev[k - 1] : 0) - before[k];
    std::swap(before, chebyshev);
  }
  return fit;
}

/// The first terms of two polynomials. Their number is fixed so that the sums stay in registers,
/// and there are two so that no step waits for the last.
template <int Terms>
inline void horner(const Complex* first, const Complex* second, const Lanes& t, GreenValues& sums) {
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    double a = first[Terms - 1].real();
    double b = first[Terms - 1].imag();
    double c = second[Terms - 1].real();
    double d = second[Terms - 1].imag();
#pragma GCC unroll 32
    for (int m = Terms - 2; m >= 0; --m) {
      a = a * t[i] + first[m].real();
      b = b * t[i] + first[m].imag();
      c = c * t[i] + second[m].real();
      d = d * t[i] + second[m].imag();
    }
    sums.value[0][i] = a;
    sums.value[1][i] = b;
    sums.mild_slope[0][i] = c;
    sums.mild_slope[1][i] = d;
  }
}

/// Takes `from` in the lanes where `squares` is below `limit`.
inline void take_below(const Lanes& squares, double limit, const GreenValues& from,
                       GreenValues& to) {
  for (const int part : {0, 1}) {
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      const std::array own = {from.value[part][i], from.mild_slope[part][i], to.value[part][i],
                              to.mild_slope[part][i]};
      to.value[part][i] = squares[i] < limit ? own[0] : own[2];
      to.mild_slope[part][i] = squares[i] < limit ? own[1] : own[3];
    }
  }
}

/// Takes the fitted integrals in `values` to the functions themselves. A `whole` slope is G'/r.
inline void apply_wave(Complex wavenumber, const Lanes& sizes, bool whole, GreenValues& values) {
  // Beyond this many decay lengths the functions are zero. Whole ones near the end of the range of
  // doubles there, and the products that a kernel enters would soon be denormal and slow.
  const double dead = whole ? 650 : 80;
  const double added = whole ? 0 : 1;
  const double magnitude = std::abs(wavenumber);
  const Complex direction = wavenumber / magnitude;
  Lanes decay;
  decay.fill(1);
  if (direction.imag() != 0) {
#pragma omp simd
    for (int i = 0; i < lanes; ++i) decay[i] = exponential(-direction.imag() * sizes[i]);
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      const double own = decay[i];
      decay[i] = direction.imag() * sizes[i] < dead ? own : 0;
    }
  }
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    double cosine = 0;
    double sine = 0;
    phase(direction.real() * sizes[i], cosine, sine);
    const double inverse_root = 1 / std::sqrt(sizes[i]);
    const double inverse = inverse_root * inverse_root;
    const double laplace = -magnitude * magnitude * inverse * inverse / (2 * pi);
    const double first = decay[i] * inverse_root / (2 * pi);
    const double second = decay[i] * inverse_root * sizes[i] * laplace;
    const double a = values.value[0][i];
    const double b = values.value[1][i];
    const double c = values.mild_slope[0][i];
    const double d = values.mild_slope[1][i];
    values.value[0][i] = first * (a * cosine - b * sine);
    values.value[1][i] = first * (a * sine + b * cosine);
    values.mild_slope[0][i] = second * (c * cosine - d * sine) - added * laplace;
    values.mild_slope[1][i] = second * (c * sine + d * cosine);
  }
}

template <int Terms>
inline void sum_series(const Green::Series& series, const Lanes& squares, const Lanes& logs,
                       GreenValues& values) {
  GreenValues logarithmic;
  horner<Terms>(series[0].data(), series[2].data(), squares, values);
  horner<Terms>(series[1].data(), series[3].data(), squares, logarithmic);
  for (const int part : {0, 1}) {
#pragma omp simd
    for (int i = 0; i < lanes; ++i) {
      values.value[part][i] += logarithmic.value[part][i] * logs[i] / 2;
      values.mild_slope[part][i] += logarithmic.mild_slope[part][i] * logs[i] / 2;
    }
  }
}

LIPSCAT_VECTORISED void evaluate_forms(Complex wavenumber, const Green::Series& series,
                                       const Green::Fit& middle, const Green::Fit& large,
                                       const Lanes& squared_distances, bool whole,
                                       GreenValues& values) {
  Lanes squares;  // of |κr|
  double least = HUGE_VAL;
  double most = 0;
  const double scale = std::norm(wavenumber);
#pragma omp simd reduction(min : least) reduction(max : most)
  for (int i = 0; i < lanes; ++i) {
    squares[i] = scale * squared_distances[i];
    least = squares[i] < least ? squares[i] : least;
    most = squares[i] > most ? squares[i] : most;
  }
  const bool any_small = least < series_limit * series_limit;
  const bool any_large = most >= middle_limit * middle_limit;
  const bool all_small = most < series_limit * series_limit;
  const bool all_large = least >= middle_limit * middle_limit;
  Lanes logs;  // of |κr|²
  if (!all_large) {
#pragma omp simd
    for (int i = 0; i < lanes; ++i) logs[i] = logarithm(squares[i]);
  }
  GreenValues other;
  if (!all_small) {
    Lanes sizes;
    Lanes t;
#pragma omp simd
    for (int i = 0; i < lanes; ++i) sizes[i] = std::sqrt(squares[i]);
    if (any_large) {
#pragma omp simd
      for (int i = 0; i < lanes; ++i) t[i] = 2 * middle_limit / sizes[i] - 1;
      horner<Green::fitted_terms>(large[0].data(), large[1].data(), t, values);
    }
    if (!all_large) {
      GreenValues& own = any_large ? other : values;
#pragma omp simd
      for (int i = 0; i < lanes; ++i) t[i] = logs[i] / (2 * std::numbers::ln2) - 2;
      horner<Green::fitted_terms>(middle[0].data(), middle[1].data(), t, own);
      if (any_large) take_below(squares, middle_limit * middle_limit, other, values);
    }
    apply_wave(wavenumber, sizes, whole, values);
  }
  if (!any_small) return;
  GreenValues& own = !all_small ? other : values;
  // Term m is (|κr|/2)^2m / m!², so that these counts reach rounding up to these squares.
  if (most < 5e-5) {
    sum_series<3>(series, squares, logs, own);
  } else if (most < 0.1) {
    sum_series<7>(series, squares, logs, own);
  } else {
    sum_series<Green::series_terms>(series, squares, logs, own);
  }
  for (int i = 0; whole && i < lanes; ++i) {
    own.mild_slope[0][i] -= 1 / (2 * pi * squared_distances[i]);
  }
  if (!all_small) take_below(squares, series_limit * series_limit, other, values);
}

}  // namespace

// G = A + B log |κr|, where B = -J₀(κr)/2π. Both are series in v = |κr|², and G'/r = 2|κ|² dG/dv.
Green::Green(Complex wavenumber) : wavenumber_(wavenumber) {
  const Complex direction = wavenumber / std::abs(wavenumber);
  Complex bessel = 1;
  Complex regular =
      Complex(0, 0.25) - (std::log(direction / 2.0) + std::numbers::egamma) / (2 * pi);
  for (int m = 0; m <= series_terms; ++m) {
    const Complex a = bessel * regular;
    const Complex b = -bessel / (2 * pi);
    if (m < series_terms) std::tie(series_[0][m], series_[1][m]) = std::pair(a, b);
    if (m > 0) {
      series_[2][m - 1] = std::norm(wavenumber) * (2.0 * m * a + b);
      series_[3][m - 1] = std::norm(wavenumber) * 2.0 * static_cast<double>(m) * b;
    }
    bessel *= -direction * direction / (4.0 * (m + 1) * (m + 1));
    regular += 1 / (2 * pi * (m + 1));
  }
  static_assert(series_limit == 2 && middle_limit == 8,
                "the middle form's variable is log₂|κr| - 2");
  middle_ = fit_along(Complex(0, -1) * direction, [](double t) { return std::exp2(t + 2); });
  large_ =
      fit_along(Complex(0, -1) * direction, [](double t) { return 2 * middle_limit / (t + 1); });
}

void Green::evaluate(const Lanes& squared_distances, GreenValues& values) const {
  evaluate_forms(wavenumber_, series_, middle_, large_, squared_distances, false, values);
}

void Green::evaluate_whole(const Lanes& squared_distances, GreenValues& values) const {
  evaluate_forms(wavenumber_, series_, middle_, large_, squared_distances, true, values);
}

void green_values(Complex wavenumber, std::span<const double> distances, std::span<Complex> values,
                  std::span<Complex> slopes) {
  if (wavenumber.imag() == 0) {  // the generated series need no fitting
    std::vector<double> arguments(distances.begin(), distances.end());
    for (double& argument : arguments) argument *= wavenumber.real();
    hankel01(arguments, values, slopes);
    for (Complex& value : values) value *= Complex(0, 0.25);
    for (Complex& slope : slopes) slope *= Complex(0, -0.25 * wavenumber.real());
    return;
  }
  const Green green(wavenumber);
  GreenValues own;
  for (std::size_t first = 0; first < distances.size(); first += lanes) {
    const std::size_t count = std::min<std::size_t>(lanes, distances.size() - first);
    Lanes squares;
    for (std::size_t i = 0; i < lanes; ++i) {
      squares[i] = std::pow(distances[first + std::min(i, count - 1)], 2);
    }
    green.evaluate_whole(squares, own);
    for (std::size_t i = 0; i < count; ++i) {
      values[first + i] = {own.value[0][i], own.value[1][i]};
      if (slopes.empty()) continue;
      slopes[first + i] =
          distances[first + i] * Complex(own.mild_slope[0][i], own.mild_slope[1][i]);
    }
  }
}

std::pair<Complex, Complex> first_hankels(Complex z) {
  if (z.imag() != 0 && std::abs(z) >= series_limit) {
    const auto [first, second] = laguerre_integrals(Complex(0, -1) * z);
    const Complex wave = std::exp(Complex(0, 1) * z) / (2 * pi);
    const double root = std::sqrt(std::abs(z));
    return {wave * first / root, wave * second * root / z};
  }
  Complex value;
  Complex slope;
  green_values(z, std::array{1.0}, {&value, 1}, {&slope, 1});
  return {value, -slope / z};
}

}  // namespace lipscat::detail
