// Incident fields.
#pragma once

#include <array>
#include <lipscat/medium.hpp>
#include <numbers>

namespace lipscat {

/// exp(iκ(x cos a + y sin a)).
struct PlaneWave {
  double angle_radians = 0;

  static PlaneWave from_degrees(double degrees) { return {degrees * std::numbers::pi / 180}; }
};

/// G(x, position) = (i/4) H₀⁽¹⁾(κ|x - position|). The source may lie inside the medium.
struct PointSource {
  Point position;
};

/// A field of the user's own, which should solve Δu + κ²u = 0 on the medium. `value` is needed on
/// the medium's bounding square and a margin of its size, and wherever the total field is asked
/// for.
struct CustomField {
  BatchFunction value;
  std::array<BatchFunction, 2> gradient = {};  ///< ∂x and ∂y; needed only for the total gradient
};

/// A Gaussian beam, as an exact solution: the sum over |α| ≤ π/2 of the plane waves at the angle
/// plus α, with the weights exp(-(Re κ · waist · sin α / 2)²) cos α. It is 1 at its focus, and
/// across the focus it is exp(-s²/waist²) less the evanescent part of that.
struct Beam {
  double waist = 0;
  Point focus = {};
  double angle_radians = 0;
};

/// One incident field that is a weighted sum of others.
struct PhasedArray {
  struct Element {
    Complex weight;
    std::variant<PlaneWave, PointSource, Beam> field;
  };
  std::vector<Element> elements;
};

/// Releases may add alternatives at the end.
using Incident = std::variant<PlaneWave, PointSource, CustomField, Beam, PhasedArray>;

/// The field's values at the points. On a point source, the value is not a number.
LIPSCAT_API std::vector<Complex> incident_field(const Incident& incident, double wavenumber,
                                                std::span<const Point> points);

/// The same in a medium's background, for the wavenumber that a solver is given.
LIPSCAT_API std::vector<Complex> incident_field(const Incident& incident, const Medium& medium,
                                                double wavenumber, std::span<const Point> points);

}  // namespace lipscat
