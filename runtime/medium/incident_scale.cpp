#include "medium/incident_scale.hpp"

#include "medium/shapes.hpp"

namespace lipscat::detail {
namespace {

/// Points that lie evenly in each part's bounds.
std::vector<Point> spread_over_parts(const Medium& medium) {
  constexpr std::size_t wanted = 128;
  const auto parts = medium.parts();
  std::vector<Point> points;
  for (std::size_t i = 0; i < std::max(wanted, parts.size()); ++i) {
    points.push_back(spread_point(bounds(parts[i % parts.size()].region), std::ssize(points)));
  }
  return points;
}

double root_mean_square(const Incident& incident, Complex wavenumber, std::span<const Point> points,
                        Component component = Component::value) {
  return incident_values(incident, wavenumber, points, component).stableNorm() /
         std::sqrt(static_cast<double>(points.size()));
}

/// What the field's size would be if its terms did not cancel.
double size_of_terms(const Incident& incident, Complex wavenumber, std::span<const Point> points) {
  if (const auto* beam = std::get_if<Beam>(&incident)) {
    const PlaneWave axis = {beam->angle_radians};
    std::vector<Point> offsets(points.begin(), points.end());
    for (Point& offset : offsets) offset = offset - beam->focus;
    return root_mean_square(axis, wavenumber, offsets);
  }
  const auto* array = std::get_if<PhasedArray>(&incident);
  if (array == nullptr) return root_mean_square(incident, wavenumber, points);
  double sum = 0;
  for (const auto& [weight, field] : array->elements) {
    sum +=
        std::abs(weight) *
        std::visit([&](const auto& own) { return size_of_terms(own, wavenumber, points); }, field);
  }
  return sum;
}

}  // namespace

IncidentScale incident_scale(const Incident& incident, Complex wavenumber, const Medium& medium,
                             double tolerance) {
  // No tolerance asks for an error below this part of the terms. Summing them errs by about 1e-15,
  // with the rounding of their phases, and the medium may magnify that.
  constexpr double least_error = 1e-13;
  // The squares of a smaller field's errors would underflow.
  constexpr double least_size = 1e-140;
  if (std::holds_alternative<PlaneWave>(incident) && wavenumber.imag() == 0) return {};
  const std::vector<Point> points = spread_over_parts(medium);
  const double own = root_mean_square(incident, wavenumber, points);
  const bool is_sum =
      std::holds_alternative<Beam>(incident) || std::holds_alternative<PhasedArray>(incident);
  const double terms = is_sum ? size_of_terms(incident, wavenumber, points) : own;
  if (terms == 0) return {};
  const double size = std::max({own, terms * std::min(1.0, least_error / tolerance), least_size});
  return {size, own / size};
}

double incident_steepness(const Incident& incident, Complex wavenumber, const Medium& medium) {
  if (point_sources(incident).empty()) return std::abs(wavenumber);
  const std::vector<Point> points = spread_over_parts(medium);
  const double slope = std::hypot(root_mean_square(incident, wavenumber, points, Component::dx),
                                  root_mean_square(incident, wavenumber, points, Component::dy));
  return std::max(std::abs(wavenumber), slope / root_mean_square(incident, wavenumber, points));
}

}  // namespace lipscat::detail
