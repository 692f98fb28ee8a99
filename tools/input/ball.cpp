// Most spreads are ρ times the largest |f'| on the disc. The others sum the Taylor series with
// every term taken positive.
#include "input/ball.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lipscat::tools::spread {
namespace {

using std::numbers::pi;

/// The least distance from the disc to the points `real` ± i `imaginary`.
double clearance(Ball a, double real, double imaginary = 0) {
  const double apart = a.center - real;
  return std::max(0.0, std::sqrt(apart * apart + imaginary * imaginary) - a.radius);
}

/// `value`, unless the ball holds a place where the function breaks, `distance` from its centre.
double unless_within(Ball a, double distance, double value) {
  return a.radius == 0 || a.radius < std::abs(distance) ? value : HUGE_VAL;
}

Ball difference(Ball a, Ball b) { return {a.center - b.center, a.radius + b.radius}; }

/// That of exp, where its value at the centre is exp(`exponent`). No factor overflows on its own.
double growth(double exponent, double radius) {
  return std::exp(exponent + radius) * std::min(radius, 1.0);
}

bool is_true(Ball a) { return std::abs(a.center) > a.radius; }
bool is_false(Ball a) { return a.center == 0 && a.radius == 0; }

}  // namespace

double product(Ball a, Ball b) {
  return std::abs(a.center) * b.radius + std::abs(b.center) * a.radius + a.radius * b.radius;
}

double quotient(Ball a, Ball b, double least) {
  const double size = std::abs(a.center / b.center);
  return std::fmin((a.radius + size * b.radius) / least, size + a.most() / least);
}

double power(Ball base, Ball exponent) {
  const double n = exponent.center;
  if (exponent.radius == 0 && n > 0 && n == std::round(n)) {
    return std::pow(std::abs(base.center) + base.radius, n) *
           std::min(1.0, n * base.radius / (std::abs(base.center) + base.radius));
  }
  // A negative base has a power only for a whole exponent, and that is ± the power of its size.
  const Ball size = {exponent.radius == 0 ? std::abs(base.center) : base.center, base.radius};
  const Ball logarithm = {std::log(size.center), -std::log1p(-size.radius / size.center)};
  return growth(logarithm.center * exponent.center, product(logarithm, exponent));
}

double hypot(Ball a, Ball b) {
  return sqrt({a.center * a.center + b.center * b.center, product(a, a) + product(b, b)});
}

// The angle is the difference of the logarithms of x + iy and x - iy, over 2i.
double atan2(Ball y, Ball x) {
  const Ball z = {std::hypot(x.center, y.center), x.radius + y.radius};
  const double own = z.radius / clearance(z, 0);
  return x.center > x.radius ? own : unless_within(y, y.center, own);
}

double fmod(Ball a, Ball b) {
  const Ball ratio = {a.center / b.center, quotient(a, b, b.least())};
  return floor(ratio) + a.radius + std::abs(ratio.center) * b.radius;
}

double smaller(Ball a, Ball b) { return comparison(a, b) + (a.center < b.center ? a : b).radius; }
double larger(Ball a, Ball b) { return comparison(a, b) + (a.center > b.center ? a : b).radius; }
double comparison(Ball a, Ball b) { return sign(difference(a, b)); }

double both(Ball a, Ball b) {
  return is_false(a) || is_false(b) || (is_true(a) && is_true(b)) ? 0 : HUGE_VAL;
}

double either(Ball a, Ball b) {
  return is_true(a) || is_true(b) || (is_false(a) && is_false(b)) ? 0 : HUGE_VAL;
}

double exp(Ball a, Ball /*unused*/) { return growth(a.center, a.radius); }

double sqrt(Ball a, Ball /*unused*/) {
  return unless_within(a, a.center, std::sqrt(a.center) - std::sqrt(a.center - a.radius));
}

double log(Ball a, Ball /*unused*/) { return std::numbers::log2e * a.radius / clearance(a, 0); }

double sin(Ball a, Ball /*unused*/) {
  return std::abs(std::sin(a.center)) * (std::cosh(a.radius) - 1) +
         std::abs(std::cos(a.center)) * std::sinh(a.radius);
}

double cos(Ball a, Ball /*unused*/) { return sin({a.center + pi / 2, a.radius}); }

// |cos z| is at least |cos Re z|.
double tan(Ball a, Ball /*unused*/) {
  const double to_pole = clearance({std::remainder(a.center - pi / 2, pi), a.radius}, 0);
  return a.radius / std::pow(std::sin(to_pole), 2);
}

double asin(Ball a, Ball /*unused*/) {
  return a.radius / std::sqrt(clearance(a, 1) * clearance(a, -1));
}

double atan(Ball a, Ball /*unused*/) { return a.radius / std::pow(clearance(a, 0, 1), 2); }

double sinh(Ball a, Ball /*unused*/) { return std::cosh(a.center) * std::expm1(a.radius); }

// |cosh z|² = sinh² Re z + cos² Im z.
double tanh(Ball a, Ball /*unused*/) {
  const double cosine = a.radius < pi / 2 ? std::cos(a.radius) : 0;
  return a.radius / (std::pow(std::sinh(clearance(a, 0)), 2) + cosine * cosine);
}

double asinh(Ball a, Ball /*unused*/) { return a.radius / clearance(a, 0, 1); }

double atanh(Ball a, Ball /*unused*/) { return a.radius / (clearance(a, 1) * clearance(a, -1)); }

// Re z² is least on the circle: where Re z is c/2 if the circle gets there, and else on the axis.
double erf(Ball a, Ball /*unused*/) {
  const double least = std::abs(a.center) <= 2 * a.radius
                           ? a.center * a.center / 2 - a.radius * a.radius
                           : std::pow(clearance(a, 0), 2);
  return 2 * std::numbers::inv_sqrtpi * a.radius * std::exp(-least);
}

double abs(Ball a, Ball /*unused*/) { return unless_within(a, a.center, a.radius); }

double sign(Ball a, Ball /*unused*/) { return unless_within(a, a.center, 0); }

double floor(Ball a, Ball /*unused*/) { return unless_within(a, std::remainder(a.center, 1), 0); }

double round(Ball a, Ball /*unused*/) { return floor({a.center + 0.5, a.radius}); }

}  // namespace lipscat::tools::spread
