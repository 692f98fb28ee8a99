// Evaluates incident fields. A new kind of field starts here.
#pragma once

#include <lipscat/incident.hpp>
#include <optional>

#include "numerics/dense.hpp"

namespace lipscat::detail {

/// A field's value, or one of its derivatives.
enum class Component { value, dx, dy };

/// The value alone, or else both derivatives.
inline std::vector<Component> components_for(bool gradient) {
  return gradient ? std::vector{Component::dx, Component::dy} : std::vector{Component::value};
}

inline int axis_of(Component derivative) { return derivative == Component::dx ? 0 : 1; }

/// A field and its two derivatives, in the order of `Component`. Each has a row for each place, and
/// a column for each field.
using Sampled = std::array<Matrix, 3>;

inline Sampled zero_samples(Index places, Index fields) {
  const Matrix zero = Matrix::Zero(places, fields);
  return {zero, zero, zero};
}

/// Its value alone, or else both derivatives.
inline std::vector<Matrix> asked_of(Sampled field, bool gradient) {
  std::vector<Matrix> asked;
  for (const Component component : components_for(gradient)) {
    asked.push_back(std::move(field[static_cast<int>(component)]));
  }
  return asked;
}

/// The field is the sum of charge × G + dipole × ∂G/∂(direction), the derivative being at the
/// source.
struct PointSources {
  std::vector<Point> points;
  Matrix charges;  ///< a row for each point, and a column for each field
  std::vector<Point> directions = {};
  Matrix dipoles = {};  ///< has no rows if there are none

  /// If given, each source is summed directly at all targets within this of it along both axes.
  std::vector<double> least_boxes = {};
};

/// Throws `InvalidInput` for an angle or position that is not finite, or a missing function.
void validate(const Incident& incident);
inline constexpr const char* no_guides =
    "a guided mode needs layers or leads, and the medium has none; give a rectangle an infinite "
    "bound";
void validate_wavenumber(double wavenumber);

/// A point source, or a dipole if it has an angle.
struct Source {
  Point position;
  std::optional<double> angle = {};

  Incident field() const {
    return angle ? Incident(Dipole{position, *angle}) : PointSource{position};
  }

  /// Its field within a material whose a is 1. A dipole is still divided by the `background`'s
  /// wavenumber, and not by that material's `own`.
  Vector values(Complex own, Complex background, std::span<const Point> points,
                Component component = Component::value) const;
};

/// The sources that a field is or holds, with their weights. A dipole always stands alone.
std::vector<std::pair<Complex, Source>> point_sources(const Incident& incident);

/// The sources of some fields, with a column for each field. `keeps` may leave some out.
PointSources sources_in(std::span<const Incident> fields, Complex background,
                        const std::function<bool(Point)>& keeps);

/// Whether the field may vary faster than a plane wave within the rectangle.
bool may_be_singular(const Incident& incident, const Rectangle& window);

/// The rest of it, if there is any. That is smooth everywhere.
std::optional<Incident> without_point_sources(const Incident& incident);

/// Whether its derivatives can be evaluated.
bool has_gradient(const Incident& incident);

/// Whether two fields are known to be equal, which custom ones never are.
bool same_field(const Incident& a, const Incident& b);

/// Finite even at a point source, where it is as large as doubles let it be.
Vector incident_values(const Incident& incident, Complex wavenumber, std::span<const Point> points,
                       Component component = Component::value);

/// The points where some lines cross, with x running fastest.
inline std::vector<Point> crossings(std::span<const double> x, std::span<const double> y) {
  std::vector<Point> points;
  points.reserve(x.size() * y.size());
  for (const double up : y) {
    for (const double across : x) points.push_back({across, up});
  }
  return points;
}

/// The values at those.
Vector incident_on_lines(const Incident& incident, Complex wavenumber, std::span<const double> x,
                         std::span<const double> y);

/// The values at center + size (nodes[i], nodes[j]), with i running fastest.
Vector incident_on_grid(const Incident& incident, Complex wavenumber, Point center, double size,
                        std::span<const double> nodes);

}  // namespace lipscat::detail
