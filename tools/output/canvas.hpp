// A figure with axes, drawn by Cairo without a display.
#pragma once

#include <lipscat/geometry.hpp>
#include <memory>
#include <ostream>
#include <span>

#include "input/units.hpp"
#include "output/colours.hpp"

namespace lipscat::tools {

/// Where a picture goes, and what the user has chosen for it.
struct Page {
  std::ostream& out;
  std::string format;  ///< ".png", ".svg" or ".pdf"
  Units units = {};

  /// Those of the colours, or else of the upright axis.
  std::optional<std::array<double, 2>> range = {};
  bool is_logarithmic = false;
};

/// On a logarithmic scale, the limits and the values that are drawn are decimal logarithms.
struct Axes {
  Rectangle limits;
  std::string title;
  std::string x_label;  ///< empty for a figure without a frame
  std::string y_label;
  bool equal_scales = true;
  bool is_logarithmic = false;  ///< along y
};

struct ColourScale {
  ColourMap map;
  double low;
  double high;
  std::string label;
  bool is_logarithmic = false;

  Colour operator()(double value) const { return colour_at(map, (value - low) / (high - low)); }
};

/// Drawing is in the data's coordinates, and is clipped to the axes.
class Canvas {
 public:
  /// The page must outlive it.
  Canvas(Axes axes, const Page& page);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;
  ~Canvas();

  /// Whether the system has a font for the labels.
  static bool has_font();

  /// Values at the points of a grid that spans the axes, with x running fastest and y rising.
  void image(std::span<const double> values, std::size_t columns, const ColourScale& scale);

  void box(const Rectangle& rectangle, Colour fill);
  void line(std::span<const Point> points, Colour colour, double width);
  void dot(Point point, Colour colour, double radius);
  void note(const std::string& words, Point point);
  void colour_bar(const ColourScale& scale);

  /// Adds a line to the legend.
  void legend(const std::string& label, Colour colour);

  /// Draws the axes and writes the page.
  void finish();

 private:
  struct Surface;

  Point to_page(Point point) const;
  void set_colour(Colour colour);
  void clip();

  /// `anchor` is the part of the text's width that lies before the point.
  /// Returns that width.
  double text(const std::string& words, Point point, double anchor, double size,
              bool upright = true);

  /// Marks round values along one side of a frame, from `start` to `end` on the page.
  /// Returns the width of the widest label.
  double ticks(double low, double high, Point start, Point end, double outward,
               bool is_logarithmic);

  const Page& page_;
  Axes axes_;
  Rectangle frame_;  ///< on the page, whose y runs downward
  std::unique_ptr<Surface> surface_;
  int legend_lines_ = 0;
};

}  // namespace lipscat::tools
