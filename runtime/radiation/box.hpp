// Squares of a quad-tree whose root is [0, 1]².
#pragma once

#include <compare>
#include <cstdint>

#include "medium/shapes.hpp"

namespace lipscat::detail {

/// A square of side 2^-level. Its centre is a dyadic fraction, so that arithmetic on it is exact.
struct Box {
  int level = 0;
  double x = 0.5;
  double y = 0.5;

  /// The box of that level that holds the point.
  static Box around(Point point, int level) {
    const auto middle = [level](double place) {
      return std::ldexp(std::floor(std::ldexp(place, level)) + 0.5, -level);
    };
    return {level, middle(point.x), middle(point.y)};
  }

  double size() const { return 1 / static_cast<double>(std::int64_t{1} << level); }
  Point center() const { return {x, y}; }
  Rectangle rectangle() const { return inflated({center(), center()}, size() / 2); }
  Box parent() const { return around(center(), level - 1); }

  /// Bit 0 of `k` picks the right half, and bit 1 the upper.
  Box child(int k) const {
    const double step = size() / 4;
    return {level + 1, k % 2 == 0 ? x - step : x + step, k / 2 == 0 ? y - step : y + step};
  }
  int child_toward(Point point) const { return (point.x >= x ? 1 : 0) + (point.y >= y ? 2 : 0); }

  /// To and from the box's own coordinates, which run from -1/2 to 1/2.
  Point to_local(Point point) const { return {(point.x - x) / size(), (point.y - y) / size()}; }
  Point from_local(Point point) const { return {x + size() * point.x, y + size() * point.y}; }

  auto operator<=>(const Box&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// The distance between two boxes in the maximum norm: zero if they touch, negative if they
/// overlap.
inline double gap(const Box& a, const Box& b) {
  return std::max(std::abs(a.x - b.x), std::abs(a.y - b.y)) - (a.size() + b.size()) / 2;
}

/// No box is finer than this, which leaves 12 bits to place points within it.
inline constexpr int max_level = 40;

/// Where the root square lies in the user's coordinates.
struct Frame {
  Point origin;
  double size = 1;

  Point to_user(Point p) const { return {origin.x + size * p.x, origin.y + size * p.y}; }
  Point from_user(Point p) const { return {(p.x - origin.x) / size, (p.y - origin.y) / size}; }
};

}  // namespace lipscat::detail
