// Straight segments and ellipses, and where they meet.
#pragma once

#include "medium/shapes.hpp"

namespace lipscat::detail::boundary {

/// The segment origin + a t for t from 0 to 1, or the ellipse origin + a cos t + b sin t, which
/// runs anticlockwise. An ellipse's a and b are its axes.
struct Curve {
  Point origin;
  Point a;
  Point b = {};
  bool round = false;

  Point at(double t) const { return origin + (round ? radius(t) : t * a); }
  Point tangent(double t) const { return round ? std::cos(t) * b - std::sin(t) * a : a; }

  /// From the centre of an ellipse, and zero on a segment. It is minus the tangent's derivative.
  Point radius(double t) const { return round ? std::cos(t) * a + std::sin(t) * b : Point{}; }

  /// at(t + step) - at(t), to full relative accuracy however small the step is.
  Point chord(double t, double step) const {
    return round ? 2 * std::sin(step / 2) * tangent(t + step / 2) : step * a;
  }

  Rectangle bounds() const;

  /// The parameter of a point that lies on the curve or very near it. For any other, it is that of
  /// some point on the same side of the curve.
  double parameter_of(Point point) const;

  /// The distance to a point that is near, and no less than the distance to any other.
  double distance_to(Point point) const;
};

/// Where two curves cross or touch, and where an end of one lies on the other. Curves that are
/// within `snap` of each other count as touching. Equal ellipses have no such points.
std::vector<Point> meeting_points(const Curve& first, const Curve& second, double snap);

}  // namespace lipscat::detail::boundary
