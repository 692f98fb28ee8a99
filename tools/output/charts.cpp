#include "output/charts.hpp"

#include <fmt/format.h>

#include "medium/plane.hpp"

namespace lipscat::tools {
namespace {

using NamedCurves = std::vector<std::pair<std::string, Polyline>>;

/// The axes' limits are set to fit. There are `marks` at some values of x.
void draw_curves(const NamedCurves& curves, Axes axes, std::span<const double> marks,
                 std::ostream& out) {
  constexpr std::size_t most_dots = 100;
  constexpr Colour faint = {0.7, 0.7, 0.7};
  Rectangle area = {{HUGE_VAL, 0}, {-HUGE_VAL, 0}};
  for (const auto& [label, curve] : curves) {
    for (const auto [x, y] : curve) area = detail::hull(area, {{x, 1.05 * y}, {x, 1.05 * y}});
  }
  const double width = detail::extent(area, 0);
  const double margin = width > 0 ? width / 50 : std::max(1.0, std::abs(area.lower.x) / 50);
  axes.limits = {{area.lower.x - margin, area.lower.y},
                 {area.upper.x + margin, area.upper.y == 0 ? 1 : area.upper.y}};
  axes.equal_scales = false;
  Canvas canvas(axes);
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
  canvas.finish(out);
}

double place_of(const SpectrumRow& row, Abscissa abscissa) {
  if (abscissa == Abscissa::angle) return row.angle;
  return abscissa == Abscissa::wavelength ? reciprocal_wave(row.wavenumber) : row.wavenumber;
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
                std::ostream& out) {
  constexpr std::array labels = {"wavenumber", "wavelength", "direction of travel (degrees)"};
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
       labels[static_cast<int>(abscissa)],
       has_sections ? "cross-section (length)" : (has_orders ? "efficiency" : "power")},
      {}, out);
}

void draw_orders(const Results& results, std::ostream& out) {
  const std::string subject = fmt::format("λ = {:.4g}", reciprocal_wave(results.wavenumber));
  if (results.incident.size() > 1) {
    return draw_sweep(spectrum_rows(Json::array({to_json(results)})), Abscissa::angle, subject,
                      out);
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
              {}, out);
}

void draw_modes(const Medium& medium, double wavenumber, std::span<const Mode> modes,
                std::ostream& out) {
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
       "across the guide",
       "Re u"},
      faces, out);
}

}  // namespace lipscat::tools
