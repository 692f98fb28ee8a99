#include "medium/incident.hpp"

#include "medium/bare_field.hpp"
#include "medium/beam.hpp"
#include "medium/plane.hpp"
#include "medium/shapes.hpp"
#include "numerics/green.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// exp(iκs).
Complex travelled(Complex wavenumber, double distance) {
  return std::polar(wavenumber.imag() == 0 ? 1 : std::exp(-wavenumber.imag() * distance),
                    wavenumber.real() * distance);
}

void evaluate(const PlaneWave& wave, Complex wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  const Point direction = direction_at(wave.angle_radians);
  const Complex factor = component == Component::value
                             ? 1
                             : Complex(0, coordinate(direction, axis_of(component))) * wavenumber;
  for (std::size_t i = 0; i < points.size(); ++i) {
    values[i] = factor * travelled(wavenumber, dot(direction, points[i]));
  }
}

/// Those of the points from a source, times |κ|. None is zero, so that all fields stay finite.
std::vector<double> scaled_distances(Point source, double scale, std::span<const Point> points) {
  constexpr double smallest_argument = 1e-30;
  std::vector<double> arguments(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    arguments[i] = std::max(length(scale * (points[i] - source)), smallest_argument);
  }
  return arguments;
}

void evaluate(const PointSource& source, Complex wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  const double scale = std::abs(wavenumber);
  const auto offset = [&](std::size_t i) { return scale * (points[i] - source.position); };
  const std::vector<double> arguments = scaled_distances(source.position, scale, points);
  std::vector<Complex> slopes(component == Component::value ? 0 : points.size());
  green_values(wavenumber / scale, arguments, values, slopes);
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    values[i] = scale * coordinate(offset(i), axis_of(component)) / arguments[i] * slopes[i];
  }
}

// With the unit vector e from the source, the direction d and c = d·e, the field is -c G'/κ. Its
// gradient follows from G'' = -κ²G - G'/r.
void evaluate(const Dipole& dipole, Complex wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  const double scale = std::abs(wavenumber);
  const Complex ray = wavenumber / scale;
  const Point direction = direction_at(dipole.angle_radians);
  const std::vector<double> arguments = scaled_distances(dipole.position, scale, points);
  std::vector<Complex> slopes(points.size());
  green_values(ray, arguments, values, slopes);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point away = scale / arguments[i] * (points[i] - dipole.position);
    const double cosine = dot(direction, away);
    if (component == Component::value) {
      values[i] = -cosine * slopes[i] / ray;
      continue;
    }
    const double radial = cosine * coordinate(away, axis_of(component));
    const double turning = (coordinate(direction, axis_of(component)) - 2 * radial) / arguments[i];
    values[i] = scale * (ray * radial * values[i] - turning * slopes[i] / ray);
  }
}

void evaluate(const CustomField& field, Complex /*wavenumber*/, std::span<const Point> points,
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

void evaluate(const Beam& beam, Complex wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  evaluate_beam(beam, wavenumber, points, component, values);
}

void evaluate(const PhasedArray& array, Complex wavenumber, std::span<const Point> points,
              Component component, std::span<Complex> values) {
  std::fill(values.begin(), values.end(), 0);
  std::vector<Complex> own(points.size());
  for (const auto& [weight, field] : array.elements) {
    std::visit([&](const auto& element) { evaluate(element, wavenumber, points, component, own); },
               field);
    for (std::size_t i = 0; i < own.size(); ++i) values[i] += weight * own[i];
  }
}

void evaluate(const GuidedMode& /*mode*/, Complex /*wavenumber*/, std::span<const Point> /*points*/,
              Component /*component*/, std::span<Complex> /*values*/) {
  require(false, no_guides);
}

void check(const PlaneWave& wave) {
  require(std::isfinite(wave.angle_radians), "angle is ", wave.angle_radians,
          "; it must be finite");
}
void check(const PointSource& source) {
  require(is_finite(source.position), "source is at ", source.position, "; that must be finite");
}
void check(const Dipole& dipole) {
  check(PointSource{dipole.position});
  check(PlaneWave{dipole.angle_radians});
}
void check(const CustomField& field) {
  require(bool(field.value), "the custom field has no value function");
}

void check(const Beam& beam) {
  require(beam.waist > 0 && std::isfinite(beam.waist), "the beam's waist is ", beam.waist,
          "; it must be positive and finite");
  require(is_finite(beam.focus), "the beam's focus is ", beam.focus, "; it must be finite");
  check(PlaneWave{beam.angle_radians});
}
void check(const PhasedArray& array) {
  require(!array.elements.empty(), "the array has no elements; it needs at least one");
  for (const auto& [weight, field] : array.elements) {
    require(is_finite(weight), "the array has the weight ", weight, "; it must be finite");
    std::visit([](const auto& element) { check(element); }, field);
  }
}

void check(const GuidedMode& mode) {
  require(mode.from >= Side::left && mode.from <= Side::top, "the mode's side is ",
          static_cast<int>(mode.from), "; it must be from 0 to 3");
  require(mode.number >= 0, "the mode's number is ", mode.number, "; it must not be negative");
}

/// A field's kind and numbers. Two are equal if these are, unless they are custom ones.
void add_numbers(const PlaneWave& wave, std::vector<double>& all) {
  all.insert(all.end(), {0, wave.angle_radians});
}
void add_numbers(const PointSource& source, std::vector<double>& all) {
  all.insert(all.end(), {1, source.position.x, source.position.y});
}
void add_numbers(const Dipole& dipole, std::vector<double>& all) {
  all.insert(all.end(), {5, dipole.position.x, dipole.position.y, dipole.angle_radians});
}
void add_numbers(const CustomField& /*field*/, std::vector<double>& all) { all.push_back(NAN); }
void add_numbers(const Beam& beam, std::vector<double>& all) {
  all.insert(all.end(), {2, beam.waist, beam.focus.x, beam.focus.y, beam.angle_radians});
}
void add_numbers(const GuidedMode& mode, std::vector<double>& all) {
  all.insert(all.end(), {4, static_cast<double>(mode.from), static_cast<double>(mode.number)});
}
void add_numbers(const PhasedArray& array, std::vector<double>& all) {
  for (const auto& [weight, field] : array.elements) {
    all.insert(all.end(), {3, weight.real(), weight.imag()});
    std::visit([&](const auto& element) { add_numbers(element, all); }, field);
  }
}

}  // namespace

Vector Source::values(Complex own, Complex background, std::span<const Point> points,
                      Component component) const {
  return incident_values(field(), own, points, component) * (angle ? own / background : 1);
}

std::vector<std::pair<Complex, Source>> point_sources(const Incident& incident) {
  if (const auto* source = std::get_if<PointSource>(&incident)) return {{1, {source->position}}};
  if (const auto* dipole = std::get_if<Dipole>(&incident)) {
    return {{1, {dipole->position, dipole->angle_radians}}};
  }
  std::vector<std::pair<Complex, Source>> sources;
  if (const auto* array = std::get_if<PhasedArray>(&incident)) {
    for (const auto& [weight, field] : array->elements) {
      if (const auto* source = std::get_if<PointSource>(&field)) {
        sources.emplace_back(weight, Source{source->position});
      }
    }
  }
  return sources;
}

PointSources sources_in(std::span<const Incident> fields, Complex background,
                        const std::function<bool(Point)>& keeps) {
  std::vector<std::tuple<Index, Complex, Source>> kept;
  bool has_dipoles = false;
  for (Index j = 0; j < std::ssize(fields); ++j) {
    for (const auto& [weight, source] : point_sources(fields[j])) {
      if (!keeps(source.position)) continue;
      kept.emplace_back(j, weight, source);
      has_dipoles = has_dipoles || source.angle;
    }
  }
  PointSources sources = {{}, Matrix::Zero(std::ssize(kept), std::ssize(fields))};
  if (has_dipoles) sources.dipoles = sources.charges;
  for (const auto& [field, weight, source] : kept) {
    (source.angle ? sources.dipoles : sources.charges)(std::ssize(sources.points), field) =
        source.angle ? weight / background : weight;
    sources.points.push_back(source.position);
    if (has_dipoles) sources.directions.push_back(direction_at(source.angle.value_or(0)));
  }
  return sources;
}

bool may_be_singular(const Incident& incident, const Rectangle& window) {
  const auto sources = point_sources(incident);
  return std::holds_alternative<CustomField>(incident) ||
         std::any_of(sources.begin(), sources.end(),
                     [&](const auto& each) { return distance(each.second.position, window) == 0; });
}

std::optional<Incident> without_point_sources(const Incident& incident) {
  if (!std::holds_alternative<PhasedArray>(incident)) {
    return point_sources(incident).empty() ? std::optional(incident) : std::nullopt;
  }
  PhasedArray rest = std::get<PhasedArray>(incident);
  std::erase_if(rest.elements, [](const auto& element) {
    return std::holds_alternative<PointSource>(element.field);
  });
  return rest.elements.empty() ? std::nullopt : std::optional<Incident>(std::move(rest));
}

void validate(const Incident& incident) {
  std::visit([](const auto& field) { check(field); }, incident);
}

bool has_gradient(const Incident& incident) {
  const auto* custom = std::get_if<CustomField>(&incident);
  return custom == nullptr || (custom->gradient[0] && custom->gradient[1]);
}

bool same_field(const Incident& a, const Incident& b) {
  std::array<std::vector<double>, 2> numbers;
  std::visit([&](const auto& field) { add_numbers(field, numbers[0]); }, a);
  std::visit([&](const auto& field) { add_numbers(field, numbers[1]); }, b);
  return numbers[0] == numbers[1];
}

void validate_wavenumber(double wavenumber) {
  require(wavenumber > 0 && std::isfinite(wavenumber), "wavenumber is ", wavenumber,
          "; it must be positive and finite");
}

Vector incident_values(const Incident& incident, Complex wavenumber, std::span<const Point> points,
                       Component component) {
  Vector values(points.size());
  const std::span<Complex> out(values.data(), points.size());
  std::visit([&](const auto& field) { evaluate(field, wavenumber, points, component, out); },
             incident);
  return values;
}

Vector incident_on_lines(const Incident& incident, Complex wavenumber, std::span<const double> x,
                         std::span<const double> y) {
  const Index width = std::ssize(x);
  Vector values(width * std::ssize(y));
  if (const auto* wave = std::get_if<PlaneWave>(&incident)) {  // it factors along the axes
    const Point direction = direction_at(wave->angle_radians);
    Vector along_x(width);
    for (Index i = 0; i < width; ++i) along_x[i] = travelled(wavenumber, direction.x * x[i]);
    for (Index j = 0; j < std::ssize(y); ++j) {
      values.segment(j * width, width) = along_x * travelled(wavenumber, direction.y * y[j]);
    }
    return values;
  }
  std::vector<Point> points;
  points.reserve(values.size());
  for (const double up : y) {
    for (const double across : x) points.push_back({across, up});
  }
  return incident_values(incident, wavenumber, points);
}

Vector incident_on_grid(const Incident& incident, Complex wavenumber, Point center, double size,
                        std::span<const double> nodes) {
  std::vector<double> x;
  std::vector<double> y;
  for (const double node : nodes) {
    x.push_back(center.x + size * node);
    y.push_back(center.y + size * node);
  }
  return incident_on_lines(incident, wavenumber, x, y);
}

}  // namespace lipscat::detail

std::vector<lipscat::Complex> lipscat::incident_field(const Incident& incident, double wavenumber,
                                                      std::span<const Point> points) {
  return incident_field(incident, Medium(), wavenumber, points);
}

std::vector<lipscat::Complex> lipscat::incident_field(const Incident& incident,
                                                      const Medium& medium, double wavenumber,
                                                      std::span<const Point> points) {
  detail::validate(incident);
  detail::validate_wavenumber(wavenumber);
  const Complex background = wavenumber * medium.background_index();
  detail::Vector values;
  if (const auto exterior = detail::Exterior::of(medium, background)) {
    exterior->validate(incident);
    for (const Point point : points) {
      detail::require(detail::is_finite(point), "point is (", point.x, ", ", point.y,
                      "); it must be finite");
    }
    values = detail::bare_field(*exterior, incident, points, detail::bare_accuracy(0))[0];
  } else {
    values = detail::incident_values(incident, background, points);
  }
  std::vector<Complex> result(values.begin(), values.end());
  for (const auto& [weight, source] : detail::point_sources(incident)) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (points[i].x == source.position.x && points[i].y == source.position.y) {
        result[i] = {NAN, NAN};
      }
    }
  }
  return result;
}
