// One part of a problem's medium, and how parts become a `Medium`.
#pragma once

#include <lipscat/medium.hpp>
#include <optional>
#include <string>

namespace lipscat::tools {

/// A value that may depend on the wavenumber.
using Dispersive = std::function<Coefficient(double wavenumber)>;

struct Part {
  std::string place;  ///< of its material's key
  Region region;
  Dispersive contrast;  ///< n² - 1, or ε - 1 if `is_permittivity`
  bool is_permittivity = false;
  Dispersive permeability;  ///< may be empty
  Dispersive density;       ///< may be empty
};

/// The medium at a wavenumber. Refuses a mixture of sound and light.
Medium assemble(std::span<const Part> parts, std::optional<Polarization> polarization,
                double wavenumber);

}  // namespace lipscat::tools
