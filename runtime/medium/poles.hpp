// Finds where a contrast is infinite, which samples at fixed places would only graze.
#pragma once

#include <optional>
#include <tuple>

#include "medium/shapes.hpp"

namespace lipscat::detail {

/// A grid of that many lines each way, off the lines of symmetry, where a formula such as sin(r)/r
/// is likely to have no value.
inline std::vector<Point> skewed_grid(const Rectangle& r, int lines) {
  constexpr double offset = 0.4876;
  std::vector<Point> points;
  for (int j = 0; j < lines; ++j) {
    for (int i = 0; i < lines; ++i) {
      points.push_back({std::lerp(r.lower.x, r.upper.x, (i + offset) / lines),
                        std::lerp(r.lower.y, r.upper.y, (j + offset) / lines)});
    }
  }
  return points;
}

/// Zooms in on the largest |q| within `limits`, and returns the place if it keeps growing.
/// `contrast` takes a vector of points to their values.
template <typename Function>
std::optional<Point> find_pole(const Rectangle& limits, const Function& contrast) {
  constexpr int first_lines = 40;
  constexpr int lines = 8;
  // Each step looks four times closer. After the first few, any supported feature is flat.
  constexpr int settling_steps = 7;
  constexpr int steps = 14;
  constexpr double unbounded_growth = 30;
  Point peak = center(limits);
  double largest = 0;
  double settled = 0;
  for (int step = 0; step <= steps; ++step) {
    const double reach = std::ldexp(4 * longer_side(limits) / first_lines, -2 * step);
    const std::vector<Point> points =
        step == 0 ? skewed_grid(limits, first_lines)
                  : skewed_grid(intersection(limits, inflated({peak, peak}, reach)), lines);
    const auto values = contrast(points);
    for (std::ptrdiff_t i = 0; i < std::ssize(points); ++i) {
      if (std::abs(values[i]) > largest) {
        std::tie(peak, largest) = std::pair(points[i], std::abs(values[i]));
      }
    }
    if (step == settling_steps) settled = largest;
  }
  const auto rounded = [unit = 1e-8 * longer_side(limits)](double x) {
    return std::abs(x) < unit ? 0 : x;
  };
  if (settled == 0 || largest < unbounded_growth * settled) return {};
  return Point{rounded(peak.x), rounded(peak.y)};
}

}  // namespace lipscat::detail
