// All zeros of an analytic function in a sector about the positive real axis. The argument
// principle counts them, and the sector is cut until the secant method finds each in a cell of its
// own.
#pragma once

#include <functional>
#include <lipscat/geometry.hpp>
#include <optional>

namespace lipscat::detail {

/// The points with inner < |z| < outer and |arg z| < half_angle.
struct AnnularSector {
  double inner;
  double outer;
  double half_angle;
};

/// `logarithm` gives any branch of the function's logarithm, so that the function itself may be far
/// beyond the range of doubles. Zeros that rounding cannot tell apart are listed once each. There
/// is no result if there are more than `most`, or if they cannot be counted.
std::optional<std::vector<Complex>> zeros_in(const AnnularSector& sector,
                                             const std::function<Complex(Complex)>& logarithm,
                                             int most);

}  // namespace lipscat::detail
