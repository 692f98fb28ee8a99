#include "output/charts.hpp"

#include <fmt/format.h>

#include "medium/plane.hpp"

namespace lipscat::tools {
namespace {

using NamedCurves = std::vector<std::pair<std::string, Polyline>>;

/// The axes' limits are set to fit, unless the page has a range. There are `marks` at some values
/// of x. A logarithmic scale leaves out what is not positive.
void draw_curves(NamedCurves curves, Axes axes, std::span<const double> marks, const Page& page) {
  constexpr std::size_t most_dots = 100;
  constexpr Colour faint = {0.7, 0.7, 0.7};
  constexpr double most_decades = 12;  // below them lies only rounding
  const auto height = [&](double y) { return page.is_logarithmic ? std::log10(y) : y; };
  Rectangle area = detail::nowhere;
  for (auto& [label, curve] : curves) {
    if (page.is_logarithmic) std::erase_if(curve, [](Point point) { return !(point.y > 0); });
    for (Point& point : curve) {
      point.y = height(point.y);
      area = detail::hull(area, {point, point});
    }
  }
  if (detail::extent(area, 0) < 0) refuse("--log has no positive values to draw");
  const double width = detail::extent(area, 0);
  const double margin = width > 0 ? width / 50 : std::max(1.0, std::abs(area.lower.x) / 50);
  std::array ends = {1.05 * std::min(area.lower.y, 0.0),
                     area.upper.y > 0 ? 1.05 * area.upper.y : 1};
  if (page.is_logarithmic) {
    ends = {std::max(area.lower.y, area.upper.y - most_decades) - 0.1, area.upper.y + 0.1};
  }
  if (page.range) ends = {height((*page.range)[0]), height((*page.range)[1])};
  axes.limits = {{area.lower.x - margin, ends[0]}, {area.upper.x + margin, ends[1]}};
  axes.equal_scales = false;
  axes.is_logarithmic = page.is_logarithmic;
  Canvas canvas(axes, page);
  for (const double x : marks) {
    canvas.line(std::array{Point{x, axes.limits.lower.y}, Point{x, axes.limits.upper.y}}, faint, 1);
  }
  for (std::size_t k = 0; k < curves.size(); ++k) {
    const auto& [label, curve] = curves[k];
    const Colour colour = line_colours[k % line_colours.size()];
    canvas.line(curve, colour, 1.8);
    for (std::size_t i = 0; curve.size() <= most_dots && i < curve.size(); ++i) {
      canvas.dot(curve[i], colour, 3);
    }
    canvas.legend(label, colour);
  }
  canvas.finish();
}

double place_of(const SpectrumRow& row, Abscissa abscissa) {
  if (!abscissa) return row.angle;
  if (abscissa == Measure::frequency) return row.frequency;
  return abscissa == Measure::wavelength ? reciprocal_wave(row.wavenumber) : row.wavenumber;
}

NamedCurves sections_in(std::span<const SpectrumRow> rows, Abscissa abscissa) {
  NamedCurves curves = {{"scattering", {}}, {"absorption", {}}, {"extinction", {}}};
  for (const SpectrumRow& row : rows) {
    const auto [scattering, extinction, absorption] = row.sections;
    const std::array values = {scattering, absorption, extinction};
    for (std::size_t k = 0; k < values.size() && !std::isnan(scattering); ++k) {
      curves[k].second.push_back({place_of(row, abscissa), values[k]});
    }
  }
  if (!rows[0].powers.contains("backscatter")) return curves;
  Polyline& echo = curves.emplace_back("backscatter", Polyline()).second;
  for (const SpectrumRow& row : rows) {
    echo.push_back({place_of(row, abscissa), row.power("backscatter")});
  }
  return curves;
}

/// As many as there are colours, by falling peak. A grating's orders stand for their sums.
NamedCurves largest_powers_in(std::span<const SpectrumRow> rows, Abscissa abscissa) {
  std::multimap<double, NamedCurves::value_type, std::greater<>> by_peak;
  for (const std::string& name : power_names(rows)) {
    if (rows[0].has_orders && (name == "reflectance" || name == "transmittance")) continue;
    Polyline curve;
    double peak = 0;
    for (const SpectrumRow& row : rows) {
      if (std::isnan(row.power(name))) continue;
      curve.push_back({place_of(row, abscissa), row.power(name)});
      peak = std::max(peak, std::abs(curve.back().y));
    }
    if (!curve.empty()) by_peak.emplace(peak, std::pair(name, curve));
  }
  NamedCurves curves;
  for (auto& [peak, curve] : by_peak) {
    if (curves.size() < line_colours.size()) curves.push_back(std::move(curve));
  }
  return curves;
}

}  // namespace

void draw_sweep(std::span<const SpectrumRow> rows, Abscissa abscissa, const std::string& subject,
                const Page& page) {
  const bool has_sections = !std::isnan(rows[0].sections.scattering);
  NamedCurves curves =
      has_sections ? sections_in(rows, abscissa) : largest_powers_in(rows, abscissa);
  if (curves.empty()) refuse("--plot has no cross-sections or powers to draw; add output.flux");
  for (auto& [label, curve] : curves) {
    std::sort(curve.begin(), curve.end(), [](Point a, Point b) { return a.x < b.x; });
  }
  const bool has_orders = rows[0].has_orders;
  draw_curves(
      curves,
      {{},
       (has_sections ? "Cross-sections, " : (has_orders ? "Efficiencies, " : "Powers, ")) + subject,
       abscissa ? page.units.label(*abscissa) : "direction of travel (degrees)",
       has_sections ? page.units.of_length("cross-section")
                    : (has_orders ? "efficiency" : "power")},
      {}, page);
}

void draw_orders(const Results& results, const Page& page) {
  const std::string subject = fmt::format("λ = {:.4g}", reciprocal_wave(results.wavenumber));
  if (results.incident.size() > 1) {
    return draw_sweep(spectrum_rows(Json::array({to_json(results)})), std::nullopt, subject, page);
  }
  NamedCurves curves;
  for (const DiffractedOrder& own : results.orders[0]) {
    if (curves.empty() || curves.back().first != side_of(own)) curves.push_back({side_of(own), {}});
    curves.back().second.push_back({static_cast<double>(own.order), own.efficiency});
  }
  draw_curves(curves,
              {{},
               fmt::format("Efficiencies, {}, {}", subject, describe(results.incident[0])),
               "order",
               "efficiency"},
              {}, page);
}

void draw_far_field(Polyline decibels, bool is_polar, const std::string& title, const Page& page) {
  const double span = is_polar ? 40 : 60;  // the decibels that are shown, at the most
  double top = -HUGE_VAL;
  double bottom = HUGE_VAL;
  for (const Point point : decibels) {
    top = std::max(top, point.y);
    bottom = std::min(bottom, point.y);
  }
  if (!is_polar) {
    const auto [low, high] =
        page.range.value_or(std::array{std::max(bottom, top - span) - 3, top + 3});
    Canvas canvas({{{-180, low}, {180, high}}, title, "θ (degrees)", "10 log₁₀ |F|²", false}, page);
    canvas.line(decibels, line_colours[0], 1.8);
    return canvas.finish();
  }
  constexpr int rings = 4;
  constexpr double room_for_labels = 1.14;
  constexpr Colour faint = {0.8, 0.8, 0.8};
  const auto [low, high] =
      page.range.value_or(std::array{5 * std::ceil(top / 5) - span, 5 * std::ceil(top / 5)});
  const auto at = [](double degrees, double radius) {
    const Complex place = std::polar(radius, PlaneWave::from_degrees(degrees).angle_radians);
    return Point{place.real(), place.imag()};
  };
  Canvas canvas({detail::inflated({}, room_for_labels), title, "", ""}, page);
  for (int angle = 0; angle < 360; angle += 30) {
    canvas.line(std::array{Point{}, at(angle, 1)}, faint, 1);
    canvas.note(fmt::format("{}°", angle), at(angle, (1 + room_for_labels) / 2));
  }
  for (int ring = 1; ring <= rings; ++ring) {
    const double radius = static_cast<double>(ring) / rings;
    Polyline circle;
    for (int angle = 0; angle <= 360; angle += 2) circle.push_back(at(angle, radius));
    canvas.line(circle, faint, 1);
    canvas.note(fmt::format("{:.4g} dB", std::lerp(low, high, radius)), at(105, radius - 0.04));
  }
  for (Point& point : decibels) {
    point = at(point.x, std::clamp((point.y - low) / (high - low), 0.0, 1.0));
  }
  canvas.line(decibels, line_colours[0], 1.8);
  canvas.legend("10 log₁₀ |F|²", line_colours[0]);
  canvas.finish();
}

void draw_modes(const Medium& medium, double wavenumber, std::span<const Mode> modes,
                const Page& page) {
  constexpr std::size_t points_across = 600;
  constexpr double tail = 0.6;  // in wavelengths
  std::vector<Mode> shown;
  std::vector<double> faces;
  for (const Mode& mode : modes) {
    const auto is_twin = [&](const Mode& other) {
      return other.side != mode.side && other.index == mode.index &&
             detail::axis_toward(other.side) == detail::axis_toward(mode.side);
    };
    if (shown.size() == line_colours.size() || std::any_of(shown.begin(), shown.end(), is_twin)) {
      continue;
    }
    shown.push_back(mode);
    for (const Medium::Part& part : medium.parts()) {
      const Rectangle limits = bounds(part.region);
      for (const Point corner : {limits.lower, limits.upper}) {
        const double face = detail::coordinate(corner, 1 - detail::axis_toward(mode.side));
        if (std::isinf(detail::limit_toward(limits, mode.side)) && std::isfinite(face)) {
          faces.push_back(face);
        }
      }
    }
  }
  if (shown.empty()) refuse("--plot has nothing to draw, since the medium guides no modes");
  const auto [first, last] = std::minmax_element(faces.begin(), faces.end());
  const double reach = tail * reciprocal_wave(wavenumber);
  const std::vector<double> across = evenly_spaced(*first - reach, *last + reach, points_across);
  NamedCurves curves;
  for (const Mode& mode : shown) {
    Polyline points;
    for (const double t : across) {
      points.push_back(detail::on_axis(detail::axis_toward(mode.side), 0, t));
    }
    const std::vector<Complex> values =
        incident_field(GuidedMode{mode.side, mode.number}, medium, wavenumber, points);
    for (std::size_t i = 0; i < points.size(); ++i) points[i] = {across[i], values[i].real()};
    curves.emplace_back(
        fmt::format("{} {}: {:.3f}", name(mode.side), mode.number, mode.index.real()), points);
  }
  draw_curves(
      curves,
      {{},
       fmt::format("Guided modes and their indices, λ = {:.4g}", reciprocal_wave(wavenumber)),
       page.units.of_length("across the guide"),
       "Re u"},
      faces, page);
}

}  // namespace lipscat::tools
