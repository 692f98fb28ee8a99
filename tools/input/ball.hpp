// Ball arithmetic: bounds on a formula where its variables range over discs of the complex plane.
//
// A ball is a real centre c and a radius ρ. A function f takes it to f(c), and to a bound on
// |f(z) - f(c)| for all complex z with |z - c| ≤ ρ. That bound is the spread. It is infinite or NaN
// if the disc may hold a singularity of f, or if f jumps or kinks between c - ρ and c + ρ. Rounding
// is ignored, since the bounds only decide where to look.
#pragma once

#include <cmath>

namespace lipscat::tools {

struct Ball {
  double center = 0;
  double radius = 0;

  /// The range of |z| on the disc.
  double least() const { return std::fmax(0, std::abs(center) - radius); }
  double most() const { return std::abs(center) + radius; }
};

/// A function of one argument ignores the second.
using Spread = double (*)(Ball, Ball);

namespace spread {

double product(Ball a, Ball b);
double quotient(Ball a, Ball b, double least);  ///< given a lower bound on |b|
double power(Ball base, Ball exponent);
double hypot(Ball a, Ball b);
double atan2(Ball y, Ball x);
double fmod(Ball a, Ball b);
double smaller(Ball a, Ball b);
double larger(Ball a, Ball b);
double comparison(Ball a, Ball b);
double both(Ball a, Ball b);
double either(Ball a, Ball b);

double exp(Ball a, Ball = {});
double sqrt(Ball a, Ball = {});
double log(Ball a, Ball = {});  ///< serves for the bases 2 and 10 too
double sin(Ball a, Ball = {});
double cos(Ball a, Ball = {});
double tan(Ball a, Ball = {});
double asin(Ball a, Ball = {});  ///< and acos and acosh
double atan(Ball a, Ball = {});
double sinh(Ball a, Ball = {});  ///< and cosh
double tanh(Ball a, Ball = {});
double asinh(Ball a, Ball = {});
double atanh(Ball a, Ball = {});
double erf(Ball a, Ball = {});  ///< and erfc
double abs(Ball a, Ball = {});
double sign(Ball a, Ball = {});
double floor(Ball a, Ball = {});  ///< and ceil
double round(Ball a, Ball = {});

}  // namespace spread
}  // namespace lipscat::tools
