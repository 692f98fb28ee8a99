// Elementary functions without branches, so that loops over them are vectorised.
#pragma once

#include <bit>
#include <cstdint>
#include <numbers>

namespace lipscat::detail {

/// Adding and subtracting this rounds to an integer, which then also sits in the sum's low bits.
inline constexpr double rounder = 0x1.8p52;

/// log x for normal x: 2 artanh((m - 1)/(m + 1)) with m in [√½, √2).
inline double logarithm(double x) {
  constexpr auto sqrt_half = std::bit_cast<std::uint64_t>(std::numbers::sqrt2 / 2);
  constexpr std::uint64_t bias = 1024;
  const auto bits = std::bit_cast<std::uint64_t>(x);
  const std::uint64_t exponent = (bits - sqrt_half + (bias << 52)) >> 52;
  const auto m = std::bit_cast<double>(bits - ((exponent - bias) << 52));
  const double e = std::bit_cast<double>(std::bit_cast<std::uint64_t>(rounder) + exponent) -
                   (rounder + static_cast<double>(bias));
  const double s = (m - 1) / (m + 1);
  double sum = 0;
#pragma GCC unroll 16
  for (int k = 21; k >= 1; k -= 2) sum = sum * (s * s) + 1.0 / k;
  return e * std::numbers::ln2 + 2 * s * sum;
}

/// For |r| ≤ π/2. The sine keeps its relative accuracy near zero.
inline void cosine_and_sine(double r, double& cosine, double& sine) {
  double c = 1;
  double s = 1;
#pragma GCC unroll 16
  for (int n = 20; n >= 2; n -= 2) {
    c = 1 - c * (r * r) * (1.0 / (n * (n - 1)));
    s = 1 - s * (r * r) * (1.0 / (n * (n + 1)));
  }
  cosine = c;
  sine = s * r;
}

/// The cosine and sine of x - π/4.
inline void phase(double x, double& cosine, double& sine) {
  // π in three parts, of which the first two have exact products with a moderate k.
  constexpr double pi_high = 0x1.921fb54p+1;
  constexpr double pi_middle = 0x1.10b4611p-29;
  constexpr double pi_low = 0x1.4c4c6628b80dcp-58;
  const double shifted = (x * std::numbers::inv_pi - 0.25) + rounder;
  const double k = (shifted - rounder) + 0.25;
  const double r = ((x - k * pi_high) - k * pi_middle) - k * pi_low;
  double c = 0;
  double s = 0;
  cosine_and_sine(r, c, s);
  const std::uint64_t sign = std::bit_cast<std::uint64_t>(shifted) << 63;
  cosine = std::bit_cast<double>(std::bit_cast<std::uint64_t>(c) ^ sign);
  sine = std::bit_cast<double>(std::bit_cast<std::uint64_t>(s) ^ sign);
}

/// exp x, within an ulp or two for |x| ≤ 708: 2ᵏ exp(r) with |r| ≤ ½ log 2.
inline double exponential(double x) {
  constexpr double log2_high = 0x1.62e42feep-1;
  constexpr double log2_low = 0x1.a39ef35793c76p-33;
  const double shifted = x * std::numbers::log2e + rounder;
  const double r = (x - (shifted - rounder) * log2_high) - (shifted - rounder) * log2_low;
  double coefficient = 1 / 6227020800.0;  // 1/n!, from n = 13 down
  double sum = coefficient;
#pragma GCC unroll 16
  for (int n = 13; n >= 1; --n) sum = sum * r + (n <= 2 ? 1 : coefficient *= n);
  return sum * std::bit_cast<double>((std::bit_cast<std::uint64_t>(shifted) + 1023) << 52);
}

}  // namespace lipscat::detail
