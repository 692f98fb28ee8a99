// Fits the Chebyshev series from which the runtime evaluates H₀ and H₁.
#include <fmt/ranges.h>

#include <boost/math/special_functions/bessel.hpp>
#include <boost/multiprecision/mpfr.hpp>

#include "numerics/hankel_series.hpp"
#include "sources.hpp"

namespace lipscat::generator {
namespace {

constexpr int series_digits = 50;
constexpr int samples = 64;
using Fixed =
    boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<series_digits>,
                                  boost::multiprecision::et_off>;
using Values = std::array<Fixed, 4>;
using boost::math::cyl_bessel_j;
using boost::math::cyl_neumann;

Fixed pi() { return boost::math::constants::pi<Fixed>(); }

Values small_form(const Fixed& t) {
  const Fixed x = tables::hankel_split * sqrt((t + 1) / 2);
  const Fixed j0 = cyl_bessel_j(0, x);
  const Fixed j1 = cyl_bessel_j(1, x);
  return {j0, cyl_neumann(0, x) - 2 / pi() * j0 * log(x), j1 / x,
          (cyl_neumann(1, x) - 2 / pi() * (j1 * log(x) - 1 / x)) / x};
}

Values large_form(const Fixed& t) {
  const Fixed x = tables::hankel_split / sqrt((t + 1) / 2);
  Values values;
  for (std::size_t n = 0; n < 2; ++n) {
    const Fixed phase = x - pi() * (2 * n + 1) / 4;
    const Fixed j = cyl_bessel_j(static_cast<int>(n), x) * sqrt(pi() * x / 2);
    const Fixed y = cyl_neumann(static_cast<int>(n), x) * sqrt(pi() * x / 2);
    values[2 * n] = j * cos(phase) + y * sin(phase);
    values[2 * n + 1] = x * (y * cos(phase) - j * sin(phase));
  }
  return values;
}

/// The rows of an initializer. Raises `dropped` to the first omitted coefficient.
std::string fit(Values (*form)(const Fixed&), int terms, double& dropped) {
  std::vector<Values> sums(terms + 1);
  for (int i = 0; i < samples; ++i) {
    const Fixed angle = pi() * (2 * i + 1) / (2 * samples);
    const Values values = form(cos(angle));
    for (int m = 0; m <= terms; ++m) {
      for (int s = 0; s < 4; ++s) {
        sums[m][s] += values[s] * cos(m * angle) * (m == 0 ? 1 : 2) / samples;
      }
    }
  }
  std::string text;
  for (int m = 0; m < terms; ++m) {
    std::vector<double> row;
    for (const Fixed& sum : sums[m]) row.push_back(static_cast<double>(sum));
    text += fmt::format("    {{{:a}}},\n", fmt::join(row, ", "));
  }
  for (const Fixed& sum : sums[terms]) dropped = std::max(dropped, static_cast<double>(abs(sum)));
  return text;
}

}  // namespace

SourceFile hankel_source() {
  double dropped = 0;
  const std::string small = fit(small_form, tables::small_terms, dropped);
  const std::string large = fit(large_form, tables::large_terms, dropped);
  return {
      "hankel.cpp",
      fmt::format(R"(// Generated; do not edit. The layout is in runtime/numerics/hankel_series.hpp.
// Command: lipscat-tablegen --hankel
// Precision: {} decimal digits. Measured error: the first omitted terms are below {:.1e}.
#include "numerics/hankel_series.hpp"

namespace lipscat::tables {{

const HankelSeries<{}> hankel_small = {{{{
{}}}}};

const HankelSeries<{}> hankel_large = {{{{
{}}}}};

}}  // namespace lipscat::tables
)",
                  series_digits, dropped, tables::small_terms, small, tables::large_terms, large)};
}

}  // namespace lipscat::generator
