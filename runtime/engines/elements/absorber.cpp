#include "engines/elements/absorber.hpp"

#include "engines/elements/interval_tables.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail::elements {
namespace {

// R vanishes at |z| = 5.08 and arg z = ±136°. A width at 45° therefore stops one travelling wave
// and one fading wave almost entirely, which is why the order is 3.
static_assert(tables::absorber_order == 3);
constexpr double zero_of_pade = 5.08;
constexpr int most_intervals = 24;

/// |R(z)|².
double round_trip(Complex z) {
  const Complex even = 1.0 + z * z / 10.0;
  const Complex odd = z * (0.5 + z * z / 120.0);
  return std::norm(even + odd) / std::norm(even - odd);
}

double worst_reflection(const Arrivals& arrivals, std::span<const Complex> widths, double least) {
  constexpr double step = 1.15;  // R changes little over it
  const double steepest = std::max(arrivals.fastest, -std::log(least) / arrivals.clearance);
  double worst = 0;
  for (double gamma = arrivals.slowest; gamma < step * steepest;) {
    double travelling = gamma < step * arrivals.fastest ? 1 : 0;
    double fading = std::exp(-gamma * arrivals.clearance);
    for (const Complex width : widths) {
      travelling *= round_trip(std::polar(gamma, pi / 2 - arrivals.tilt) * width);
      fading *= round_trip(-gamma * width);
    }
    worst = std::max({worst, travelling, fading});
    gamma *= step;
  }
  return worst;
}

}  // namespace

std::vector<Complex> absorber_widths(const Arrivals& arrivals, double reflection) {
  const double top = std::max(arrivals.fastest, 2 / arrivals.clearance);
  std::vector<Complex> widths;
  for (int count = 1; count <= most_intervals; ++count) {
    // The zeros lie evenly in log γ, from the fastest wave down. How far the fading waves need them
    // to reach beyond that is found by trial.
    for (const double highest : {top, 1.5 * top, 2.5 * top, 4 * top}) {
      widths.clear();
      for (int k = 0; k < count; ++k) {
        const double gamma = highest * std::pow(arrivals.slowest / highest, (k + 0.6) / count);
        widths.push_back(std::polar(zero_of_pade / gamma, pi / 4 + arrivals.tilt / 2));
      }
      if (worst_reflection(arrivals, widths, reflection) <= reflection) return widths;
    }
  }
  return widths;
}

}  // namespace lipscat::detail::elements
