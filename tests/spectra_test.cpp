// What resonances and interpolated spectra are built on. tests/python/test_resonances.py holds
// whole searches against exact answers.
#include <doctest/doctest.h>

#include "numerics/bessel.hpp"
#include "numerics/green.hpp"
#include "numerics/loewner.hpp"
#include "spectra/interpolation.hpp"
#include "support/hankel_mpc.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

/// J_n by its power series, whose terms cancel by at most 50 digits up to |z| = 100.
Wide wide_bessel_j(int order, const Wide& z) {
  Wide term = 1;
  for (int n = 1; n <= order; ++n) term *= z / (2 * n);
  Wide sum = 0;
  for (int m = 1; m < 300; ++m) {
    sum += term;
    term *= -z * z / (4 * m * (m + order));
  }
  return sum;
}

detail::PoleTerm random_term(Random& random, Complex place) {
  detail::PoleTerm term = {place, detail::Vector(9), Eigen::RowVectorXcd(6)};
  for (Complex& entry : term.left) entry = random.complex();
  for (Complex& entry : term.right) entry = random.complex() / 30.0;
  return term;
}

detail::MatrixSample noisy_sample(Random& random, std::span<const detail::PoleTerm> terms,
                                  Complex z, double noise) {
  detail::Matrix value(9, 6);
  for (Complex& entry : value.reshaped()) entry = noise * random.complex();
  for (const detail::PoleTerm& term : terms) value += term.at(z);
  return {z, value, 2 * noise};
}

}  // namespace

TEST_SUITE_BEGIN("spectra");

TEST_CASE("the Green function matches MPC below the real axis") {
  Random random(1);
  for (const double angle : {-1e-12, -1e-4, -0.05, -0.3, -0.6, -0.785}) {
    const detail::Green green(std::polar(3.0, angle));
    for (const auto& [least, most] : {std::pair(1e-9, 2.0), {1.9, 8.1}, {7.9, 300.0}}) {
      detail::Lanes squares;
      for (double& square : squares) square = std::pow(random.log_between(least, most) / 3, 2);
      detail::GreenValues values;
      green.evaluate(squares, values);
      for (int i = 0; i < detail::lanes; i += 2) {
        const auto [value, slope] = exact_green(green.wavenumber(), squares[i]);
        const Complex z = green.wavenumber() * std::sqrt(squares[i]);
        // Rounding the argument moves the phase by this much.
        const double allowed = 4e-15 * (1 + std::abs(z));
        INFO("z ", z);
        CHECK(std::abs(Complex(values.value[0][i], values.value[1][i]) / value - 1.0) < allowed);
        CHECK(std::abs(Complex(values.mild_slope[0][i], values.mild_slope[1][i]) / slope - 1.0) <
              allowed);
        const Complex first = rounded(Wide(0, 0.25) * wide_hankels(widened(z)).second);
        CHECK(std::abs(detail::first_hankels(z).second / first - 1.0) < allowed);
      }
    }
  }
}

TEST_CASE("Bessel and Hankel functions of all orders match MPC on both sides of the real axis") {
  constexpr int count = 130;
  for (const unsigned seed : seeds(24)) {
    Random random(seed);
    const Complex z =
        std::polar(random.log_between(1e-3, 39), random.between(-1.5, seed % 4 == 0 ? 1.5 : 0));
    const detail::BesselScale scale(std::abs(z), count);
    std::vector<Complex> bessels(count);
    std::vector<Complex> hankels(count);
    detail::scaled_bessel_j(z, scale, bessels);
    detail::scaled_hankel(z, scale, hankels);
    // 150 digits bear the recurrence in any direction.
    auto [hankel, next] = wide_hankels(widened(z));
    for (int n = 0; n < count; ++n) {
      const Wide sigma = pow(Wide(2), scale.exponent(n));
      INFO("z ", z, " order ", n);
      if (n % 7 == 0) {
        CHECK(std::abs(hankels[n] / rounded(Wide(0, 0.25) * hankel * sigma) - 1.0) < 1e-12);
        CHECK(std::abs(bessels[n] / rounded(wide_bessel_j(n, widened(z)) / sigma) - 1.0) < 1e-12);
      }
      hankel = std::exchange(next, 2 * (n + 1) / widened(z) * next - hankel);
    }
  }
}

TEST_CASE("a Loewner fit finds each pole as often as its rank, and parts those that nearly meet") {
  for (const unsigned seed : seeds(20)) {
    CAPTURE(seed);
    Random random(seed);
    std::vector<detail::PoleTerm> terms;
    for (int k = 0; k < 5; ++k) {
      const Complex place = 0.3 * random.complex();
      for (const double split : {0.0, 0.0, 1e-6}) {
        terms.push_back(random_term(random, place + split));
      }
    }
    std::vector<detail::MatrixSample> samples;
    for (int k = 0; k < 20; ++k) {
      samples.push_back(noisy_sample(random, terms, std::polar(0.6, 0.314 * k), 1e-13));
      samples.back().value.array() += std::exp(samples.back().place);
    }
    std::vector<detail::PoleTerm> found = detail::LoewnerFit(samples).terms();
    std::erase_if(found, [](const auto& term) {
      return std::abs(term.place) > 0.5 || term.strength() < 1e-7;
    });
    CHECK(found.size() == terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
      const auto is_it = [&](const auto& term) {
        return std::abs(term.place - terms[k].place) < 1e-7;
      };
      CHECK(std::ranges::count_if(found, is_it) == (k % 3 == 2 ? 1 : 2));
    }
  }
}

TEST_CASE("two noisy samples bound the poles between them") {
  for (const unsigned seed : seeds(200)) {
    CAPTURE(seed);
    Random random(seed);
    std::vector<detail::PoleTerm> terms;
    for (int k = random.below(4); k >= 0; --k) {
      terms.push_back(
          random_term(random, k % 2 == 0 ? 0 : random.log_between(1e-9, 1e-3) * random.complex()));
    }
    const double noise = random.log_between(1e-9, 1e-3);
    std::array samples = {noisy_sample(random, terms, {0, 2e-3}, noise),
                          noisy_sample(random, terms, {0, -2e-3}, noise)};
    for (detail::MatrixSample& sample : samples) sample.error *= 3;  // in the 2-norm
    for (const auto& [term, error] :
         detail::fit_terms(samples[0], samples[1], std::ssize(terms)).terms) {
      const auto distance = [place = term.place](const auto& exact) {
        return std::abs(exact.place - place);
      };
      CHECK(distance(std::ranges::min(terms, {}, distance)) <= error);
      CHECK(error < 0.1 * noise);
    }
  }
}

TEST_CASE(
    "a spectrum with narrow lines, a kink and a change of form is interpolated within its "
    "estimates") {
  constexpr std::size_t steps = 1500;
  std::vector<unsigned> cases = seeds(6);
  cases.insert(cases.end(), {148, 484});  // the kink lies just beside a step
  for (const unsigned seed : cases) {
    CAPTURE(seed);
    Random random(seed);
    const double tolerance = random.log_between(1e-9, 1e-3);
    std::vector<std::pair<Complex, Complex>> poles(1 + random.below(8));
    for (auto& [place, phase] : poles) {
      place = {random.between(1, 2), -random.log_between(1e-5, 0.1)};
      phase = std::polar(1.0, random.between(0, 7));
    }
    const double kink = seed % 3 == 1 ? random.between(1, 2) : 0;
    const double anomaly = seed % 3 == 2 ? random.between(1, 2) : 0;
    const auto exact = [&](double k) {
      Complex outside =
          std::polar(1.0, 5 * k) + 0.01 * std::abs(k - kink) + std::sqrt(Complex(k - anomaly));
      Complex inside = 0;
      for (const auto& [place, phase] : poles) {
        outside += phase * place.imag() / (k - place);
        inside += phase * std::sqrt(-place.imag()) / (k - place);
      }
      return std::vector{outside.real(), outside.imag(), std::norm(outside), inside.real(),
                         inside.imag()};
    };
    std::vector<double> wavenumbers(steps);
    for (std::size_t i = 0; i < steps; ++i) wavenumbers[i] = 1 + static_cast<double>(i) / steps;
    std::size_t solves = 0;
    const auto found = detail::interpolate_steps(
        wavenumbers, std::vector<Complex>(steps), tolerance, [&](std::size_t i) {
          ++solves;
          return detail::SolvedStep{exact(wavenumbers[i]),
                                    {{2, 0, 1}, {1, 0, 10}, {2, 10, 10}},
                                    tolerance / 100,
                                    wavenumbers[i] < anomaly ? "fades" : "travels"};
        });
    double worst = 0;
    for (std::size_t i = 0; i < steps; ++i) {
      if (!found[i]) continue;
      const std::vector<double> values = exact(wavenumbers[i]);
      const double error = std::max(std::abs(found[i]->values[0] - values[0]),
                                    std::abs(found[i]->values[2] - values[2]) / 10);
      worst = std::max({worst, error / found[i]->error, found[i]->error / tolerance});
    }
    CHECK(worst <= 1);
    CHECK(solves + std::ranges::count_if(found, [](const auto& own) { return own.has_value(); }) ==
          steps);
    CHECK(solves < steps / 5);
  }
}

TEST_SUITE_END();
