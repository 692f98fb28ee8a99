#include "medium/beam.hpp"

#include "medium/plane.hpp"
#include "medium/wave_sums.hpp"
#include "numerics/legendre.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The weights of a beam's plane waves, by their angle α from its axis.
class BeamSpectrum {
 public:
  BeamSpectrum(const Beam& beam, Complex wavenumber)
      : beam_(beam),
        wavenumber_(wavenumber),
        width_(2 / (wavenumber.real() * beam.waist)),
        widest_(std::asin(std::min(1.0, widths * width_))),
        rule_(gauss_rule(points)) {
    double sum = 0;
    for (const auto [from, to] : panels(-widest_, widest_, 0)) {
      for (const auto& [direction, weight] : waves(from, to)) sum += weight;
    }
    scale_ = 1 / sum;
  }

  /// Ranges of α that cover what matters of the given one, within `reach` of the focus.
  std::vector<std::array<double, 2>> panels(double from, double to, double reach) const {
    constexpr double most_panels = 1e6;
    const double start = std::max(from, -widest_);
    const double span = std::min(to, widest_) - start;
    const double needed =
        std::ceil(span * (std::abs(wavenumber_) * reach + 6 / width_ + 4) / panel_phase);
    require(needed <= most_panels, "a point lies ", reach,
            " from the beam's focus, which is too far to sum its waves");
    std::vector<std::array<double, 2>> all;
    all.reserve(static_cast<std::size_t>(std::max(0.0, needed)));
    for (int k = 0; k < needed; ++k) {
      all.push_back({start + span * k / needed, start + span * (k + 1) / needed});
    }
    return all;
  }

  /// The directions and weights on one panel. The weights leave out the phase at the focus.
  std::vector<std::pair<Point, double>> waves(double from, double to) const {
    std::vector<std::pair<Point, double>> all;
    for (int k = 0; k < points; ++k) {
      const double alpha = from + (to - from) * (rule_.nodes[k] + 0.5);
      const double angle = beam_.angle_radians + alpha;
      all.emplace_back(direction_at(angle), scale_ * (to - from) * rule_.weights[k] *
                                                std::exp(-std::pow(std::sin(alpha) / width_, 2)) *
                                                std::cos(alpha));
    }
    return all;
  }

 private:
  /// The weight is below rounding beyond this many of its own widths.
  static constexpr double widths = 6.2;
  /// A panel of this many Gauss points integrates this many radians of a wave to rounding.
  static constexpr int points = 24;
  static constexpr double panel_phase = 24;

  Beam beam_;
  Complex wavenumber_;
  double width_;  ///< in sin α
  double widest_;
  Quadrature rule_;
  double scale_ = 1;
};

/// Critical angles and resonances make a stack's response singular at or near some angles. Panels
/// are halved until their sum has settled at some probes.
class BeamWaves {
 public:
  BeamWaves(const Stack& stack, const Beam& beam, const Rectangle& limits, double accuracy)
      : stack_(stack),
        focus_(beam.focus),
        source_(source_layer(stack, direction_at(beam.angle_radians))),
        wavenumber_(stack.layers()[source_].wavenumber),
        spectrum_(beam, wavenumber_),
        accuracy_(accuracy) {
    for (const double x : {limits.lower.x, limits.upper.x}) {
      for (const double y : {limits.lower.y, limits.upper.y}) {
        probes_.push_back(stack.place({x, y}));
      }
      for (const auto [layer, y] : stack.faces()) probes_.push_back({{x, y}, layer});
    }
    double reach = 0;
    for (const Place& probe : probes_) reach = std::max(reach, length(probe.point - focus_));
    const double normal =
        std::remainder((source_ == 0 ? pi : -pi) / 2 - beam.angle_radians, 2 * pi);
    for (const auto [from, to] : spectrum_.panels(normal - pi / 2, normal + pi / 2, reach)) {
      add_settled(from, to, panel(from, to));
    }
  }

  /// With their amplitudes.
  std::vector<std::pair<Complex, LayeredWave>> waves;

 private:
  struct Piece {
    std::vector<std::pair<Complex, LayeredWave>> waves;
    Vector sum;
  };

  Piece panel(double from, double to) const {
    Piece piece = {{}, Vector::Zero(std::ssize(probes_))};
    for (const auto& [direction, weight] : spectrum_.waves(from, to)) {
      if (source_layer(stack_, direction) != source_) continue;
      const auto& [amplitude, wave] = piece.waves.emplace_back(
          weight * std::exp(Complex(0, -dot(direction, focus_)) * wavenumber_),
          plane_wave_on(stack_, direction));
      piece.sum += amplitude * wave.sample(stack_, probes_)[0];
    }
    return piece;
  }

  void add_settled(double from, double to, const Piece& whole) {
    constexpr double narrowest = 1e-12;
    const double middle = (from + to) / 2;
    const std::array halves = {panel(from, middle), panel(middle, to)};
    const double change = (halves[0].sum + halves[1].sum - whole.sum).cwiseAbs().maxCoeff();
    if (!(change > accuracy_) || to - from < narrowest) {
      waves.insert(waves.end(), whole.waves.begin(), whole.waves.end());
      return;
    }
    add_settled(from, middle, halves[0]);
    add_settled(middle, to, halves[1]);
  }

  const Stack& stack_;
  Point focus_;
  int source_;
  Complex wavenumber_;
  BeamSpectrum spectrum_;
  double accuracy_;
  std::vector<Place> probes_;
};

}  // namespace

void evaluate_beam(const Beam& beam, Complex wavenumber, std::span<const Point> points,
                   Component component, std::span<Complex> values) {
  constexpr std::size_t points_at_once = 1024;  // stay in the cache
  const BeamSpectrum spectrum(beam, wavenumber);
  std::fill(values.begin(), values.end(), 0);
  for (std::size_t first = 0; first < points.size(); first += points_at_once) {
    const auto some = points.subspan(first, std::min(points_at_once, points.size() - first));
    double reach = 0;
    for (const Point point : some) reach = std::max(reach, length(point - beam.focus));
    for (const auto [from, to] : spectrum.panels(-pi, pi, reach)) {
      for (const auto& [direction, weight] : spectrum.waves(from, to)) {
        const Complex slope =
            component == Component::value
                ? 1
                : Complex(0, coordinate(direction, axis_of(component))) * wavenumber;
        add_plane_wave(slope * weight, wavenumber, direction, beam.focus, some, &values[first]);
      }
    }
  }
}

Sampled beam_on(const Stack& stack, const Beam& beam, std::span<const Place> places,
                double accuracy) {
  if (places.empty()) return zero_samples(0, 1);
  Rectangle limits = nowhere;
  for (const Place& place : places) limits = hull(limits, {place.point, place.point});
  const auto waves = BeamWaves(stack, beam, limits, accuracy).waves;
  std::vector<Complex> xis;
  xis.reserve(waves.size());
  for (const auto& [amplitude, wave] : waves) xis.push_back(wave.xi);
  return sum_waves(xis, 0, places, 1, [&](std::span<const Station> stations) {
    return [&, stations](Index k, Matrix& values, Matrix& slopes) {
      for (Index i = 0; i < std::ssize(stations); ++i) {
        const auto [value, slope] = waves[k].second.at(stack, stations[i]);
        values(i, 0) = waves[k].first * value;
        slopes(i, 0) = waves[k].first * slope;
      }
    };
  });
}

}  // namespace lipscat::detail
