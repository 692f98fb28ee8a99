// The medium as seen through one square, in coordinates from -1/2 to 1/2.
#pragma once

#include <lipscat/medium.hpp>

#include "medium/features.hpp"
#include "medium/shapes.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail {

/// One part, ready for evaluation.
struct PartView {
  Region region;
  Rectangle bounds;
  const Contrast::Form* form;
  bool covers = false;  ///< every point in question lies in the region
};

/// Sets each value to the contrast of the first part that holds its point, or to zero.
void evaluate_parts(std::span<const PartView> views, std::span<const Point> points,
                    std::span<Complex> values);

class Window {
 public:
  Window(const Medium& medium, Point center, double size);

  /// No part reaches into the square.
  bool empty() const { return views_.empty(); }

  /// A part is a function, which may hide jumps.
  bool opaque() const;

  /// The outline of a constant or sampled part passes through the square.
  bool cut() const;

  /// Stays this far inside the square and from interfaces, to be safe from rounding.
  double inset() const { return inset_; }

  /// The contrast at points of the square, in its own coordinates and in the user's.
  Vector at(std::vector<Point> points) const;
  void at_user_points(std::span<const Point> points, std::span<Complex> values) const;

  /// The same at points that may lie a little outside the square.
  Vector around(std::span<const Point> points) const;

  /// The contrast on a grid, with x running fastest.
  Matrix on_grid(std::span<const double> x, std::span<const double> y) const;

  /// Grids, as their x and y, on which every feature in the square leaves a trace.
  std::vector<std::array<std::vector<double>, 2>> scan_grids() const;

  /// The spacing along `axis` that finds the features of every function in the square.
  double feature_spacing(int axis) const;

  /// The known places where the contrast is not smooth on the line along `axis` at `across`.
  std::vector<double> breaks(int axis, double across) const;

  /// Where that line meets the outlines that pass through the square, also beyond its edges.
  std::vector<double> outline_crossings(int axis, double across) const;

  /// The places along `axis` where the pattern of breaks on the lines across it changes.
  std::vector<double> turning_places(int axis) const;

 private:
  double to_local(int axis, double place) const {
    return (place - coordinate(center_, axis)) / size_;
  }
  void add_cell_edges(const PartView& view, int axis, std::vector<double>& places) const;
  std::vector<double> within_square(int axis, const std::vector<double>& places) const;

  Point center_;
  double size_;
  double inset_;
  Rectangle square_;
  std::vector<PartView> views_;  ///< the visible parts, topmost first
  std::vector<PartView> rim_;    ///< the same for a slightly larger square
};

}  // namespace lipscat::detail
