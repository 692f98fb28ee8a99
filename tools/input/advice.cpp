#include "input/advice.hpp"

#include "medium/endless.hpp"
#include "medium/features.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"

namespace lipscat::tools {
namespace {

using Warnings = std::vector<std::string>;

/// The value that all outer cells of a map have, if it has others inside.
std::optional<Complex> value_on_rim(const Contrast& contrast) {
  const auto* map = std::get_if<Samples>(&contrast.form());
  if (map == nullptr) return {};
  bool varies = false;
  for (std::size_t n = 0; n < map->values.size(); ++n) {
    const bool outer =
        n < map->columns || n + map->columns >= map->values.size() || (n + 1) % map->columns < 2;
    if (map->values[n] != map->values[0] && outer) return {};
    varies = varies || map->values[n] != map->values[0];
  }
  return varies ? std::optional(map->values[0]) : std::nullopt;
}

void advise_on_rim(const Problem& problem, const Medium& whole, Warnings& found) {
  const std::vector<Part>& parts = problem.parts;
  // Single precision rounds a value that is meant to be the vacuum's by less than this.
  constexpr double rounding = 1e-6;
  const auto rim = problem.background || parts[0].quantity == Quantity::as_given
                       ? std::nullopt
                       : value_on_rim(whole.parts()[0].contrast);
  if (rim && std::abs(*rim) > rounding) {
    const Complex value = parts[0].quantity == Quantity::index ? std::sqrt(1.0 + *rim) : 1.0 + *rim;
    found.push_back(
        fmt::format("{}: the map's whole rim has one value, and around it is vacuum. If that value "
                    "goes on outside, add background = {{ {} = [{:.7g}, {:.7g}] }}",
                    parts[0].place, parts[0].quantity == Quantity::index ? "index" : "permittivity",
                    value.real(), value.imag()));
  }
}

void advise_on_densities(const Problem& problem, double wavenumber, Warnings& found) {
  // Water is 830 times as dense as air, but a user who means that will have named the air.
  constexpr double like_kilograms = 100;
  bool doubts_unit = !(problem.background && problem.background->density);
  for (const Part& part : problem.parts) {
    if (!part.density) continue;
    const Coefficient density = part.density(wavenumber);
    const auto* map = std::get_if<Samples>(&density.form());
    const std::array single = {detail::constant(density).value_or(1)};
    const auto values = map != nullptr ? std::span<const Complex>(map->values) : single;
    if (doubts_unit && std::abs(values[0]) >= like_kilograms) {
      found.push_back(fmt::format(
          "{}: its density is {:g}, and the background's is 1; give both in one unit, as in "
          "background = {{ index = 1, density = 1000 }}",
          part.place, values[0].real()));
      doubts_unit = false;
    }
    const auto is_negative = [](Complex value) { return value.real() < 0 && value.imag() == 0; };
    if (std::ranges::any_of(values, is_negative)) {
      found.push_back(part.place +
                      ": its density is negative, as only a metamaterial's is; a scan in "
                      "Hounsfield's units needs converting");
    }
  }
}

// The panels at a conductor's corners must shrink to its skin depth, and those of a wall need not.
// The text holds no number that changes with the wavenumber, so that a sweep gives it once.
void advise_on_conductors(const Problem& problem, const Medium& medium, double wavenumber,
                          Warnings& found) {
  // Leontovich's condition is then good to about this part of the field, but for the corners.
  constexpr double thin_skin = 1e-3;
  if (problem.polarization != Polarization::hz) return;
  for (std::size_t i = 0; i < problem.parts.size(); ++i) {
    const auto& [region, contrast] = medium.parts()[i];
    if (detail::is_endless(region) ||
        (!std::holds_alternative<Polygon>(region) && !std::holds_alternative<Rectangle>(region))) {
      continue;
    }
    const Complex index = std::sqrt(1.0 + detail::constant(contrast).value_or(0));
    const double skin = 1 / (wavenumber * (index * medium.background_index()).imag());
    const Rectangle limits = bounds(region);
    const double thinnest = std::min(
        {detail::extent(limits, 0), detail::extent(limits, 1), reciprocal_wave(wavenumber)});
    if (!(skin > 0 && skin < thin_skin * thinnest)) continue;
    found.push_back(
        problem.parts[i].place +
        ": it is a good conductor, whose corners are slow to solve in Hz; it is far faster "
        "as wall = \"conductor\", or with its loss as impedance = [re, im] of 1/index");
    return;
  }
}

void advise_on_hidden_walls(const std::vector<Part>& parts, const Medium& medium, Warnings& found) {
  // Each wall's next part is looked at, since that is where a coat is listed by mistake.
  for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
    if (!medium.walls()[i] || medium.walls()[i + 1] || detail::is_endless(parts[i].region) ||
        detail::is_endless(parts[i + 1].region)) {
      continue;
    }
    const std::vector<Point> rim = detail::turning_points(parts[i].region);
    const auto is_covered = [&](Point point) {
      return detail::contains(parts[i + 1].region, point);
    };
    if (!std::all_of(rim.begin(), rim.end(), is_covered) ||
        detail::outline_enters(parts[i + 1].region, bounds(parts[i].region))) {
      continue;
    }
    found.push_back(parts[i].place +
                    ": the next part covers this wall; list a coat before its wall");
  }
}

// Other codes measure a grating's angle from its normal, and 0 is also the default here.
void advise_on_grazing(const Problem& problem, Warnings& found) {
  constexpr double rounding = 1e-15;
  const auto grazes = [](const Incident& field) {
    const auto* wave = std::get_if<PlaneWave>(&field);
    return wave != nullptr && std::abs(std::sin(wave->angle_radians)) < rounding;
  };
  const std::vector<Incident>& fields = problem.options.expected;
  if (!problem.period || std::none_of(fields.begin(), fields.end(), grazes)) return;
  found.emplace_back(
      "a plane wave at 0° or 180° runs along the grating, and leaves no field. An angle is the "
      "direction of travel, so give [[incident]] angle = -90 for normal incidence from above");
}

void advise_on_features(const std::vector<Part>& parts, const Medium& medium, Warnings& found) {
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::optional<Point> place = detail::neglected_feature(medium, i);
    if (!place) continue;
    found.push_back(fmt::format(
        "{}: near ({:.4g}, {:.4g}) it has a feature under 1/500 as wide as its region, which may "
        "be missed without the error estimate showing it; give that a part of its own",
        parts[i].place, place->x, place->y));
  }
}

void advise_on_gain(const std::vector<Part>& parts, const Medium& whole, Warnings& found) {
  for (const std::size_t part : whole.parts_with_gain()) {
    if (parts[part].wall != WallKind::none) {
      found.push_back(parts[part].place +
                      ": Re z < 0 means gain; a wall that absorbs has Re z > 0");
      continue;
    }
    found.push_back(
        parts[part].place +
        ": Im q < 0 means gain. The time factor here is exp(-iωt); for data that "
        "assume exp(+iωt), negate the imaginary part, or give the file conjugate = true");
  }
}

}  // namespace

void add_advice(const Problem& problem, const Medium& medium, double wavenumber, Warnings& found) {
  advise_on_rim(problem, medium, found);
  advise_on_densities(problem, wavenumber, found);
  advise_on_conductors(problem, medium, wavenumber, found);
  advise_on_hidden_walls(problem.parts, medium, found);
  advise_on_grazing(problem, found);
  advise_on_features(problem.parts, medium, found);
  advise_on_gain(problem.parts, medium, found);
}

}  // namespace lipscat::tools
