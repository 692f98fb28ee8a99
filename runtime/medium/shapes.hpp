// What meshing and integration need to know about a region. A new shape starts here.
#pragma once

#include <algorithm>
#include <lipscat/geometry.hpp>

namespace lipscat::detail {

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double length(Point a) { return std::sqrt(dot(a, a)); }

/// Axis 0 is x and axis 1 is y.
inline double coordinate(Point point, int axis) { return axis == 0 ? point.x : point.y; }
inline double extent(const Rectangle& r, int axis) {
  return coordinate(r.upper, axis) - coordinate(r.lower, axis);
}
inline double longer_side(const Rectangle& r) { return std::max(extent(r, 0), extent(r, 1)); }
inline Point center(const Rectangle& r) {
  return {(r.lower.x + r.upper.x) / 2, (r.lower.y + r.upper.y) / 2};
}

/// The point `along` the axis and `across` it.
inline Point on_axis(int axis, double along, double across) {
  return axis == 0 ? Point{along, across} : Point{across, along};
}

/// Whether the interiors meet.
inline bool overlap(const Rectangle& a, const Rectangle& b) {
  return a.lower.x < b.upper.x && b.lower.x < a.upper.x && a.lower.y < b.upper.y &&
         b.lower.y < a.upper.y;
}

inline Rectangle inflated(const Rectangle& r, double margin) {
  return {{r.lower.x - margin, r.lower.y - margin}, {r.upper.x + margin, r.upper.y + margin}};
}

/// Zero within the rectangle.
inline double distance(Point point, const Rectangle& r) {
  return length({std::max({r.lower.x - point.x, 0.0, point.x - r.upper.x}),
                 std::max({r.lower.y - point.y, 0.0, point.y - r.upper.y})});
}

/// The distance between two rectangles in the maximum norm: zero if they touch, negative if they
/// overlap.
inline double gap(const Rectangle& a, const Rectangle& b) {
  return std::max(
      {a.lower.x - b.upper.x, b.lower.x - a.upper.x, a.lower.y - b.upper.y, b.lower.y - a.upper.y});
}

/// Its hull with any rectangle is that rectangle.
inline constexpr Rectangle nowhere = {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};

Rectangle hull(const Rectangle& a, const Rectangle& b);
Rectangle intersection(const Rectangle& a, const Rectangle& b);

/// Throws `InvalidInput` unless the region has an area and an outline that does not cross itself.
void validate(const Region& region);

/// Points on the outline may go either way, except that a rectangle holds its edges.
bool contains(const Region& region, Point point);

/// Appends the places along `axis` where the outline meets the line that lies at `across`.
void add_crossings(const Region& region, int axis, double across, std::vector<double>& places);

/// The points of the outline between which it is a smooth, monotone curve.
std::vector<Point> turning_points(const Region& region);

/// Whether the outline enters the window.
bool outline_enters(const Region& region, const Rectangle& window);

/// A region that is the same within the window, and no more costly to test.
Region simplified(const Region& region, const Rectangle& window);

}  // namespace lipscat::detail
