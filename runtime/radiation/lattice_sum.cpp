// The path leaves the origin along a diagonal, which is the way of steepest descent, and then runs
// level. Its depth is limited by the growth of exp(iξy). Each of its panels has a point for each
// digit, which is enough while no singularity lies within the Bernstein ellipse ρ = 3.
#include "radiation/lattice_sum.hpp"

#include "numerics/elementary.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// The path's depth times the height. Rounding errors grow by the exponential of this.
constexpr double path_depth = 2.5;

/// A panel that is this many times as long as its distance from a singularity has ρ = 3.
constexpr double length_over_distance = 1.5;

/// The error is then about exp(-this) of what the bounds for single panels say. That is measured
/// on random wavenumbers, angles and reaches, as in the tests.
constexpr double gain_over_bounds = 1;

Complex root_above(Complex square) {
  const Complex root = std::sqrt(square);
  return root.imag() < 0 ? -root : root;
}

/// 1 - exp(iz), without cancellation.
Complex one_less_exponential(Complex z) {
  const double size = std::exp(-z.imag());
  const double half_sine = std::sin(z.real() / 2);
  return {2 * size * half_sine * half_sine - std::expm1(-z.imag()), -size * std::sin(z.real())};
}

/// Sets the real and the imaginary parts of a wave at some places.
LIPSCAT_VECTORISED void sample_wave(ComplexWave wave, const Lanes& x, const Lanes& y,
                                    std::array<Lanes, 2>& values) {
  constexpr double vanished = -300;  // any product of two such values is still a normal number
  const std::array k = {wave.kx.real(), wave.kx.imag(), wave.ky.real(), wave.ky.imag()};
  Lanes sizes;
#pragma omp simd
  for (int i = 0; i < lanes; ++i) sizes[i] = std::max(-k[1] * x[i] - k[3] * y[i], double{vanished});
#pragma omp simd
  for (int i = 0; i < lanes; ++i) sizes[i] = exponential(sizes[i]) * (1 / std::numbers::sqrt2);
  Lanes cosines;
  Lanes sines;
#pragma omp simd
  for (int i = 0; i < lanes; ++i) phase(k[0] * x[i] + k[2] * y[i], cosines[i], sines[i]);
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    values[0][i] = sizes[i] * (cosines[i] - sines[i]);
    values[1][i] = sizes[i] * (cosines[i] + sines[i]);
  }
}

}  // namespace

Matrix sample_waves(std::span<const ComplexWave> waves, Point origin, std::span<const Point> points,
                    std::span<const Point> directions) {
  const Index rows = directions.empty() ? 1 : 2;
  Matrix result(rows * std::ssize(points), std::ssize(waves));
  std::array<Lanes, 2> values;
  for (Index first = 0; first < std::ssize(points); first += lanes) {
    const Index count = std::min<Index>(lanes, std::ssize(points) - first);
    Lanes x = {};
    Lanes y = {};
    for (Index i = 0; i < count; ++i) {
      x[i] = points[first + i].x - origin.x;
      y[i] = points[first + i].y - origin.y;
    }
    for (Index j = 0; j < result.cols(); ++j) {
      const auto [kx, ky] = waves[j];
      sample_wave(waves[j], x, y, values);
      Complex* out = &result(rows * first, j);
      for (Index i = 0; i < count; ++i, out += rows) {
        out[0] = {values[0][i], values[1][i]};
        if (rows == 1) continue;
        const Complex rate = directions[first + i].x * kx + directions[first + i].y * ky;
        out[1] = Complex(-rate.imag(), rate.real()) * out[0];
      }
    }
  }
  return result;
}

LatticeRule::LatticeRule(Complex wavenumber, const LatticeReach& reach, double accuracy,
                         int spare_digits)
    : wavenumber_(wavenumber), reach_(reach) {
  // The central panel keeps the branch points ±k outside ρ = 4, and exp(iγx) turns by two radians
  // on it. No finer rule checks it, so it has points to spare.
  constexpr double share_of_wavenumber = 0.45;
  constexpr double central_phase = 2;
  constexpr int central_spare_points = 4;
  // A wave's oscillation at a distance x matters only while Im γ x is below this for each point.
  constexpr double lasting_per_point = 0.45;
  const double decay = -std::log(accuracy) - gain_over_bounds;
  if (wavenumber.imag() * reach.nearest > decay + spare_digits * std::numbers::ln10) return;
  constexpr int least_points = 4;
  const int points =
      std::max(least_points, static_cast<int>(std::ceil(decay / std::numbers::ln10)));
  const double size = std::abs(wavenumber);
  // Under gain, the poles lie in the second quadrant, and the path is the mirror image.
  const Complex diagonal = std::polar(1.0, wavenumber.real() < 0 ? pi / 4 : -pi / 4);
  const double depth = path_depth / reach.height;
  const double bend = std::numbers::sqrt2 * depth;
  double way = std::min(
      {bend, share_of_wavenumber * size, std::sqrt(2 * central_phase * size / reach.farthest)});
  central_end_ = way * diagonal;
  central_points_ = 2 * ((points + central_spare_points + 1) / 2);
  central_rho_ = std::exp((decay + central_spare_points) / (2 * central_points_));
  add_panel(-central_end_, central_end_, gauss_rule(central_points_));
  const Quadrature gauss = gauss_rule(points + spare_digits);

  const auto at = [&](double length) {
    return std::min(length, bend) * diagonal + std::max(0.0, length - bend);
  };
  for (;;) {
    const Complex xi = at(way);
    const Complex gamma = root_above(wavenumber * wavenumber - xi * xi);
    if (gamma.imag() * reach.nearest > decay + spare_digits * std::numbers::ln10) return;
    // Whatever α is, the poles lie on the imaginary axis or on the real one up to k, or farther.
    const double clearance =
        way < bend ? way
                   : std::min(std::abs(xi),
                              std::hypot(std::max(0.0, xi.real() - std::abs(wavenumber.real())),
                                         depth + wavenumber.imag()));
    const double lasting = std::min(reach.farthest, lasting_per_point * points / gamma.imag());
    const double rate = reach.height + std::abs(xi / gamma) * lasting;
    // Over z radians, n points leave (ez/8n)²ⁿ of a wave, which has decayed by now.
    const double rest = std::max(std::numbers::ln10, decay - gamma.imag() * reach.nearest);
    const double radians = 8 * points / std::numbers::e * std::exp(-rest / (2 * points));
    const double length = std::min(length_over_distance * clearance, radians / rate);
    const double next = way < bend ? std::min(bend, way + length) : way + length;
    add_panel(xi, at(next), gauss);
    add_panel(-at(next), -xi, gauss);
    way = next;
  }
}

void LatticeRule::add_panel(Complex from, Complex to, const Quadrature& gauss) {
  for (std::size_t k = 0; k < gauss.nodes.size(); ++k) {
    const Complex xi = (from + to) / 2.0 + gauss.nodes[k] * (to - from);
    waves_.push_back({root_above((wavenumber_ - xi) * (wavenumber_ + xi)), xi});
    steps_.push_back(gauss.weights[k] * (to - from));
  }
}

Vector LatticeRule::weights(double alpha) const {
  Vector all(waves_.size());
  for (Index j = 0; j < all.size(); ++j) {
    const auto [gamma, xi] = waves_[j];
    // k - α - ξ²/(k + γ) keeps the digits of γ - α near the origin, where it may be small.
    const Complex lag = (wavenumber_ - alpha) * reach_.period;
    const Complex turn = Complex(std::remainder(lag.real(), 2 * pi), lag.imag()) -
                         xi * xi / (wavenumber_ + gamma) * reach_.period;
    all[j] = Complex(0, 0.25 / pi) * steps_[j] / (gamma * one_less_exponential(turn));
  }
  return all;
}

RealVector LatticeRule::weight_bounds() const {
  RealVector all(waves_.size());
  for (Index j = 0; j < all.size(); ++j) {
    const Complex gamma = waves_[j].kx;
    all[j] = std::abs(steps_[j] / gamma) / (-4 * pi * std::expm1(-gamma.imag() * reach_.period));
  }
  return all;
}

// The central panel misses E = ∫ dξ/(ξ - β) - Σ w/(ξ - β) of the pole at β, and -E of that at -β.
// With the integral iπ - 2 artanh(β/ξ₀), their residues leave μ = (1 - E/iπ)/β.
std::optional<Complex> LatticeRule::grazing_factor(Complex beta) const {
  if (waves_.empty()) return {};
  const Complex z = beta / central_end_;
  if (std::abs(z - 1.0) + std::abs(z + 1.0) > central_rho_ + 1 / central_rho_) return {};
  constexpr double tiny = 1e-9;  // whose square is below rounding
  Complex sum = 2.0 * (std::abs(z) < tiny ? 1.0 : std::atanh(z) / z) / central_end_;
  for (int j = 0; j < central_points_; ++j) {
    sum += steps_[j] / (waves_[j].ky * waves_[j].ky - beta * beta);
  }
  return sum / Complex(0, pi);
}

}  // namespace lipscat::detail
