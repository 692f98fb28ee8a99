#include "input/part.hpp"

#include <algorithm>
#include <lipscat/frequency.hpp>

#include "input/text.hpp"
#include "medium/features.hpp"
#include "medium/materials.hpp"

namespace lipscat::tools {
namespace {

using detail::as_function;
using detail::constant;
using detail::has_pixels;

/// `operation` of two coefficients, point by point. A map times a number stays a map if that gives
/// the same values, which it does on pixels, or if the operation is `linear` in the map.
Coefficient combine(const Region& region, const Coefficient& first, const Coefficient& second,
                    const std::function<Complex(Complex, Complex)>& operation, bool linear) {
  const std::optional<Complex> number = constant(second);
  if (number && constant(first)) return operation(constant(first).value_or(0), *number);
  const auto* map = std::get_if<Samples>(&first.form());
  if (number && map != nullptr && (linear || map->interpolation == Interpolation::pixels)) {
    Samples result = *map;
    for (Complex& value : result.values) value = operation(value, *number);
    return result;
  }
  const auto* other = std::get_if<Samples>(&second.form());
  if (has_pixels(second) && (constant(first) || (has_pixels(first) && map->rows == other->rows &&
                                                 map->columns == other->columns))) {
    Samples result = *other;
    for (std::size_t k = 0; k < result.values.size(); ++k) {
      result.values[k] = operation(map != nullptr ? map->values[k] : constant(first).value_or(0),
                                   other->values[k]);
    }
    return result;
  }
  const auto combined = [a = as_function(first, region), b = as_function(second, region),
                         operation](std::span<const Point> points, std::span<Complex> values) {
    std::vector<Complex> right(points.size());
    a(points, values);
    b(points, right);
    std::transform(values.begin(), values.end(), right.begin(), values.begin(), operation);
  };
  return detail::with_features_of(combined, {first, second});
}

/// The same, but maps on the same cells stay a map even if they are cubic. It is then the result
/// that is interpolated, as the contrast is for a map of the index.
Coefficient cell_by_cell(const Region& region, const Coefficient& first, const Coefficient& second,
                         const std::function<Complex(Complex, Complex)>& operation) {
  const auto* one = std::get_if<Samples>(&first.form());
  const auto* other = std::get_if<Samples>(&second.form());
  const bool share_cells = one != nullptr && other != nullptr && one->rows == other->rows &&
                           one->columns == other->columns &&
                           one->interpolation == other->interpolation;
  if (other == nullptr || !(share_cells || constant(first))) {
    return combine(region, first, second, operation, true);
  }
  Samples result = *other;
  for (std::size_t k = 0; k < result.values.size(); ++k) {
    result.values[k] =
        operation(share_cells ? one->values[k] : constant(first).value_or(0), other->values[k]);
  }
  return result;
}

double real_value(const char* name, Complex value) {
  if (value.imag() != 0) {
    refuse("its {} is [{}, {}]; it must be real", name, value.real(), value.imag());
  }
  return value.real();
}

/// The permeability or the density, and the index squared.
struct Surrounding {
  Complex second = 1;
  Complex squared_index = 1;
};

/// Refuses a constant, or a cell of a map, that is not finite or whose value plus `shift` is 0.
void require_divisor(const Coefficient& given, double shift, std::string_view name,
                     std::string_view where) {
  if (constant(given) == Complex(-shift)) refuse("its {} is 0; {}it must not vanish", name, where);
  const auto* map = std::get_if<Samples>(&given.form());
  for (std::size_t k = 0; map != nullptr && k < map->values.size(); ++k) {
    const Complex value = map->values[k] + shift;
    if (value != 0.0 && std::isfinite(std::abs(value))) continue;
    refuse("its {} is {} in row {}, column {}; {}it must be finite and must not vanish", name,
           std::abs(value), k / map->columns, k % map->columns, where);
  }
}

/// The absolute material, as `Medium` takes it.
Material material_of(const Part& part, const Surrounding& around, bool hz, Complex wavenumber) {
  const Region& region = part.region;
  Contrast contrast = part.contrast(wavenumber);
  const Dispersive& given = part.density ? part.density : part.permeability;
  const Coefficient second = given ? given(wavenumber) : around.second;
  require_divisor(second, 0, part.density ? "density" : "permeability", "");
  const Coefficient factor = part.quantity == Quantity::as_given
                                 ? around.squared_index
                                 : (part.quantity == Quantity::permittivity ? second : 1.0);
  if (constant(factor) != Complex(1)) {
    contrast = combine(
        region, contrast, factor, [](Complex q, Complex by) { return q * by + (by - 1.0); }, true);
  }
  if (!hz) {
    return {contrast, combine(
                          region, second, 1.0,
                          [](Complex value, Complex one) { return one / value; }, false)};
  }
  require_divisor(contrast, 1, "permittivity", "in Hz ");
  return {contrast, combine(
                        region, contrast, second,
                        [](Complex q, Complex mu) { return mu / (1.0 + q); }, false)};
}

Wall wall_of(const Part& part, Polarization polarization, Complex wavenumber) {
  if (part.wall == WallKind::soft) return Wall::soft();
  if (part.wall == WallKind::hard) return Wall::hard();
  if (part.wall == WallKind::conductor) return Wall::conductor(polarization);
  const std::optional<Complex> impedance = constant(part.impedance(wavenumber));
  if (!impedance) refuse("it varies in space; it must be constant, so use a part for each value");
  return Wall::impedance(*impedance, polarization);
}

/// Runs `work`, and names the part in any refusal that does not name a place already.
template <typename Work>
void blame_once(const Part& part, const Work& work) {
  try {
    work();
  } catch (const InvalidInput& error) {
    if (std::string_view(error.what())
            .starts_with(part.place.substr(0, part.place.find(':') + 1))) {
      throw;
    }
    refuse("{}: {}", part.place, error.what());
  }
}

void require_one_physics(std::span<const Part> parts, const std::optional<Part>& background,
                         bool has_polarization) {
  const Part* sound = nullptr;
  bool light = false;
  for (const std::span<const Part> some :
       {parts, background ? std::span(&*background, 1) : std::span<const Part>()}) {
    for (const Part& part : some) {
      if (part.is_sound && sound == nullptr) sound = &part;
      light = light || part.quantity == Quantity::permittivity || part.permeability ||
              part.wall == WallKind::conductor;
    }
  }
  if (sound != nullptr && (has_polarization || light)) {
    refuse("{}: {} is for sound, and {} for light; for sound, give index or speed, and density",
           sound->place, sound->density ? "density" : "speed",
           has_polarization ? "polarization" : "permittivity, permeability and conductor are");
  }
}

}  // namespace

Dispersive with_conductivity(const Region& region, const Dispersive& contrast,
                             const Dispersive& conductivity, double metres) {
  return [=](Complex wavenumber) {
    // The loss falls as 1/κ, which continues it from 1 Hz to any complex wavenumber.
    const Frequency hertz = {1, metres};
    return cell_by_cell(region, contrast(wavenumber), conductivity(wavenumber),
                        [hertz, ratio = hertz.wavenumber() / wavenumber](Complex q, Complex own) {
                          return q + ratio * hertz.permittivity(0, real_value("conductivity", own));
                        });
  };
}

Dispersive from_speed(const Region& region, const Dispersive& speed, const Dispersive& attenuation,
                      double reference) {
  return [=](Complex wavenumber) {
    return cell_by_cell(region, speed(wavenumber), attenuation ? attenuation(wavenumber) : 0.0,
                        [reference](Complex own, Complex loss) {
                          const Complex index = Frequency::index(
                              real_value("speed", own), real_value("attenuation", loss), reference);
                          return (index - 1.0) * (index + 1.0);
                        });
  };
}

Medium assemble(std::span<const Part> parts, const std::optional<Part>& background,
                std::optional<Polarization> polarization, Complex wavenumber) {
  require_one_physics(parts, background, polarization.has_value());
  const bool hz = polarization == Polarization::hz;
  Medium medium;
  Surrounding around;
  if (background) {
    blame_once(*background, [&] {
      const Material material = material_of(*background, {}, hz, wavenumber);
      if (wavenumber.imag() != 0 &&
          constant(material.contrast) !=
              constant(material_of(*background, {}, hz, wavenumber.real()).contrast)) {
        refuse(
            "it depends on the wavenumber, and resonances need a background that does not; paint "
            "it as a layer that fills the plane");
      }
      medium = Medium::in_background(material);
      const Dispersive& given =
          background->density ? background->density : background->permeability;
      around = {given ? constant(given(wavenumber)).value_or(1) : 1,
                1.0 + constant(material.contrast).value_or(0)};
    });
  }
  for (const Part& part : parts) {
    blame_once(part, [&] {
      if (part.wall != WallKind::none) {
        medium.add_wall(part.region,
                        wall_of(part, polarization.value_or(Polarization::ez), wavenumber));
      } else if (part.quantity == Quantity::as_given && !hz && !part.density &&
                 !part.permeability) {
        // A contrast alone is taken as it is, since the way through absolute values would round it.
        medium.add(part.region, part.contrast(wavenumber));
      } else {
        medium.add_material(part.region, material_of(part, around, hz, wavenumber));
      }
    });
  }
  return medium;
}

}  // namespace lipscat::tools
