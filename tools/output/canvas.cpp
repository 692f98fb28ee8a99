#include "output/canvas.hpp"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <optional>
#include <sstream>

namespace lipscat::tools {
namespace {

// In pixels.
constexpr double longer_side = 700;
constexpr double left_margin = 105;
constexpr double right_margin = 145;
constexpr double top_margin = 52;
constexpr double bottom_margin = 66;
constexpr double label_size = 16;
constexpr double tick_size = 13;
constexpr double label_gap = 28;  // from the numbers of an upright axis to its label's middle

constexpr Colour ink = {0.12, 0.12, 0.14};

double width(const Rectangle& r) { return r.upper.x - r.lower.x; }
double height(const Rectangle& r) { return r.upper.y - r.lower.y; }

/// Cairo's coordinates overflow at 2²³ pixels, and what lies this far off the page is not seen.
constexpr double farthest = 1e4;

Point within_reach(Point p) {
  return {std::clamp(p.x, -farthest, farthest), std::clamp(p.y, -farthest, farthest)};
}

/// The part of a segment that is within reach, if any is.
std::optional<std::pair<Point, Point>> clipped(Point a, Point b) {
  double from = 0;
  double to = 1;
  for (const auto& [start, step] : {std::pair(a.x, b.x - a.x), std::pair(a.y, b.y - a.y)}) {
    if (step == 0 && std::abs(start) > farthest) return {};
    if (step == 0) continue;
    from = std::max(from, (-std::copysign(farthest, step) - start) / step);
    to = std::min(to, (std::copysign(farthest, step) - start) / step);
  }
  if (!(from <= to)) return {};
  const auto at = [&](double t) {
    return within_reach({std::lerp(a.x, b.x, t), std::lerp(a.y, b.y, t)});
  };
  return std::pair(at(from), at(to));
}

Rectangle frame_for(const Axes& axes) {
  const double ratio =
      axes.equal_scales ? std::clamp(height(axes.limits) / width(axes.limits), 0.2, 5.0) : 0.62;
  const Point size = {std::round(longer_side / std::max(ratio, 1.0)),
                      std::round(longer_side * std::min(ratio, 1.0))};
  const double left = left_margin + std::round((longer_side - size.x) / 2);
  return {{left, top_margin}, {left + size.x, top_margin + size.y}};
}

cairo_status_t write_bytes(void* stream, const unsigned char* data, unsigned length) {
  static_cast<std::ostream*>(stream)->write(reinterpret_cast<const char*>(data), length);
  return CAIRO_STATUS_SUCCESS;
}

cairo_surface_t* surface_for(const Page& page, double width, double height) {
  if (page.format == ".png") {
    return cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(width),
                                      static_cast<int>(height));
  }
  return (page.format == ".svg"
              ? cairo_svg_surface_create_for_stream
              : cairo_pdf_surface_create_for_stream)(write_bytes, &page.out, width, height);
}

}  // namespace

struct Canvas::Surface {
  explicit Surface(cairo_surface_t* made)
      : target(made, cairo_surface_destroy), cairo(cairo_create(made), cairo_destroy) {}

  std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)> target;
  std::unique_ptr<cairo_t, decltype(&cairo_destroy)> cairo;
};

Canvas::~Canvas() = default;

Canvas::Canvas(Axes axes, const Page& page)
    : page_(page),
      axes_(std::move(axes)),
      frame_(frame_for(axes_)),
      surface_(std::make_unique<Surface>(surface_for(page, left_margin + longer_side + right_margin,
                                                     frame_.upper.y + bottom_margin))) {
  set_colour({1, 1, 1});
  cairo_paint(surface_->cairo.get());
  cairo_select_font_face(surface_->cairo.get(), "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                         CAIRO_FONT_WEIGHT_NORMAL);
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(surface_->cairo.get(), options);
  cairo_font_options_destroy(options);
  cairo_set_line_join(surface_->cairo.get(), CAIRO_LINE_JOIN_ROUND);
}

bool Canvas::has_font() {
  std::ostringstream unused;
  const Page page = {unused, ".png"};
  const Canvas canvas({{{0, 0}, {1, 1}}, "", "", ""}, page);
  cairo_t* cairo = canvas.surface_->cairo.get();
  // A missing letter is drawn as nothing, or as the same box as any other.
  std::array<cairo_text_extents_t, 2> extents{};
  cairo_text_extents(cairo, "λ", extents.data());
  cairo_text_extents(cairo, "κ", &extents[1]);
  return cairo_status(cairo) == CAIRO_STATUS_SUCCESS && extents[0].height > extents[1].height;
}

Point Canvas::to_page(Point point) const {
  return {
      frame_.lower.x + width(frame_) * (point.x - axes_.limits.lower.x) / width(axes_.limits),
      frame_.upper.y - height(frame_) * (point.y - axes_.limits.lower.y) / height(axes_.limits)};
}

void Canvas::set_colour(Colour colour) {
  cairo_set_source_rgb(surface_->cairo.get(), colour[0], colour[1], colour[2]);
}

/// Undone by `cairo_restore`.
void Canvas::clip() {
  cairo_save(surface_->cairo.get());
  cairo_rectangle(surface_->cairo.get(), frame_.lower.x, frame_.lower.y, width(frame_),
                  height(frame_));
  cairo_clip(surface_->cairo.get());
}

void Canvas::image(std::span<const double> values, std::size_t columns, const ColourScale& scale) {
  const std::size_t rows = values.size() / columns;
  std::vector<std::uint32_t> pixels;
  for (const double value : values) {
    std::uint32_t pixel = 0;
    for (const double c : std::isnan(value) ? ink : scale(value)) {
      pixel = pixel << 8 | static_cast<std::uint32_t>(std::lround(255 * c));
    }
    pixels.push_back(pixel);
  }
  cairo_surface_t* source = cairo_image_surface_create_for_data(
      reinterpret_cast<unsigned char*>(pixels.data()), CAIRO_FORMAT_RGB24,
      static_cast<int>(columns), static_cast<int>(rows), static_cast<int>(4 * columns));
  clip();
  cairo_translate(surface_->cairo.get(), frame_.lower.x, frame_.upper.y);
  cairo_scale(surface_->cairo.get(), width(frame_) / static_cast<double>(columns - 1),
              -height(frame_) / static_cast<double>(rows - 1));
  cairo_set_source_surface(surface_->cairo.get(), source, -0.5, -0.5);
  cairo_pattern_set_extend(cairo_get_source(surface_->cairo.get()), CAIRO_EXTEND_PAD);
  cairo_paint(surface_->cairo.get());
  cairo_restore(surface_->cairo.get());
  cairo_surface_finish(source);  // a PDF or an SVG then takes its own copy of the pixels
  cairo_surface_destroy(source);
}

void Canvas::box(const Rectangle& rectangle, Colour fill) {
  const Point a = within_reach(to_page(rectangle.lower));
  const Point b = within_reach(to_page(rectangle.upper));
  clip();
  cairo_rectangle(surface_->cairo.get(), a.x, b.y, b.x - a.x, a.y - b.y);
  set_colour(fill);
  cairo_fill_preserve(surface_->cairo.get());
  set_colour(ink);
  cairo_set_line_width(surface_->cairo.get(), std::min(0.7, (b.x - a.x) / 8));
  cairo_stroke(surface_->cairo.get());
  cairo_restore(surface_->cairo.get());
}

void Canvas::line(std::span<const Point> points, Colour colour, double width) {
  clip();
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Point start = to_page(points[i - 1]);
    const auto seen = clipped(start, to_page(points[i]));
    if (!seen) continue;
    const auto [from, to] = *seen;
    if (i == 1 || from.x != start.x || from.y != start.y) {
      cairo_move_to(surface_->cairo.get(), from.x, from.y);
    }
    cairo_line_to(surface_->cairo.get(), to.x, to.y);
  }
  set_colour(colour);
  cairo_set_line_width(surface_->cairo.get(), width);
  cairo_stroke(surface_->cairo.get());
  cairo_restore(surface_->cairo.get());
}

void Canvas::dot(Point point, Colour colour, double radius) {
  clip();
  const Point at = within_reach(to_page(point));
  cairo_arc(surface_->cairo.get(), at.x, at.y, radius, 0, 2 * std::numbers::pi);
  set_colour(colour);
  cairo_fill(surface_->cairo.get());
  cairo_restore(surface_->cairo.get());
}

double Canvas::text(const std::string& words, Point point, double anchor, double size,
                    bool upright) {
  cairo_t* cairo = surface_->cairo.get();
  cairo_save(cairo);
  set_colour(ink);
  cairo_set_font_size(cairo, size);
  cairo_text_extents_t extents;
  cairo_text_extents(cairo, words.c_str(), &extents);
  cairo_translate(cairo, point.x, point.y);
  if (!upright) cairo_rotate(cairo, -std::numbers::pi / 2);
  cairo_move_to(cairo, -anchor * extents.x_advance, 0.36 * size);
  cairo_show_text(cairo, words.c_str());
  cairo_new_path(cairo);
  cairo_restore(cairo);
  return extents.x_advance;
}

double Canvas::ticks(double low, double high, Point start, Point end, double outward,
                     bool is_logarithmic) {
  const bool level = start.y == end.y;
  // A mark about every 85 pixels, and at least three, at a step of 1, 2 or 5 times a power of ten.
  const double wanted =
      (high - low) * 85 / std::max(260.0, std::hypot(end.x - start.x, end.y - start.y));
  double step = std::pow(10, std::floor(std::log10(wanted)));
  for (const double factor : {2.0, 2.5, 2.0}) step *= step < 0.8 * wanted ? factor : 1;
  if (is_logarithmic && high - low > 2) step = std::ceil(step);
  const int digits =
      is_logarithmic
          ? 3
          : std::max(4, 2 + static_cast<int>(std::log10(std::max(-low, high) / step + 1)));
  double widest = 0;
  for (auto k = std::llround(std::ceil(low / step - 1e-9));
       static_cast<double>(k) * step <= high + 1e-9 * step; ++k) {
    const double value = static_cast<double>(k) * step;
    const double t = (value - low) / (high - low);
    const Point at = {std::lerp(start.x, end.x, t), std::lerp(start.y, end.y, t)};
    const auto away = [&](double d) {
      return level ? Point{at.x, at.y + d} : Point{at.x + outward * d, at.y};
    };
    set_colour(ink);
    cairo_set_line_width(surface_->cairo.get(), 1);
    cairo_move_to(surface_->cairo.get(), at.x, at.y);
    cairo_line_to(surface_->cairo.get(), away(5).x, away(5).y);
    cairo_stroke(surface_->cairo.get());
    widest = std::max(
        widest, text(fmt::format("{:.{}g}", is_logarithmic ? std::pow(10, value) : value, digits),
                     away(level ? 17 : 9), level ? 0.5 : (1 - outward) / 2, tick_size));
  }
  return widest;
}

void Canvas::colour_bar(const ColourScale& scale) {
  const double left = frame_.upper.x + 20;
  const double right = left + 18;
  for (int y = 0; y < height(frame_); ++y) {
    set_colour(colour_at(scale.map, (y + 0.5) / height(frame_)));
    cairo_rectangle(surface_->cairo.get(), left, frame_.upper.y - y - 1, right - left,
                    1.5);  // overlap hides the seams
    cairo_fill(surface_->cairo.get());
  }
  const double numbers = ticks(scale.low, scale.high, {right, frame_.upper.y},
                               {right, frame_.lower.y}, 1, scale.is_logarithmic);
  text(scale.label, {right + numbers + label_gap, frame_.lower.y + height(frame_) / 2}, 0.5,
       label_size, false);
}

void Canvas::note(const std::string& words, Point point) {
  text(words, to_page(point), 0.5, tick_size);
}

void Canvas::legend(const std::string& label, Colour colour) {
  const Point at = {frame_.upper.x + 12, frame_.lower.y + 14 + 24 * legend_lines_++};
  set_colour(colour);
  cairo_rectangle(surface_->cairo.get(), at.x, at.y - 2, 20, 4);
  cairo_fill(surface_->cairo.get());
  text(label, {at.x + 27, at.y}, 0, tick_size);
}

void Canvas::finish() {
  cairo_t* cairo = surface_->cairo.get();
  const double middle = frame_.lower.x + width(frame_) / 2;
  text(axes_.title, {middle, top_margin / 2}, 0.5, 18);
  if (!axes_.x_label.empty()) {
    const auto [lower, upper] = axes_.limits;
    const Point corner = {frame_.lower.x, frame_.upper.y};
    ticks(lower.x, upper.x, corner, frame_.upper, 1, false);
    const double numbers = ticks(lower.y, upper.y, corner, frame_.lower, -1, axes_.is_logarithmic);
    set_colour(ink);
    cairo_set_line_width(cairo, 1);
    cairo_rectangle(cairo, frame_.lower.x - 0.5, frame_.lower.y - 0.5, width(frame_) + 1,
                    height(frame_) + 1);
    cairo_stroke(cairo);
    text(axes_.x_label, {middle, frame_.upper.y + 44}, 0.5, label_size);
    text(axes_.y_label,
         {std::max(label_size / 2, frame_.lower.x - numbers - label_gap),
          frame_.lower.y + height(frame_) / 2},
         0.5, label_size, false);
  }
  cairo_surface_t* target = surface_->target.get();
  cairo_status_t status = cairo_status(cairo);
  if (status == CAIRO_STATUS_SUCCESS && page_.format == ".png") {
    status = cairo_surface_write_to_png_stream(target, write_bytes, &page_.out);
  }
  cairo_surface_finish(target);
  if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(target);
  if (status != CAIRO_STATUS_SUCCESS) {
    throw std::runtime_error(fmt::format("cannot draw: {}", cairo_status_to_string(status)));
  }
}

}  // namespace lipscat::tools
