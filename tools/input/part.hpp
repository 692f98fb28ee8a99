// One part of a problem's medium, and how parts become a `Medium`.
#pragma once

#include <lipscat/medium.hpp>
#include <optional>
#include <string>

namespace lipscat::tools {

/// A value that may depend on the wavenumber. It refuses a complex one unless it is analytic.
using Dispersive = std::function<Coefficient(Complex wavenumber)>;

/// What a key gives. A permittivity and an index are kept as contrasts to the vacuum.
enum class Quantity { as_given, permittivity, index };

enum class WallKind { none, soft, hard, conductor, impedance };

struct Part {
  std::string place;  ///< of its material's key
  Region region;
  Dispersive contrast;  ///< n² - 1 or ε - 1, or else the contrast to the background
  Quantity quantity = Quantity::as_given;
  Dispersive permeability;         ///< may be empty
  Dispersive density;              ///< may be empty
  WallKind wall = WallKind::none;  ///< a wall has none of the above
  Dispersive impedance = {};
  bool is_sound = false;  ///< whether it has a density or a speed
};

/// The contrast of a permittivity, with the loss of a conductivity in S/m. The unit of length is
/// that many `metres`.
Dispersive with_conductivity(const Region& region, const Dispersive& contrast,
                             const Dispersive& conductivity, double metres);

/// The contrast of a speed in m/s and an attenuation in dB/(cm MHz), which may be empty.
Dispersive from_speed(const Region& region, const Dispersive& speed, const Dispersive& attenuation,
                      double reference);

/// The medium at a wavenumber. The background has no region. Refuses a mixture of sound and light.
Medium assemble(std::span<const Part> parts, const std::optional<Part>& background,
                std::optional<Polarization> polarization, Complex wavenumber);

}  // namespace lipscat::tools
