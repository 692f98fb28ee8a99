// The path leaves the origin along a diagonal, which is the way of steepest descent, and then runs
// level. Its depth is limited by the growth of exp(iξy). Each of its panels has a point for each
// digit, which is enough while no singularity lies within the Bernstein ellipse ρ = 3.
#include "radiation/lattice_sum.hpp"

#include "numerics/elementary.hpp"
#include "numerics/legendre.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// The path's depth times the height. Rounding errors grow by the exponential of this.
constexpr double path_depth = 2.5;

/// A panel that is this many times as long as its distance from a singularity has ρ = 3.
constexpr double length_over_distance = 1.5;

/// The radians of an exponential that a panel holds for each of its points.
constexpr double panel_phase_per_point = 0.9;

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

LIPSCAT_VECTORISED void sample_wave(ComplexWave wave, std::span<const double> x,
                                    std::span<const double> y, std::array<Complex*, 3> columns) {
  constexpr double vanished = -300;  // any product of two such values is still a normal number
  const std::array out = {reinterpret_cast<double*>(columns[0]),
                          reinterpret_cast<double*>(columns[1]),
                          reinterpret_cast<double*>(columns[2])};
  const auto [kx, ky] = wave;
  const std::array<double, 4> k = {kx.real(), kx.imag(), ky.real(), ky.imag()};
#pragma omp simd
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double growth = -k[1] * x[i] - k[3] * y[i];
    const double size = exponential(growth < vanished ? vanished : growth) / std::numbers::sqrt2;
    double cosine = 0;
    double sine = 0;
    phase(k[0] * x[i] + k[2] * y[i], cosine, sine);
    const double real = size * (cosine - sine);
    const double imaginary = size * (cosine + sine);
    out[0][2 * i] = real;
    out[0][2 * i + 1] = imaginary;
    out[1][2 * i] = -k[0] * imaginary - k[1] * real;
    out[1][2 * i + 1] = k[0] * real - k[1] * imaginary;
    out[2][2 * i] = -k[2] * imaginary - k[3] * real;
    out[2][2 * i + 1] = k[2] * real - k[3] * imaginary;
  }
}

}  // namespace

Sampled sample_waves(std::span<const ComplexWave> waves, Point origin,
                     std::span<const Point> points) {
  std::vector<double> x;
  std::vector<double> y;
  for (const Point point : points) {
    x.push_back(point.x - origin.x);
    y.push_back(point.y - origin.y);
  }
  Sampled result;
  for (Matrix& component : result) component.resize(std::ssize(points), std::ssize(waves));
  for (Index j = 0; j < std::ssize(waves); ++j) {
    sample_wave(waves[j], x, y,
                {result[0].col(j).data(), result[1].col(j).data(), result[2].col(j).data()});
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
  const double decay = path_depth - std::log(accuracy);
  if (wavenumber.imag() * reach.nearest > decay + spare_digits * std::numbers::ln10) return;
  const int points = static_cast<int>(std::ceil(decay / std::numbers::ln10));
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
  add_panel(-central_end_, central_end_, central_points_);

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
    const double length =
        std::min(length_over_distance * clearance, panel_phase_per_point * points / rate);
    const double next = way < bend ? std::min(bend, way + length) : way + length;
    add_panel(xi, at(next), points + spare_digits);
    add_panel(-at(next), -xi, points + spare_digits);
    way = next;
  }
}

void LatticeRule::add_panel(Complex from, Complex to, int points) {
  const Quadrature gauss = gauss_rule(points);
  for (int k = 0; k < points; ++k) {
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
