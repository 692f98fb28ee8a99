#include "output/colours.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lipscat::tools {
namespace {

/// From lightness, chroma and hue in degrees, with the matrices that define Oklab (Ottosson, 2020).
Colour from_oklch(double lightness, double chroma, double hue) {
  const double a = chroma * std::cos(hue * std::numbers::pi / 180);
  const double b = chroma * std::sin(hue * std::numbers::pi / 180);
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  Colour colour = {4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s,
                   -1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s,
                   -0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s};
  for (double& c : colour) {
    c = std::clamp(c, 0.0, 1.0);
    c = c <= 0.0031308 ? 12.92 * c : 1.055 * std::pow(c, 1 / 2.4) - 0.055;
  }
  return colour;
}

}  // namespace

Colour colour_at(ColourMap map, double t) {
  using std::numbers::pi;
  t = std::clamp(t, 0.0, 1.0);
  if (map == ColourMap::sequential) {
    return from_oklch(0.16 + 0.81 * t, 0.05 + 0.13 * std::sin(pi * t), 275 + 190 * t);
  }
  if (map == ColourMap::cyclic) {
    return from_oklch(0.65 - 0.2 * std::cos(2 * pi * t), 0.11, 290 + 360 * t);
  }
  const double size = std::abs(2 * t - 1);
  return from_oklch(0.985 - 0.6 * size, 0.165 * std::sin(0.62 * pi * size),
                    t < 0.5 ? 235 + 28 * size : 50 - 28 * size);
}

}  // namespace lipscat::tools
