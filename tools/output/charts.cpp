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
  const double margin = std::max(detail::extent(area, 0), 1e-9 * std::abs(area.lower.x)) / 50;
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

}  // namespace

void draw_sweep(std::span<const SpectrumRow> rows, bool by_wavelength, const Incident& incident,
                std::ostream& out) {
  const bool has_sections = !std::isnan(rows[0].sections.scattering);
  std::map<std::string, Polyline, std::greater<>> curves;
  for (const auto& [wavenumber, field, s, error, powers] : rows) {
    const std::map<std::string, double> sections = {
        {"scattering", s.scattering}, {"extinction", s.extinction}, {"absorption", s.absorption}};
    for (const auto& [label, value] : has_sections ? sections : powers) {
      if (!std::isnan(value)) {
        curves[label].push_back({by_wavelength ? reciprocal_wave(wavenumber) : wavenumber, value});
      }
    }
  }
  if (curves.empty()) refuse("--plot has no cross-sections or powers to draw; add output.flux");
  for (auto& [label, curve] : curves) {
    std::sort(curve.begin(), curve.end(), [](Point a, Point b) { return a.x < b.x; });
  }
  draw_curves({curves.begin(), curves.end()},
              {{},
               (has_sections ? "Cross-sections, " : "Powers, ") + describe(incident),
               by_wavelength ? "wavelength" : "wavenumber",
               has_sections ? "cross-section (length)" : "power"},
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
