#include "medium/exterior.hpp"

#include <lipscat/options.hpp>

#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

/// The hull with each finite bound of a rectangle.
Rectangle with_finite_bounds(Rectangle all, const Rectangle& r) {
  for (const Point corner : {r.lower, r.upper}) {
    const auto widen = [](double& lower, double& upper, double bound) {
      if (std::isinf(bound)) return;
      lower = std::min(lower, bound);
      upper = std::max(upper, bound);
    };
    widen(all.lower.x, all.upper.x, corner.x);
    widen(all.lower.y, all.upper.y, corner.y);
  }
  return all;
}

void require_repeatable(const Medium& medium) {
  // Each copy that meets one period is painted and cut against the others.
  constexpr double most_periods = 100;
  const double period = medium.period().value();
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    const Region& region = medium.parts()[i].region;
    const double width = extent(bounds(region), 0);
    if (is_endless(region) ? is_layer(bounds(region)) : width <= most_periods * period) continue;
    InvalidInput error(
        is_endless(region)
            ? "a grating cannot have a lead, since a period repeats only bounded parts and keeps "
              "only layers; make the rectangle bounded or a layer, or remove the period"
            : text("the part is ", width, " wide and the period is ", period,
                   "; a part may span at most ", most_periods,
                   " periods (are both in the same unit of length?)"));
    error.part = i;
    throw InvalidInput(error);
  }
}

}  // namespace

bool is_endless(const Region& region) {
  const auto* r = std::get_if<Rectangle>(&region);
  return r != nullptr && std::isinf(longer_side(*r));
}

std::optional<std::size_t> first_endless_part(const Medium& medium) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    if (is_endless(medium.parts()[i].region)) return i;
  }
  return {};
}

Rectangle finite_bounds(const Medium& medium) {
  Rectangle all = nowhere;
  for (const Medium::Part& part : medium.parts()) {
    all = with_finite_bounds(all, bounds(part.region));
  }
  if (extent(all, 0) < 0) all.lower.x = all.upper.x = 0;
  if (extent(all, 1) < 0) all.lower.y = all.upper.y = 0;
  return all;
}

Exterior::Exterior(const Medium& medium, Complex background)
    : layers_(std::make_shared<Waveguide>(Stack(medium, background, 0, is_layer))),
      is_grating_(medium.period()),
      vacuum_(background / medium.background_index()) {
  if (is_grating_) require_repeatable(medium);
  for (const Side side : all_sides) {
    Stack own(medium, background, axis_toward(side),
              [&](const Rectangle& r) { return std::isinf(limit_toward(r, side)); });
    const bool is_level = axis_toward(side) == 0;
    const bool differs = is_level ? !own.is_same_as(layers_->stack()) : !own.is_uniform();
    wavelength_ = std::max(wavelength_, 2 * pi / own.slowest());
    leads_[static_cast<int>(side)] = differs;
    sections_[static_cast<int>(side)] =
        is_level && !differs ? layers_ : std::make_shared<Waveguide>(std::move(own));
  }
  for (const Medium::Part& part : medium.parts()) {
    if (is_endless(part.region) && is_layer(bounds(part.region))) continue;
    core_ = with_finite_bounds(core_, bounds(part.region));
    is_bare_ = false;
  }
  // A lead from the bottom to the top has no finite height of its own.
  if (is_bare_ || has_leads() || extent(core_, 1) < 0) core_ = finite_bounds(medium);
}

std::shared_ptr<const Exterior> Exterior::of(const Medium& medium, Complex background) {
  return has_exterior(medium) ? std::make_shared<Exterior>(medium, background) : nullptr;
}

double Exterior::fastest() const {
  double largest = 0;
  for (const Side side : all_sides) largest = std::max(largest, toward(side).fastest());
  return largest;
}

std::vector<GuidedMode> Exterior::all_modes() const {
  std::vector<GuidedMode> all;
  for (const Side side : all_sides) {
    for (int n = 0; n < std::ssize(toward(side).modes()); ++n) all.push_back({side, n});
  }
  return all;
}

const Waveguide& Exterior::home_of(const Incident& field) const {
  const auto* mode = std::get_if<GuidedMode>(&field);
  return mode != nullptr ? toward(mode->from) : layers();
}

std::optional<std::string> Exterior::obstacle_toward(double angle) const {
  const int layer = source_layer(layers().stack(), -1 * direction_at(angle));
  const Layer& own = layers().stack().layers()[layer];
  if (own.is_clear()) return {};
  return text("the ", layer == 0 ? "lower" : "upper", " half-space ",
              own.is_wall ? "is a wall" : "absorbs or is a metal");
}

std::string Exterior::far_field_obstacle(double angle, std::span<const Incident> fields) const {
  if (is_grating_) return no_far_field_of_gratings;
  if (const auto obstacle = obstacle_toward(angle)) {
    return text("there is no far field at ", angle * 180 / pi, "°, since ", *obstacle,
                "; ask for other angles, or for points");
  }
  for (const Incident& field : fields.first(has_leads() ? fields.size() : 0)) {
    if (std::holds_alternative<GuidedMode>(field) || !without_point_sources(field)) continue;
    return "a plane wave or a beam on leads has no far field, since they scatter it without end; "
           "ask for points, fluxes or guided powers";
  }
  return "";
}

std::vector<std::string> far_field_obstacles(const Medium& medium, double wavenumber,
                                             std::span<const double> angles,
                                             std::span<const Incident> fields) {
  const Exterior exterior(medium, wavenumber * medium.background_index());
  std::vector<std::string> all;
  all.reserve(angles.size());
  for (const double angle : angles) all.push_back(exterior.far_field_obstacle(angle, fields));
  return all;
}

void Exterior::validate(const Incident& field) const {
  const auto require_arrival = [&](const char* what, double angle) {
    const auto obstacle = obstacle_toward(std::remainder(angle, 2 * pi) + pi);
    require(!obstacle, "the ", what, " at ", angle * 180 / pi, "° cannot arrive, since ",
            obstacle.value_or(""),
            "; an angle is the direction of travel, so that -90 comes down from above and 90 comes "
            "up from below");
  };
  require(
      !is_grating_ || std::holds_alternative<PlaneWave>(field),
      "a grating takes only plane waves, since the field of a source, a beam, an array or a mode "
      "does not repeat with the period; use a plane wave, or paint a finite number of periods "
      "without a period");
  require(!std::holds_alternative<CustomField>(field),
          "a custom field has no bare field among layers or leads; make it an array of plane "
          "waves, beams or sources");
  if (const auto* wave = std::get_if<PlaneWave>(&field)) {
    require_arrival("plane wave", wave->angle_radians);
  } else if (const auto* beam = std::get_if<Beam>(&field)) {
    require_arrival("beam", beam->angle_radians);
  } else if (const auto* array = std::get_if<PhasedArray>(&field)) {
    for (const PhasedArray::Element& element : array->elements) {
      std::visit([&](const auto& own) { validate(own); }, element.field);
    }
  } else if (const auto* wanted = std::get_if<GuidedMode>(&field)) {
    if (wanted->number < std::ssize(toward(wanted->from).modes())) return;
    constexpr std::size_t most_listed = 6;
    std::string present;
    for (const Side side : all_sides) {
      const std::vector<StackMode>& own = toward(side).modes();
      if (own.empty()) continue;
      present += text(present.empty() ? "" : "; ", "from the ", name(side), " there ",
                      own.size() == 1 ? "is " : "are ");
      for (std::size_t n = 0; n < std::min(most_listed, own.size()); ++n) {
        present += text(n > 0 ? ", " : "", n, " (index ", (own[n].wave.xi / vacuum_).real(), ")");
      }
      if (own.size() > most_listed) present += text(" and more, up to ", own.size() - 1);
    }
    require(false, "mode ", wanted->number, " from the ", name(wanted->from), " does not exist; ",
            present.empty() ? "the medium guides no modes at this wavenumber" : present);
  }
}

}  // namespace lipscat::detail

std::vector<lipscat::Mode> lipscat::modes(const Medium& medium, double wavenumber) {
  detail::validate_wavenumber(wavenumber);
  std::vector<Mode> all;
  if (const auto exterior = detail::Exterior::of(medium, wavenumber * medium.background_index())) {
    for (const GuidedMode mode : exterior->all_modes()) {
      all.push_back(exterior->described(mode));
    }
  }
  return all;
}
