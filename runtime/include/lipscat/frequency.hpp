// From hertz, siemens and metres a second to the wavenumbers and materials that the solvers take.
#pragma once

#include <lipscat/geometry.hpp>

namespace lipscat {

/// All members throw `InvalidInput` for a value that is out of its range.
struct LIPSCAT_API Frequency {
  static constexpr double speed_of_light = 299'792'458;  ///< in m/s

  double hertz = 0;
  double unit = 1;  ///< of length, in metres: 1e-3 if the medium is drawn in millimetres

  /// 2πf over a speed in m/s, in that unit. For sound, give the speed that has the index 1.
  double wavenumber(double speed = speed_of_light) const;

  /// A relative permittivity with the loss of a conductivity in S/m: ε + iσ/(ωε₀).
  Complex permittivity(Complex relative, double conductivity) const;

  /// The index of a fluid, from its speed in m/s and its attenuation in dB/(cm MHz). The
  /// `reference` is the speed that has the index 1. Attenuation that rises in proportion to the
  /// frequency gives the same index at all frequencies.
  static Complex index(double speed, double attenuation, double reference);
};

}  // namespace lipscat
