// A tensor mesh: the intervals along x, and those along y. Each has its own order.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail::elements {

/// Toward a corner, each interval is this fraction of the one before. The optimum for a power of
/// the distance is 0.17 (Gui and Babuška, Numer. Math. 49, 1986), and it is flat.
inline constexpr double grading_ratio = 0.2;

struct Interval {
  double lower = 0;
  double upper = 0;
  int order = 1;
  int strip = 0;  ///< the painting's column or row in which it lies

  /// If it is a rung of a ladder, which is graded toward a singularity, the sign of the way to
  /// that.
  int toward = 0;

  /// Whether it is the last rung, and ends on an infinite gradient.
  bool is_innermost = false;

  /// That of an absorber, which lies at the edge of the mesh and has no real extent.
  Complex complex_width = 0;

  bool absorbs() const { return complex_width != 0.0; }
  Complex width() const { return absorbs() ? complex_width : upper - lower; }
  double middle() const { return (lower + upper) / 2; }

  /// The point for one of the reference interval [-1/2, 1/2].
  double place(double reference) const { return std::lerp(lower, upper, reference + 0.5); }
};

using Mesh = std::array<std::vector<Interval>, 2>;

/// Some adjacent intervals of an axis: from `first` up to, not including, `end`.
struct Run {
  int first = 0;
  int end = 0;

  bool holds(int i) const { return i >= first && i < end; }
  bool is_empty() const { return end <= first; }
};

/// A rectangle of cells.
using Block = std::array<Run, 2>;

}  // namespace lipscat::detail::elements
