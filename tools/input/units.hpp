// The ways to say how short the waves are, and the unit of length that ties them to hertz.
#pragma once

#include <array>
#include <numbers>
#include <optional>
#include <string>

namespace lipscat::tools {

enum class Measure { wavenumber, wavelength, frequency };

/// The key for one value of each, and for several.
inline constexpr std::array<std::string_view, 3> measure_keys = {"wavenumber", "wavelength",
                                                                 "frequency"};
inline constexpr std::array<std::string_view, 3> measure_list_keys = {"wavenumbers", "wavelengths",
                                                                      "frequencies"};

/// From either of those.
Measure measure_named(std::string_view key);

/// Takes a wavelength to its wavenumber, and a wavenumber to its wavelength.
inline double reciprocal_wave(double value) { return 2 * std::numbers::pi / value; }

struct Units {
  std::string name;   ///< of the unit of length; empty if there is none
  double metres = 0;  ///< in that unit

  /// That of a wave with the index 1, in m/s. Sound has none unless its background gives it.
  std::optional<double> speed = {};

  /// From "m", "mm" and so on, with the speed of light.
  static Units named(std::string_view unit);

  bool has_frequencies() const { return !name.empty() && speed; }

  /// Throws `InvalidInput` unless the value is positive, and a frequency has a meaning.
  double wavenumber(double value, Measure measure) const;

  /// The way back, from the `given` wavenumber.
  double measured(double given, Measure measure) const;

  /// An axis's label, as "x (mm)" or "frequency (Hz)".
  std::string of_length(std::string_view what) const;
  std::string label(Measure measure) const;
};

}  // namespace lipscat::tools
