// Points and regions. Lengths have any unit, as long as the wavenumber matches.
#pragma once

#include <lipscat/export.h>

#include <complex>
#include <variant>
#include <vector>

namespace lipscat {

using Complex = std::complex<double>;

struct Point {
  double x = 0;
  double y = 0;
};

/// Sides parallel to the axes.
struct Rectangle {
  Point lower;
  Point upper;
};

struct Disc {
  Point center;
  double radius = 0;
};

/// Has its radii along x and y, and is then turned anticlockwise about its centre.
struct Ellipse {
  Point center;
  double radius_x = 0;
  double radius_y = 0;
  double angle_radians = 0;
};

/// Vertices in either orientation. The outline may touch itself, as it does along a cut to a hole,
/// but must not cross itself.
struct Polygon {
  std::vector<Point> vertices;
};

using Region = std::variant<Rectangle, Disc, Ellipse, Polygon>;

/// Points joined by straight lines.
using Polyline = std::vector<Point>;

/// The smallest rectangle that holds the region.
LIPSCAT_API Rectangle bounds(const Region& region);

}  // namespace lipscat
