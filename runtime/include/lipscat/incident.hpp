// Incident fields.
#pragma once

#include <array>
#include <lipscat/medium.hpp>
#include <numbers>

namespace lipscat {

/// exp(iκ(x cos a + y sin a)). On a stack, that is the wave as it arrives, with the κ of the
/// half-space that it comes from.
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

/// A mode of the stack, or of one side's leads, that comes in from that side. It is 1 at its peak
/// (of equal peaks, the one at the greatest coordinate), and has phase 0 where its axis passes the
/// origin.
struct GuidedMode {
  Side from = Side::left;
  int number = 0;  ///< from 0, by falling effective index
};

/// The derivative of a point source with respect to its position along a direction, over the
/// background's κ. In Hz, it is an electric dipole at right angles to that direction. It must not
/// lie on an interface.
struct Dipole {
  Point position;
  double angle_radians = 0;
};

/// Releases may add alternatives at the end.
using Incident =
    std::variant<PlaneWave, PointSource, CustomField, Beam, PhasedArray, GuidedMode, Dipole>;

/// A wave that one side's layers and leads guide.
struct Mode {
  Side side = Side::left;
  int number = 0;
  Complex index;  ///< its wavenumber along the guide, over the vacuum's
};

/// The modes of the left, the right, the bottom and the top, in that order. Those that lose more
/// than five sixths of their amplitude within one of their own wavelengths are left out, and so are
/// leaky ones.
LIPSCAT_API std::vector<Mode> modes(const Medium& medium, double wavenumber);

/// The field's values at the points. On a point source, the value is not a number.
LIPSCAT_API std::vector<Complex> incident_field(const Incident& incident, double wavenumber,
                                                std::span<const Point> points);

/// The same in a medium's background, for the wavenumber that a solver is given. With layers, this
/// is the bare field: that of the stack without the other parts. The bare field of a lead's mode is
/// that mode on a guide that goes straight on.
LIPSCAT_API std::vector<Complex> incident_field(const Incident& incident, const Medium& medium,
                                                double wavenumber, std::span<const Point> points);

}  // namespace lipscat
