// The parts of the periodization. tests/python/test_gratings.py holds whole gratings to exact
// answers.
#include <doctest/doctest.h>

#include "numerics/green.hpp"
#include "radiation/lattice_sum.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr double whole_turn = 2 * std::numbers::pi;

/// Rayleigh's series for the Green function of a rule, with the period 1.
Complex green_by_orders(const detail::LatticeRule& rule, Complex k, double alpha, Point at) {
  const int most = 2 + static_cast<int>((std::abs(k) + std::abs(alpha) + 40 / at.y) / whole_turn);
  Complex sum = 0;
  for (int m = -most; m <= most; ++m) {
    const double along = alpha + whole_turn * m;
    Complex beta = std::sqrt((k - along) * (k + along));
    if (beta.imag() < 0) beta = -beta;
    const std::optional<Complex> mu = rule.grazing_factor(beta);
    const Complex sine = beta == 0.0 ? at.y : std::sin(beta * at.y) / beta;
    sum += Complex(0, 0.5) * std::polar(1.0, along * at.x) *
           (mu ? *mu * std::cos(beta * at.y) + Complex(0, 1) * sine
               : std::exp(Complex(0, at.y) * beta) / beta);
  }
  return sum;
}

/// The same from the copy at x = 1, and the rule for those from 0 and from 2 outward.
Complex green_by_copies(const detail::LatticeRule& rule, Complex k, double alpha, Point at) {
  const std::array<Point, 2> ways = {at, Point{2 - at.x, at.y}};
  const detail::Matrix waves = detail::sample_waves(rule.waves(), {}, ways, {});
  const Complex near = detail::first_hankels(k * std::hypot(1 - at.x, at.y)).first;
  return waves.row(0).transpose().cwiseProduct(rule.weights(alpha)).sum() +
         std::polar(1.0, alpha) * near +
         std::polar(1.0, 2 * alpha) *
             waves.row(1).transpose().cwiseProduct(rule.weights(-alpha)).sum();
}

}  // namespace

TEST_SUITE_BEGIN("grating");

TEST_CASE("the rule for the far copies gives Rayleigh's series, however nearly an order grazes") {
  for (const unsigned seed : seeds(300)) {
    CAPTURE(seed);
    Random random(seed);
    const double size = whole_turn * random.log_between(0.01, 100);
    const std::array<Complex, 5> indices = {
        1.0, 1.0, {1, random.log_between(1e-6, 1)}, {0.1, 1}, {-1, random.log_between(1e-6, 0.1)}};
    const Complex k = size * indices[random.below(5)];
    const double height = random.log_between(0.03, size > 30 ? 1 : 10);
    const double nearest = std::min(1.0, height * random.log_between(0.1, 2));
    const double accuracy = random.log_between(1e-12, 1e-4);
    const std::array alphas = {random.between(-size, size), -size,
                               size * (1 + random.between(-1, 1) * random.log_between(1e-15, 0.1))};
    const double alpha = alphas[random.below(3)];
    const Point at = {random.between(nearest, 1), height * random.between(0.05, 1)};
    const detail::LatticeRule rule(k, {1, nearest, 3, height}, accuracy);
    const Complex exact = green_by_orders(rule, k, alpha, at);
    CHECK(std::abs(green_by_copies(rule, k, alpha, at) - exact) <
          10 * accuracy * std::max(0.1, std::abs(exact)));
    // The rule that measures must have the same Green function.
    const detail::LatticeRule finer(k, {1, nearest, 3, height}, accuracy, 2);
    CHECK(std::abs(green_by_copies(finer, k, alpha, at) - exact) <
          std::max(accuracy, 1e-11) * std::max(0.1, std::abs(exact)));
  }
}

TEST_CASE("a coated grating across the cell's sides keeps its power, from both sides") {
  const Medium medium = Medium()
                            .set_period(0.8)
                            .add(Rectangle::layer(-HUGE_VAL, 0), 1.25)
                            .add(Rectangle::layer(-1, -0.5), Complex(2, 0.1))
                            .add(Ellipse{{0, 0.1}, 0.45, 0.15}, Complex(1, 0.2));
  // The second wave makes the order -1 graze.
  const std::array<Incident, 2> waves = {PlaneWave{1}, PlaneWave{-std::acos(0.25)}};
  const Fields fields = solve(medium, whole_turn, waves, {.tolerance = 1e-3});
  CHECK(fields.tolerance_met());
  for (const int j : {0, 1}) {
    const auto [reflected, transmitted, absorbed] =
        fields[j].power_shares().value_or(PowerShares{});
    CHECK(absorbed > 0.1);
    CHECK(std::abs(reflected + transmitted + absorbed - 1) <= 10 * fields[j].error_estimate());
  }
  CHECK(fields[1].orders().size() == 3);
  CHECK_THROWS_AS(fields[0].far_field(1.0), InvalidInput);
}

TEST_SUITE_END();
