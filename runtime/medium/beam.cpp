// A beam, as the sum of its plane waves.
#include "medium/incident.hpp"
#include "medium/shapes.hpp"
#include "numerics/elementary.hpp"
#include "numerics/legendre.hpp"
#include "numerics/simd.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The plane waves of which a beam consists, as far as they matter within `reach` of its focus:
/// their directions and weights. The weights leave out the phase at the focus.
std::vector<std::pair<Point, double>> waves_of(const Beam& beam, Complex wavenumber, double reach) {
  // The weight is below rounding beyond this many of its own widths.
  constexpr double widths = 6.2;
  // A panel of this many Gauss points integrates this many radians of a wave to rounding.
  constexpr int points = 24;
  constexpr double panel_phase = 24;
  constexpr double most_panels = 1e6;
  const double width = 2 / (wavenumber.real() * beam.waist);  // in sin α
  const double widest = std::asin(std::min(1.0, widths * width));
  const double needed =
      std::ceil(2 * widest * (std::abs(wavenumber) * reach + 6 / width + 4) / panel_phase);
  require(needed <= most_panels, "a point lies ", reach,
          " from the beam's focus, which is too far to sum its waves");
  const Quadrature rule = gauss_rule(points);
  const int panels = static_cast<int>(needed);
  std::vector<std::pair<Point, double>> waves;
  double sum = 0;
  for (int n = 0; n < panels * points; ++n) {
    const int panel = n / points;
    const double alpha = widest * (2 * (panel + 0.5 + rule.nodes[n % points]) / panels - 1);
    const double weight = rule.weights[n % points] *
                          std::exp(-std::pow(std::sin(alpha) / width, 2)) * std::cos(alpha);
    waves.emplace_back(
        Point{std::cos(beam.angle_radians + alpha), std::sin(beam.angle_radians + alpha)}, weight);
    sum += weight;
  }
  for (auto& wave : waves) wave.second /= sum;
  return waves;
}

/// Adds factor × exp(iκ direction · (point - origin) - iπ/4) to each value.
LIPSCAT_VECTORISED void add_wave(Complex factor, Complex wavenumber, Point direction, Point origin,
                                 std::span<const Point> points, Complex* values) {
  constexpr double widest_exponent = 700;
  auto* out = reinterpret_cast<double*>(values);
#pragma omp simd
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double ahead =
        direction.x * (points[i].x - origin.x) + direction.y * (points[i].y - origin.y);
    const double exponent = -wavenumber.imag() * ahead;
    const double size = exponential(
        exponent < -widest_exponent ? -widest_exponent
                                    : (exponent > widest_exponent ? widest_exponent : exponent));
    double cosine = 0;
    double sine = 0;
    phase(wavenumber.real() * ahead, cosine, sine);
    out[2 * i] += size * (factor.real() * cosine - factor.imag() * sine);
    out[2 * i + 1] += size * (factor.real() * sine + factor.imag() * cosine);
  }
}

}  // namespace

void evaluate_beam(const Beam& beam, Complex wavenumber, std::span<const Point> points,
                   Component component, std::span<Complex> values) {
  constexpr std::size_t points_at_once = 1024;  // stay in the cache
  std::fill(values.begin(), values.end(), 0);
  for (std::size_t first = 0; first < points.size(); first += points_at_once) {
    const auto some = points.subspan(first, std::min(points_at_once, points.size() - first));
    double reach = 0;
    for (const Point point : some) reach = std::max(reach, length(point - beam.focus));
    for (const auto& [direction, weight] : waves_of(beam, wavenumber, reach)) {
      const Complex slope =
          component == Component::value
              ? 1
              : Complex(0, coordinate(direction, axis_of(component))) * wavenumber;
      add_wave(slope * std::polar(weight, pi / 4), wavenumber, direction, beam.focus, some,
               &values[first]);
    }
  }
}

}  // namespace lipscat::detail
