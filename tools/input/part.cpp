#include "input/part.hpp"

#include <algorithm>

#include "input/text.hpp"
#include "medium/materials.hpp"

namespace lipscat::tools {
namespace {

using detail::constant;

/// `operation` of two coefficients, point by point. A map times a number stays a map if that gives
/// the same values, which it does on pixels, or if the operation is `linear` in the map.
Coefficient combine(const Region& region, const Coefficient& first, const Coefficient& second,
                    Complex (*operation)(Complex, Complex), bool linear) {
  const std::optional<Complex> number = constant(second);
  if (number && constant(first)) return operation(constant(first).value_or(0), *number);
  const auto* map = std::get_if<Samples>(&first.form());
  if (number && map != nullptr && (linear || map->interpolation == Interpolation::pixels)) {
    Samples result = *map;
    for (Complex& value : result.values) value = operation(value, *number);
    return result;
  }
  return BatchFunction([a = Medium::from_contrast(bounds(region), first),
                        b = Medium::from_contrast(bounds(region), second),
                        operation](std::span<const Point> points, std::span<Complex> values) {
    const std::vector<Complex> left = a.contrast(points);
    std::transform(left.begin(), left.end(), b.contrast(points).begin(), values.begin(), operation);
  });
}

Material material_of(const Part& part, bool hz, double wavenumber) {
  const Region& region = part.region;
  Contrast contrast = part.contrast(wavenumber);
  const Dispersive& given = part.density ? part.density : part.permeability;
  const Coefficient second = given ? given(wavenumber) : 1.0;
  if (constant(second) == Complex(0))
    refuse("its {} is 0; it must not vanish", part.density ? "density" : "permeability");
  if (given && part.is_permittivity) {
    contrast = combine(
        region, contrast, second, [](Complex q, Complex mu) { return (1.0 + q) * mu - 1.0; }, true);
  }
  if (!hz) {
    return {contrast, combine(
                          region, second, 1.0,
                          [](Complex value, Complex one) { return one / value; }, false)};
  }
  if (constant(contrast) == Complex(-1)) refuse("its permittivity is 0; in Hz it must not vanish");
  return {contrast, combine(
                        region, contrast, second,
                        [](Complex q, Complex mu) { return mu / (1.0 + q); }, false)};
}

}  // namespace

Medium assemble(std::span<const Part> parts, std::optional<Polarization> polarization,
                double wavenumber) {
  const auto sound =
      std::find_if(parts.begin(), parts.end(), [](const Part& p) { return bool(p.density); });
  const auto light = std::find_if(parts.begin(), parts.end(), [](const Part& p) {
    return p.is_permittivity || p.permeability;
  });
  if (sound != parts.end() && (polarization || light != parts.end())) {
    refuse("{}: density is for sound, and {} for light; for sound, give index and density alone",
           sound->place, polarization ? "polarization" : "permittivity and permeability are");
  }
  Medium medium;
  for (const Part& part : parts) {
    try {
      medium.add_material(part.region,
                          material_of(part, polarization == Polarization::hz, wavenumber));
    } catch (const InvalidInput& error) {
      // A formula names its own place.
      if (std::string_view(error.what()).starts_with(part.place)) throw;
      refuse("{}: {}", part.place, error.what());
    }
  }
  return medium;
}

}  // namespace lipscat::tools
