// Closed curves as polynomial pieces. Each is the series of x + iy.
#pragma once

#include "numerics/chebyshev.hpp"

namespace lipscat::detail {

struct CurveFit {
  std::vector<Chebyshev> pieces;
  std::vector<double> breaks;  ///< the t at which each starts, and then 2π
};

/// Follows a function of t from 0 to 2π to within its rounding errors. A corner becomes a break.
/// Throws `InvalidInput` if the curve is open or is not smooth between corners.
CurveFit fit_curve(const std::function<Point(double)>& function);

/// Checks the fit's shape, as the constructor of a `Curve` does.
Curve curve_from(const CurveFit& fit);

/// The trigonometric polynomial of t that has these points at even steps from 0 on.
std::function<Point(double)> trigonometric_curve(std::span<const Point> points);

/// The periodic cubic spline in chord length. Piece k starts at knot k.
std::vector<Chebyshev> periodic_spline(std::span<const Point> points);

}  // namespace lipscat::detail
