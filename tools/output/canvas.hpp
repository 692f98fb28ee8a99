// A figure with axes, drawn by Cairo without a display.
#pragma once

#include <cairo.h>

#include <lipscat/geometry.hpp>
#include <memory>
#include <span>

#include "output/colours.hpp"

namespace lipscat::tools {

struct Axes {
  Rectangle limits;
  std::string title;
  std::string x_label = "x";
  std::string y_label = "y";
  bool equal_scales = true;
};

struct ColourScale {
  ColourMap map;
  double low;
  double high;
  std::string label;

  Colour operator()(double value) const { return colour_at(map, (value - low) / (high - low)); }
};

/// Drawing is in the data's coordinates, and is clipped to the axes.
class Canvas {
 public:
  explicit Canvas(Axes axes);

  /// Whether the system has a font for the labels.
  static bool has_font();

  /// Values at the points of a grid that spans the axes, with x running fastest and y rising.
  void image(std::span<const double> values, std::size_t columns, const ColourScale& scale);

  void box(const Rectangle& rectangle, Colour fill);
  void line(std::span<const Point> points, Colour colour, double width);
  void dot(Point point, Colour colour, double radius);
  void colour_bar(const ColourScale& scale);

  /// Adds a line to the legend.
  void legend(const std::string& label, Colour colour);

  /// Draws the axes and writes a PNG.
  void finish(std::ostream& out);

 private:
  Point to_page(Point point) const;
  void set_colour(Colour colour);
  void clip();

  /// `anchor` is the part of the text's width that lies before the point.
  /// Returns that width.
  double text(const std::string& words, Point point, double anchor, double size,
              bool upright = true);

  /// Marks round values along one side of a frame, from `start` to `end` on the page.
  /// Returns the width of the widest label.
  double ticks(double low, double high, Point start, Point end, double outward);

  Axes axes_;
  Rectangle frame_;  ///< on the page, whose y runs downward
  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> surface_;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> cairo_;
  int legend_lines_ = 0;
};

}  // namespace lipscat::tools
