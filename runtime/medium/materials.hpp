// What the parts are made of, and checks on their values.
#pragma once

#include <algorithm>
#include <lipscat/medium.hpp>
#include <optional>

namespace lipscat::detail {

/// The value of a coefficient that is one number.
inline std::optional<Complex> constant(const Coefficient& coefficient) {
  const auto* value = std::get_if<Complex>(&coefficient.form());
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

/// A coefficient of any form as a function on its region.
inline BatchFunction as_function(const Coefficient& coefficient, const Region& region) {
  return [holder = Medium::from_contrast(bounds(region), coefficient)](
             std::span<const Point> points, std::span<Complex> values) {
    const std::vector<Complex> found = holder.contrast(points);
    std::copy(found.begin(), found.end(), values.begin());
  };
}

struct Repainter {
  /// A medium whose `contrast` gives the coefficient a within the parts.
  static Medium with_a_for_contrast(Medium medium);

  /// Gives a part another material, which is relative to the background.
  static Medium repainted(Medium medium, std::size_t part, const Material& material);

  /// Adds a part on top, with another region and the same material as `part`.
  static void repeat_on(Medium& medium, std::size_t part, const Region& region);
};

/// Whether a coefficient is a map of constant cells.
inline bool has_pixels(const Coefficient& coefficient) {
  const auto* samples = std::get_if<Samples>(&coefficient.form());
  return samples != nullptr && samples->interpolation == Interpolation::pixels;
}

/// The last part that is a rectangle with a map for either coefficient.
std::optional<std::size_t> last_map(const Medium& medium);

/// The map of such a part: that of its contrast, or else that of a.
inline const Samples& samples_of(const Medium& medium, std::size_t part) {
  const auto* own = std::get_if<Samples>(&medium.parts()[part].contrast.form());
  return own != nullptr ? *own : std::get<Samples>(medium.coefficients()[part].form());
}

/// Where a sample lies within its cell. That is off the lines of symmetry, where a formula such as
/// sin(r)/r is likely to have no value.
inline constexpr double skew = 0.4876;

/// A grid of that many lines each way, which are placed so.
std::vector<Point> skewed_grid(const Rectangle& r, int lines);

/// The topmost part that holds the point.
std::optional<std::size_t> part_at(const Medium& medium, Point point);

/// The coefficient a at a point.
Complex a_at(const Medium& medium, Point point);

/// The same at many points.
std::vector<Complex> a_at(const Medium& medium, std::span<const Point> points);

/// The most that the material on a circle differs from that at its centre, in a or in
/// `phase_squared` times the contrast. A wall differs by 1.
double variation_around(const Medium& medium, Point center, double radius,
                        double phase_squared = 1);

/// The first part whose coefficient a is not 1.
std::optional<std::size_t> first_part_with_a(const Medium& medium);

/// The first part whose contrast or coefficient a varies.
std::optional<std::size_t> first_varying_part(const Medium& medium);

/// Throws `InvalidInput`, with the part, if a contrast is infinite somewhere. Samples at fixed
/// places would only graze such a pole, and refinement would never end.
void require_no_poles(const Medium& medium);

}  // namespace lipscat::detail
