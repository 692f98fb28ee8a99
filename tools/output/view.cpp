#include "output/view.hpp"

#include <algorithm>
#include <lipscat/error.hpp>
#include <numbers>

#include "input/grid.hpp"
#include "input/units.hpp"
#include "medium/copies.hpp"
#include "medium/endless.hpp"
#include "medium/shapes.hpp"

namespace lipscat::tools {
namespace {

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

}  // namespace

Rectangle shown_bounds(const Medium& medium, double wavenumber) {
  if (!detail::has_exterior(medium)) return medium.bounds();
  const double wavelength = reciprocal_wave(wavenumber * std::abs(medium.background_index()));
  if (const auto period = medium.period()) return bounds_of_grating(medium, *period, wavelength);
  return detail::inflated(detail::finite_bounds(medium), wavelength);
}

Rectangle area_around(const Medium& medium, double wavenumber) {
  const Rectangle shown = shown_bounds(medium, wavenumber);
  return detail::inflated(shown, (medium.period() ? 0.15 : 0.3) * detail::longer_side(shown));
}

std::vector<Polyline> outlines_within(const Medium& medium, const Rectangle& area) {
  constexpr double points_per_radian = 40;
  // Layers and leads are clipped just outside the picture.
  constexpr double beyond = 0.05;
  std::vector<Polyline> outlines;
  for (const auto& [part, region, shift] :
       detail::regions_within(medium, detail::inflated(area, beyond * detail::longer_side(area)))) {
    Polyline& points = outlines.emplace_back();
    for (const detail::Arc& arc : detail::arcs_of(region)) {
      const auto count = 2 + static_cast<std::size_t>(points_per_radian * arc.turning());
      for (const double t : evenly_spaced(arc.from(), arc.to(), count)) points.push_back(arc.at(t));
    }
  }
  return outlines;
}

std::vector<double> pattern_angles(const Medium& medium, double wavenumber,
                                   const Incident& incident) {
  constexpr std::size_t quarter_degrees = 1441;
  constexpr double per_lobe = 8;
  const auto [lower, upper] = shown_bounds(medium, wavenumber);
  const double lobes = wavenumber * medium.background_index().real() *
                       std::hypot(upper.x - lower.x, upper.y - lower.y);
  std::vector<double> angles =
      evenly_spaced(-std::numbers::pi, std::numbers::pi,
                    quarter_degrees + static_cast<std::size_t>(per_lobe * lobes));
  if (!detail::first_endless_part(medium)) return angles;
  const std::vector<std::string> obstacles =
      detail::far_field_obstacles(medium, wavenumber, angles, {&incident, 1});
  std::size_t next = 0;
  std::erase_if(angles, [&](double angle) {
    return !obstacles[next++].empty() || std::abs(std::sin(angle)) < 1e-9;
  });
  if (angles.empty()) throw InvalidInput("the picture is of the far-field, but " + obstacles[0]);
  return angles;
}

}  // namespace lipscat::tools
