#include "output/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "medium/endless.hpp"
#include "output/charts.hpp"
#include "output/flow.hpp"
#include "output/report.hpp"
#include "output/view.hpp"

namespace lipscat::tools {
namespace {

using std::numbers::pi;

constexpr std::size_t picture_points = 700;

constexpr Colour dark = {0.1, 0.1, 0.1};
constexpr Colour light = {0.95, 0.95, 0.95};

Grid grid_over(const Rectangle& r, std::size_t count) {
  const double width = r.upper.x - r.lower.x;
  const double height = r.upper.y - r.lower.y;
  const auto along = [&](double side) {
    return std::max(count / 5, static_cast<std::size_t>(static_cast<double>(count) * side /
                                                        std::max(width, height)));
  };
  return {evenly_spaced(r.lower.x, r.upper.x, along(width)),
          evenly_spaced(r.lower.y, r.upper.y, along(height))};
}

Rectangle area_of(const Grid& grid) {
  return {{grid.x.front(), grid.y.front()}, {grid.x.back(), grid.y.back()}};
}

void draw_outlines(Canvas& canvas, const Medium& medium, const Rectangle& area, Colour colour) {
  for (const Polyline& outline : outlines_within(medium, area)) canvas.line(outline, colour, 1);
}

/// A size that all but a few of the values stay below, so that a source does not wash out the rest.
double typical_peak(std::vector<double> values) {
  std::erase_if(values, [](double v) { return !std::isfinite(v); });
  for (double& value : values) value = std::abs(value);
  const auto high = values.end() - 1 - std::ssize(values) / 2000;
  std::nth_element(values.begin(), high, values.end());
  return *high > 0 ? *high : 1;
}

/// Gives the scale the page's range. If that is logarithmic, the values become their logarithms.
void choose_scale(const Page& page, std::vector<double>& values, ColourScale& scale) {
  constexpr double most_decades = 6;
  if (scale.map == ColourMap::cyclic) return;
  if (page.range) std::tie(scale.low, scale.high) = std::pair((*page.range)[0], (*page.range)[1]);
  if (!page.is_logarithmic) return;
  if (scale.map != ColourMap::sequential) {
    refuse(
        "--log needs values of one sign, and this picture shows {}; show the magnitude or the "
        "intensity",
        scale.label);
  }
  if (!page.range) {
    std::vector<double> sizes;
    std::ranges::copy_if(values, std::back_inserter(sizes),
                         [](double v) { return v > 0 && std::isfinite(v); });
    std::ranges::sort(sizes);
    // The darkest hundredth lies at the field's zeros.
    scale.high = sizes.empty() ? 1 : sizes.back();
    scale.low = std::clamp(sizes.empty() ? 0 : sizes[sizes.size() / 100],
                           scale.high * std::pow(10, -most_decades), scale.high / 10);
  }
  for (double& value : values) value = std::log10(value);
  scale = {scale.map, std::log10(scale.low), std::log10(scale.high), scale.label, true};
}

/// Marks the point sources of a field, and the axes of its beams.
void mark_incident(Canvas& canvas, const Incident& incident, const Rectangle& area, Colour colour) {
  const auto mark_beam = [&](const auto& field) {
    const auto* beam = std::get_if<Beam>(&field);
    if (beam == nullptr) return;
    const auto [x, y] = beam->focus;
    const double reach = std::hypot(x - area.lower.x, y - area.lower.y) +
                         std::hypot(area.upper.x - area.lower.x, area.upper.y - area.lower.y);
    const Complex way = std::polar(reach, beam->angle_radians);
    canvas.line(
        std::array{Point{x - way.real(), y - way.imag()}, Point{x + way.real(), y + way.imag()}},
        colour, 0.6);
  };
  mark_beam(incident);
  if (const auto* array = std::get_if<PhasedArray>(&incident)) {
    for (const PhasedArray::Element& element : array->elements) mark_beam(element.field);
  }
  for (const Point position : source_positions(incident)) canvas.dot(position, line_colours[1], 5);
}

}  // namespace

bool needs_solution(std::string_view kind) {
  return kind != "mesh" && !kind.starts_with("contrast");
}

Grid grid_around(const Medium& medium, double wavenumber, std::size_t count) {
  return grid_over(area_around(medium, wavenumber), count);
}

Painter::Painter(const Medium& medium, double wavenumber, Engine engine, std::vector<Polyline> mesh,
                 const Outputs& outputs)
    : medium_(medium),
      wavenumber_(wavenumber),
      engine_(engine),
      mesh_(std::move(mesh)),
      receivers_(outputs.points),
      grid_(outputs.grid ? grid_over(area_of(*outputs.grid), picture_points)
                         : grid_around(medium, wavenumber, picture_points)) {}

void Painter::set_field(const Incident& incident, const Fields& field, Wave wave) {
  incident_ = incident;
  wave_ = wave;
  field_ = field.relaxed(picture_tolerance);
}

void Painter::draw(std::string_view kind, const Page& page) {
  if (kind == "mesh") return draw_mesh(page);
  if (kind == "vector") return draw_vector(page);
  if (shows_far_field(kind)) return draw_pattern(kind == "polar", page);
  return needs_solution(kind) ? draw_field(kind, page) : draw_contrast(kind != "contrast", page);
}

std::string Painter::title(std::string_view what, const Units& units) const {
  const std::string wave =
      units.has_frequencies()
          ? fmt::format("{:.4g} Hz", units.measured(wavenumber_, Measure::frequency))
          : fmt::format("κ = {:.4g}", wavenumber_);
  return fmt::format("{}, {}, λ = {:.4g}, {}", what, wave, reciprocal_wave(wavenumber_),
                     describe(incident_));
}

Axes Painter::axes(std::string heading, const Units& units) const {
  return {area_of(grid_), std::move(heading), units.of_length("x"), units.of_length("y")};
}

void Painter::draw_map(std::vector<double> values, ColourScale scale, std::string heading,
                       const Page& page, std::span<const Polyline> arrows) const {
  // More receivers than this would hide the picture.
  constexpr std::size_t most_receivers = 500;
  const Colour contrasting = scale.map == ColourMap::sequential ? light : dark;
  choose_scale(page, values, scale);
  Canvas canvas(axes(std::move(heading), page.units), page);
  canvas.image(values, grid_.x.size(), scale);
  draw_outlines(canvas, medium_, area_of(grid_), contrasting);
  for (const Polyline& arrow : arrows) canvas.line(arrow, contrasting, 1.2);
  if (receivers_.size() <= most_receivers) {
    for (const Point receiver : receivers_) canvas.dot(receiver, contrasting, 2);
  }
  mark_incident(canvas, incident_, area_of(grid_), contrasting);
  canvas.colour_bar(scale);
  canvas.finish();
}

void Painter::draw_values(std::string_view kind, std::span<const Complex> field,
                          const std::string& u, std::string heading, const Page& page,
                          std::span<const Polyline> arrows) const {
  const bool squared = kind == "intensity" || kind == "flow";
  std::vector<double> values;
  for (const Complex z : field) {
    if (kind.ends_with("real")) values.push_back(z.real());
    if (kind.ends_with("magnitude")) values.push_back(std::abs(z));
    if (squared) values.push_back(std::norm(z));
    if (kind.ends_with("phase")) values.push_back(std::arg(z) * 180 / pi);
  }
  const double peak = typical_peak(values);
  ColourScale scale = {ColourMap::diverging, -peak, peak, "Re " + u};
  if (kind.ends_with("magnitude")) scale = {ColourMap::sequential, 0, peak, fmt::format("|{}|", u)};
  if (kind.ends_with("phase")) {
    scale = {ColourMap::cyclic, -180, 180, fmt::format("arg {} (degrees)", u)};
  }
  if (squared) scale = {ColourMap::sequential, 0, peak, "|u|²"};
  draw_map(values, scale, std::move(heading), page, arrows);
}

void Painter::draw_field(std::string_view kind, const Page& page) {
  if (scattered_.empty()) scattered_ = field_.value().scattered(points());
  if (kind.starts_with("scattered")) {
    return draw_values(kind, scattered_, "u_scat", title("Scattered field", page.units), page);
  }
  const std::vector<Complex> total =
      add_incident(scattered_, {&incident_, 1}, medium_, wavenumber_, points());
  if (kind != "flow") return draw_values(kind, total, "u", title("Total field", page.units), page);
  draw_values(kind, total, "u", title("Flow of power", page.units), page,
              flow_arrows(medium_, wavenumber_, incident_, field_.value(), area_of(grid_)));
}

void Painter::draw_vector(const Page& page) const {
  constexpr std::array names = {"H", "E", "v"};
  std::vector<Complex> sizes;
  for (const auto& [x, y] : vector_at(field_.value(), {&incident_, 1}, points(), wave_)) {
    sizes.emplace_back(std::sqrt(std::norm(x) + std::norm(y)));
  }
  draw_values("magnitude", sizes, names[static_cast<int>(wave_)],
              title("Field in the plane", page.units), page);
}

void Painter::draw_contrast(bool imaginary, const Page& page) const {
  std::vector<double> values;
  for (const Complex q : contrast_where_finite(medium_, grid_.points())) {
    values.push_back(imaginary ? q.imag() : q.real());
  }
  double peak = 0;
  for (const double value : values) peak = std::fmax(peak, std::abs(value));  // passes over NaN
  if (peak == 0) peak = 1;
  const bool is_signed = std::any_of(values.begin(), values.end(), [](double v) { return v < 0; });
  const ColourScale scale = {is_signed ? ColourMap::diverging : ColourMap::sequential,
                             is_signed ? -peak : 0, peak, imaginary ? "Im q" : "Re q"};
  draw_map(values, scale, "Contrast", page);
}

void Painter::draw_mesh(const Page& page) const {
  // Panels at a corner get far smaller than a picture, or the user's coordinates, can show.
  constexpr double most_decades = 12;
  const Rectangle limits = shown_bounds(medium_, wavenumber_);
  const double whole = std::log10(limits.upper.x - limits.lower.x);
  const auto log_size = [&](const Polyline& cell) {
    return std::max(whole - most_decades, std::log10(cell_size(cell)));
  };
  const bool leaves = engine_ == Engine::tree;
  ColourScale scale = {ColourMap::sequential, whole - 0.5, mesh_.empty() ? whole : -HUGE_VAL,
                       leaves ? "log₁₀ of the leaf's side" : "log₁₀ of the panel's length"};
  for (const Polyline& cell : mesh_) {
    scale.low = std::min(scale.low, log_size(cell) - 0.5);
    scale.high = std::max(scale.high, log_size(cell));
  }
  const bool lines = engine_ == Engine::grid;
  Canvas canvas(axes(fmt::format("Mesh of {} {}", mesh_.size(),
                                 leaves ? "leaves" : (lines ? "grid lines" : "panels")),
                     page.units),
                page);
  for (const Polyline& cell : mesh_) {
    if (leaves) canvas.box({cell[0], cell[2]}, scale(log_size(cell)));
    if (lines) canvas.line(cell, dark, 0.25);
    if (leaves || lines) continue;
    canvas.line(cell, scale(log_size(cell)), 5);
    canvas.dot(cell.front(), dark, 2);
  }
  draw_outlines(canvas, medium_, area_of(grid_), line_colours[0]);
  if (!lines) canvas.colour_bar(scale);
  canvas.finish();
}

void Painter::draw_pattern(bool is_polar, const Page& page) const {
  const std::vector<double> angles = pattern_angles(medium_, wavenumber_, incident_);
  const std::vector<Complex> far = field_.value().far_field(angles);
  std::vector<Point> curve(far.size());
  for (std::size_t i = 0; i < far.size(); ++i) {
    curve[i] = {angles[i] * 180 / pi, std::max(-300.0, 10 * std::log10(std::norm(far[i])))};
  }
  draw_far_field(curve, is_polar, title("Far field", page.units), page);
}

}  // namespace lipscat::tools
