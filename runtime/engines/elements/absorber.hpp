// Ends the mesh with a few intervals of complex width, which is a perfectly matched layer.
//
// If an interval of order p has its mass taken with only p Gauss points, the wave exp(iγx) enters
// it without any reflection, whatever its width h, and crosses it with the factor R(iγh). R is the
// diagonal Padé approximant of the exponential (Guddati and Lim, Int. J. Numer. Meth. Eng. 66,
// 2006). So the layer reflects exactly Π R(iγh)², and its widths can be chosen by that alone.
#pragma once

#include <lipscat/geometry.hpp>

namespace lipscat::detail::elements {

/// The waves that reach an absorber, by their wavenumbers γ along its normal.
struct Arrivals {
  double slowest = 0;    ///< the least |γ| that matters, of waves that travel or fade
  double fastest = 0;    ///< the largest γ of those that travel
  double clearance = 0;  ///< the distance over which the others have faded on their way
  double tilt = 0;       ///< -arg γ of those that travel, at a frequency below the real axis
};

/// The fewest widths that reflect no more of each.
std::vector<Complex> absorber_widths(const Arrivals& arrivals, double reflection);

}  // namespace lipscat::detail::elements
