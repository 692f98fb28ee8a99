// Colour maps that are even to the eye: paths through the Oklab colour space.
#pragma once

#include <array>

namespace lipscat::tools {

/// sRGB, from 0 to 1.
using Colour = std::array<double, 3>;

enum class ColourMap {
  sequential,  ///< for sizes: lightness rises steadily
  diverging,   ///< for signed values: white at the middle, equally dark at both ends
  cyclic,      ///< for phases: both ends are the same
};

/// `t` runs from 0 to 1, and is clamped.
Colour colour_at(ColourMap map, double t);

}  // namespace lipscat::tools
