// Arithmetic on points and rectangles.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <lipscat/geometry.hpp>
#include <numeric>
#include <span>

namespace lipscat::detail {

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double length(Point a) { return std::sqrt(dot(a, a)); }

/// The unit vector at an angle.
inline Point direction_at(double radians) { return {std::cos(radians), std::sin(radians)}; }

/// The angle from a to b, anticlockwise.
inline double angle_between(Point a, Point b) { return std::atan2(cross(a, b), dot(a, b)); }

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

inline bool is_layer(const Rectangle& r) { return std::isinf(r.lower.x) && std::isinf(r.upper.x); }

/// Whether the interiors meet.
inline bool overlap(const Rectangle& a, const Rectangle& b) {
  return a.lower.x < b.upper.x && b.lower.x < a.upper.x && a.lower.y < b.upper.y &&
         b.lower.y < a.upper.y;
}

inline Rectangle inflated(const Rectangle& r, double margin) {
  return {{r.lower.x - margin, r.lower.y - margin}, {r.upper.x + margin, r.upper.y + margin}};
}

/// The n-th point of a sequence that fills a rectangle evenly, and meets no line of symmetry, where
/// a source is likely to be. Its steps are the inverse of the plastic number, and the square of
/// that.
inline Point spread_point(const Rectangle& r, std::ptrdiff_t n) {
  const auto steps = static_cast<double>(n + 1);
  return {r.lower.x + extent(r, 0) * std::fmod(steps * 0.7548776662, 1.0),
          r.lower.y + extent(r, 1) * std::fmod(steps * 0.5698402910, 1.0)};
}

/// Its edges included.
inline bool holds(const Rectangle& r, Point point) {
  return point.x >= r.lower.x && point.x <= r.upper.x && point.y >= r.lower.y &&
         point.y <= r.upper.y;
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

inline Rectangle hull(const Rectangle& a, const Rectangle& b) {
  return {{std::min(a.lower.x, b.lower.x), std::min(a.lower.y, b.lower.y)},
          {std::max(a.upper.x, b.upper.x), std::max(a.upper.y, b.upper.y)}};
}

inline Rectangle intersection(const Rectangle& a, const Rectangle& b) {
  return {{std::max(a.lower.x, b.lower.x), std::max(a.lower.y, b.lower.y)},
          {std::min(a.upper.x, b.upper.x), std::min(a.upper.y, b.upper.y)}};
}

inline constexpr std::array<Side, 4> all_sides = {Side::left, Side::right, Side::bottom, Side::top};

/// The axis along which one leaves to a side, and 1 if its coordinate then rises or else -1.
inline int axis_toward(Side side) { return static_cast<int>(side) / 2; }
inline double sign_toward(Side side) { return static_cast<int>(side) % 2 == 0 ? -1 : 1; }

/// Where a rectangle ends toward a side.
inline double limit_toward(const Rectangle& r, Side side) {
  return coordinate(sign_toward(side) < 0 ? r.lower : r.upper, axis_toward(side));
}

/// Calls `visit(i, j)` with i < j, once for each two rectangles that touch or overlap.
inline void for_each_overlap(std::span<const Rectangle> rectangles,
                             const std::function<void(int, int)>& visit) {
  std::vector<int> order(rectangles.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return rectangles[i].lower.x < rectangles[j].lower.x; });
  for (auto i = order.begin(); i != order.end(); ++i) {
    for (auto j = i + 1; j != order.end() && rectangles[*j].lower.x <= rectangles[*i].upper.x;
         ++j) {
      if (gap(rectangles[*i], rectangles[*j]) <= 0) visit(std::min(*i, *j), std::max(*i, *j));
    }
  }
}

}  // namespace lipscat::detail
