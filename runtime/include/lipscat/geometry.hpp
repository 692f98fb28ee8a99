// Points and regions. Lengths have any unit, as long as the wavenumber matches.
#pragma once

#include <lipscat/export.h>

#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <variant>
#include <vector>

namespace lipscat {

using Complex = std::complex<double>;

struct Point {
  double x = 0;
  double y = 0;
};

/// Sides parallel to the axes. As a part of a medium, it may have infinite bounds. If both in x
/// are, it is a layer, and the layers make the stack. Otherwise it is a lead: a guide that leaves
/// to one side, or to the bottom and the top.
struct Rectangle {
  Point lower;
  Point upper;

  /// The layer between two heights, either of which may be infinite.
  static Rectangle layer(double bottom, double top) {
    return {{-HUGE_VAL, bottom}, {HUGE_VAL, top}};
  }
};

/// The ways out of the plane, for layers and leads.
enum class Side { left, right, bottom, top };

/// The straight line between two points.
struct Segment {
  Point from;
  Point to;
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

namespace detail {
class Outline;
}

/// The inside of a closed curve, which may have corners and run either way. Making one throws
/// `InvalidInput`, with the place, if it is open, meets itself or has a cusp.
class LIPSCAT_API Curve {
 public:
  /// From its points for t from 0 to 2π. The function is called only by this constructor.
  explicit Curve(const std::function<Point(double t)>& function);

  /// The periodic cubic spline through the points, with the length of the chords as its parameter.
  static Curve spline(const std::vector<Point>& points);

  /// With arcs of that radius in place of the corners.
  static Curve rounded(const Polygon& polygon, double radius);
  static Curve rounded(const Rectangle& rectangle, double radius);

 private:
  friend class detail::Outline;
  Curve() = default;

  std::shared_ptr<const detail::Outline> outline_;
};

using Region = std::variant<Rectangle, Disc, Ellipse, Polygon, Curve>;

/// Points joined by straight lines.
using Polyline = std::vector<Point>;

/// The smallest rectangle that holds the region.
LIPSCAT_API Rectangle bounds(const Region& region);

/// The numbers that `Solver::shape_sensitivity` varies. They are the members of a rectangle, a disc
/// or an ellipse in their order, and x and y of each point of a polygon or a spline. A rounded
/// shape has its radius and then its vertices, and any other curve has a shift, which is (0, 0). A
/// layer or a lead has none.
LIPSCAT_API std::vector<double> shape_parameters(const Region& region);

}  // namespace lipscat
