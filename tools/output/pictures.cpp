#include "output/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "medium/copies.hpp"
#include "medium/endless.hpp"
#include "medium/shapes.hpp"
#include "output/charts.hpp"
#include "output/flow.hpp"
#include "output/report.hpp"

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

/// A few periods of the bounded parts, or more if they are tall.
Rectangle bounds_of_grating(const Medium& medium, double period, double wavelength) {
  constexpr double most_periods = 12;
  constexpr double long_period = 10;  // in wavelengths; fewer are then shown, or the waves blur
  Rectangle parts = detail::nowhere;
  for (const Medium::Part& part : medium.parts()) {
    if (!detail::is_endless(part.region)) parts = detail::hull(parts, bounds(part.region));
  }
  if (detail::extent(parts, 0) < 0) parts = detail::finite_bounds(medium);
  parts = detail::inflated(parts, std::min(period, wavelength) / 2);
  const double periods = std::clamp(detail::extent(parts, 1) / period,
                                    period > long_period * wavelength ? 1.3 : 2.5, most_periods);
  const double middle = detail::center(parts).x;
  return {{middle - periods * period / 2, parts.lower.y},
          {middle + periods * period / 2, parts.upper.y}};
}

/// The bounds of the medium. Layers and leads are shown for a wavelength beyond the rest.
Rectangle shown_bounds(const Medium& medium, double wavenumber) {
  if (!detail::has_exterior(medium)) return medium.bounds();
  const double wavelength = reciprocal_wave(wavenumber * std::abs(medium.background_index()));
  if (const auto period = medium.period()) return bounds_of_grating(medium, *period, wavelength);
  return detail::inflated(detail::finite_bounds(medium), wavelength);
}

void draw_outlines(Canvas& canvas, const Medium& medium, const Rectangle& area, Colour colour) {
  constexpr double points_per_radian = 40;
  // Layers and leads are clipped just outside the picture.
  constexpr double beyond = 0.05;
  for (const auto& [part, region] :
       detail::regions_within(medium, detail::inflated(area, beyond * detail::longer_side(area)))) {
    std::vector<Point> points;
    for (const detail::Arc& arc : detail::arcs_of(region)) {
      const auto count = 2 + static_cast<std::size_t>(points_per_radian * arc.turning());
      for (const double t : evenly_spaced(arc.from(), arc.to(), count)) points.push_back(arc.at(t));
    }
    canvas.line(points, colour, 1);
  }
}

/// A size that all but a few of the values stay below, so that a source does not wash out the rest.
double typical_peak(std::vector<double> values) {
  std::erase_if(values, [](double v) { return !std::isfinite(v); });
  for (double& value : values) value = std::abs(value);
  const auto high = values.end() - 1 - std::ssize(values) / 2000;
  std::nth_element(values.begin(), high, values.end());
  return *high > 0 ? *high : 1;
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
  const auto [lower, upper] = shown_bounds(medium, wavenumber);
  const double margin =
      (medium.period() ? 0.15 : 0.3) * std::max(upper.x - lower.x, upper.y - lower.y);
  return grid_over({{lower.x - margin, lower.y - margin}, {upper.x + margin, upper.y + margin}},
                   count);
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

void Painter::set_field(const Incident& incident, const Fields& field) {
  incident_ = incident;
  field_ = field.relaxed(picture_tolerance);
}

void Painter::draw(std::string_view kind, std::ostream& out) {
  if (kind == "mesh") return draw_mesh(out);
  if (kind == "far-field") return draw_far_field(out);
  return needs_solution(kind) ? draw_field(kind, out) : draw_contrast(kind != "contrast", out);
}

std::string Painter::title(std::string_view what) const {
  return fmt::format("{}, κ = {:.4g}, λ = {:.4g}, {}", what, wavenumber_,
                     reciprocal_wave(wavenumber_), describe(incident_));
}

void Painter::draw_map(std::span<const double> values, const ColourScale& scale,
                       std::string heading, std::ostream& out,
                       std::span<const Polyline> arrows) const {
  // More receivers than this would hide the picture.
  constexpr std::size_t most_receivers = 500;
  const Colour contrasting = scale.map == ColourMap::sequential ? light : dark;
  Canvas canvas({area_of(grid_), std::move(heading)});
  canvas.image(values, grid_.x.size(), scale);
  draw_outlines(canvas, medium_, area_of(grid_), contrasting);
  for (const Polyline& arrow : arrows) canvas.line(arrow, contrasting, 1.2);
  if (receivers_.size() <= most_receivers) {
    for (const Point receiver : receivers_) canvas.dot(receiver, contrasting, 2);
  }
  mark_incident(canvas, incident_, area_of(grid_), contrasting);
  canvas.colour_bar(scale);
  canvas.finish(out);
}

void Painter::draw_values(std::string_view kind, std::span<const Complex> field,
                          const std::string& u, std::string heading, std::ostream& out,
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
  draw_map(values, scale, std::move(heading), out, arrows);
}

void Painter::draw_field(std::string_view kind, std::ostream& out) {
  if (scattered_.empty()) scattered_ = field_.value().scattered(points());
  if (kind.starts_with("scattered")) {
    return draw_values(kind, scattered_, "u_scat", title("Scattered field"), out);
  }
  const std::vector<Complex> total =
      add_incident(scattered_, {&incident_, 1}, medium_, wavenumber_, points());
  if (kind != "flow") return draw_values(kind, total, "u", title("Total field"), out);
  draw_values(kind, total, "u", title("Flow of power"), out,
              flow_arrows(medium_, wavenumber_, incident_, field_.value(), area_of(grid_)));
}

void Painter::draw_contrast(bool imaginary, std::ostream& out) const {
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
  draw_map(values, scale, "Contrast", out);
}

void Painter::draw_mesh(std::ostream& out) const {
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
  Canvas canvas(
      {area_of(grid_), fmt::format("Mesh of {} {}", mesh_.size(),
                                   leaves ? "leaves" : (lines ? "grid lines" : "panels"))});
  for (const Polyline& cell : mesh_) {
    if (leaves) canvas.box({cell[0], cell[2]}, scale(log_size(cell)));
    if (lines) canvas.line(cell, dark, 0.25);
    if (leaves || lines) continue;
    canvas.line(cell, scale(log_size(cell)), 5);
    canvas.dot(cell.front(), dark, 2);
  }
  draw_outlines(canvas, medium_, area_of(grid_), line_colours[0]);
  if (!lines) canvas.colour_bar(scale);
  canvas.finish(out);
}

void Painter::draw_far_field(std::ostream& out) const {
  constexpr double range_decibels = 60;
  const auto [lower, upper] = shown_bounds(medium_, wavenumber_);
  const double lobes = wavenumber_ * medium_.background_index().real() *
                       std::hypot(upper.x - lower.x, upper.y - lower.y);
  std::vector<double> angles = evenly_spaced(-pi, pi, 1441 + static_cast<std::size_t>(8 * lobes));
  if (detail::first_endless_part(medium_)) {
    const std::vector<std::string> obstacles =
        detail::far_field_obstacles(medium_, wavenumber_, angles, {&incident_, 1});
    std::size_t next = 0;
    std::erase_if(angles, [&](double angle) {
      return !obstacles[next++].empty() || std::abs(std::sin(angle)) < 1e-9;
    });
    if (angles.empty()) refuse("--show is far-field, but {}", obstacles[0]);
  }
  const std::vector<Complex> far = field_.value().far_field(angles);
  std::vector<Point> curve;
  double top = -300;
  double bottom = HUGE_VAL;
  for (std::size_t i = 0; i < far.size(); ++i) {
    curve.push_back({angles[i] * 180 / pi, std::max(-300.0, 10 * std::log10(std::norm(far[i])))});
    top = std::max(top, curve.back().y);
    bottom = std::min(bottom, curve.back().y);
  }
  Canvas canvas({{{-180, std::max(bottom, top - range_decibels) - 3}, {180, top + 3}},
                 title("Far field"),
                 "θ (degrees)",
                 "10 log₁₀ |F|²",
                 false});
  canvas.line(curve, line_colours[0], 1.8);
  canvas.finish(out);
}

}  // namespace lipscat::tools
