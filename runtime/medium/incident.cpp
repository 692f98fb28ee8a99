#include "medium/incident.hpp"

#include "medium/shapes.hpp"
#include "numerics/hankel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

Point wave_vector(const PlaneWave& wave, double wavenumber) {
  return {wavenumber * std::cos(wave.angle_radians), wavenumber * std::sin(wave.angle_radians)};
}

void evaluate(const PlaneWave& wave, double wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  const Point k = wave_vector(wave, wavenumber);
  const Complex factor =
      component == Component::value ? Complex(1) : Complex(0, coordinate(k, axis_of(component)));
  for (std::size_t i = 0; i < points.size(); ++i) {
    values[i] = factor * std::polar(1.0, k.x * points[i].x + k.y * points[i].y);
  }
}

void evaluate(const PointSource& source, double wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  constexpr double smallest_argument = 1e-30;
  const auto offset = [&](std::size_t i) {
    return Point{wavenumber * (points[i].x - source.position.x),
                 wavenumber * (points[i].y - source.position.y)};
  };
  std::vector<double> arguments(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point d = offset(i);
    arguments[i] = std::max(std::sqrt(d.x * d.x + d.y * d.y), smallest_argument);
  }
  std::vector<Complex> h1(component == Component::value ? 0 : points.size());
  hankel01(arguments, values, h1);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!h1.empty()) {
      values[i] = -wavenumber * coordinate(offset(i), axis_of(component)) / arguments[i] * h1[i];
    }
    values[i] *= Complex(0, 0.25);
  }
}

void evaluate(const CustomField& field, double /*wavenumber*/, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  const BatchFunction& function =
      component == Component::value ? field.value : field.gradient[axis_of(component)];
  require(bool(function), "the custom field has no gradient; the total gradient needs one");
  function(points, values);
  for (std::size_t i = 0; i < points.size(); ++i) {
    require(is_finite(values[i]), "the custom field is ", values[i], " at ", points[i],
            "; it must be finite");
  }
}

void check(const PlaneWave& wave) {
  require(std::isfinite(wave.angle_radians), "angle is ", wave.angle_radians,
          "; it must be finite");
}
void check(const PointSource& source) {
  require(is_finite(source.position), "source is at ", source.position, "; that must be finite");
}
void check(const CustomField& field) {
  require(bool(field.value), "the custom field has no value function");
}

}  // namespace

void validate(const Incident& incident) {
  std::visit([](const auto& field) { check(field); }, incident);
}

bool same_field(const Incident& a, const Incident& b) {
  if (a.index() != b.index()) return false;
  if (const auto* wave = std::get_if<PlaneWave>(&a)) {
    return wave->angle_radians == std::get<PlaneWave>(b).angle_radians;
  }
  const auto* source = std::get_if<PointSource>(&a);
  return source != nullptr && length(source->position - std::get<PointSource>(b).position) == 0;
}

void validate_wavenumber(double wavenumber) {
  require(wavenumber > 0 && std::isfinite(wavenumber), "wavenumber is ", wavenumber,
          "; it must be positive and finite");
}

Vector incident_values(const Incident& incident, double wavenumber, std::span<const Point> points,
                       Component component) {
  Vector values(points.size());
  const std::span<Complex> out(values.data(), points.size());
  std::visit([&](const auto& field) { evaluate(field, wavenumber, points, component, out); },
             incident);
  return values;
}

Vector incident_on_grid(const Incident& incident, double wavenumber, Point center, double size,
                        std::span<const double> nodes) {
  const Index n = std::ssize(nodes);
  if (const auto* wave = std::get_if<PlaneWave>(&incident)) {  // it factors along the axes
    const Point k = wave_vector(*wave, wavenumber);
    Vector along_x(n);
    Vector values(n * n);
    for (Index i = 0; i < n; ++i) along_x[i] = std::polar(1.0, k.x * (center.x + size * nodes[i]));
    for (Index j = 0; j < n; ++j) {
      values.segment(j * n, n) = along_x * std::polar(1.0, k.y * (center.y + size * nodes[j]));
    }
    return values;
  }
  std::vector<Point> points;
  points.reserve(n * n);
  for (const double y : nodes) {
    for (const double x : nodes) points.push_back({center.x + size * x, center.y + size * y});
  }
  return incident_values(incident, wavenumber, points);
}

double incident_size(const Incident& incident, double wavenumber, const Medium& medium) {
  if (std::holds_alternative<PlaneWave>(incident)) return 1;
  // A Kronecker sequence: even, and never on a line of symmetry where a source is likely to be.
  constexpr std::size_t wanted = 128;
  const auto parts = medium.parts();
  std::vector<Point> points;
  for (std::size_t i = 0; i < std::max(wanted, parts.size()); ++i) {
    const Rectangle limits = bounds(parts[i % parts.size()].region);
    const auto n = static_cast<double>(i + 1);
    points.push_back({limits.lower.x + extent(limits, 0) * std::fmod(n * 0.7548776662, 1.0),
                      limits.lower.y + extent(limits, 1) * std::fmod(n * 0.5698402910, 1.0)});
  }
  const double size = incident_values(incident, wavenumber, points).stableNorm() /
                      std::sqrt(static_cast<double>(points.size()));
  return size > 0 ? size : 1;
}

std::vector<double> incident_sizes(std::span<const Incident> fields, double wavenumber,
                                   const Medium& medium) {
  std::vector<double> sizes;
  sizes.reserve(fields.size());
  for (const Incident& field : fields) sizes.push_back(incident_size(field, wavenumber, medium));
  return sizes;
}

}  // namespace lipscat::detail

std::vector<lipscat::Complex> lipscat::incident_field(const Incident& incident, double wavenumber,
                                                      std::span<const Point> points) {
  detail::validate(incident);
  detail::validate_wavenumber(wavenumber);
  const detail::Vector values = detail::incident_values(incident, wavenumber, points);
  std::vector<Complex> result(values.begin(), values.end());
  const auto* source = std::get_if<PointSource>(&incident);
  for (std::size_t i = 0; source != nullptr && i < points.size(); ++i) {
    if (points[i].x == source->position.x && points[i].y == source->position.y) {
      result[i] = {NAN, NAN};
    }
  }
  return result;
}
