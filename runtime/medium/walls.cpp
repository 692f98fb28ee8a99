#include "medium/walls.hpp"

#include "medium/copies.hpp"
#include "medium/endless.hpp"
#include "medium/incident.hpp"
#include "medium/shapes.hpp"
#include "numerics/text.hpp"

namespace lipscat {

Wall Wall::soft() { return {}; }

Wall Wall::hard() {
  Wall wall;
  wall.admittance_ = 0;
  return wall;
}

Wall Wall::conductor(Polarization polarization) { return impedance(0, polarization); }

Wall Wall::impedance(Complex z, Polarization polarization) {
  // Beyond this, the wall's own skin is thinner than doubles can place a point.
  constexpr double most_admittance = 1e14;
  detail::require(detail::is_finite(z), "impedance is ", z, "; it must be finite");
  const bool hz = polarization == Polarization::hz;
  Wall wall;
  wall.polarization_ = polarization;
  if (hz ? std::abs(z) < most_admittance : std::abs(z) > 1 / most_admittance) {
    wall.admittance_ = hz ? z : 1.0 / z;
  }
  return wall;
}

namespace detail {

std::optional<std::size_t> first_wall(const Medium& medium) {
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    if (medium.walls()[i]) return i;
  }
  return {};
}

WallFinder::WallFinder(const Medium& medium) : medium_(medium), all_walls_(nowhere) {
  const Rectangle whole = finite_bounds(medium);
  for (std::size_t i = 0; i < medium.parts().size(); ++i) {
    limits_.push_back(bounds(medium.parts()[i].region));
    if (medium.walls()[i]) all_walls_ = hull(all_walls_, limits_.back());
  }
  if (medium.period()) all_walls_ = Rectangle::layer(all_walls_.lower.y, all_walls_.upper.y);
  // This covers the arithmetic that made the point and the outline. A floor at 0 took none.
  rounding_ = std::max(2e-14 * (longer_side(whole) + length(center(whole)) / 10), 1e-100);
}

bool WallFinder::is_wall(Point point) const {
  if (distance(point, all_walls_) > 0) return false;
  for (std::size_t i = limits_.size(); i-- > 0;) {
    if (point_in_part(medium_, i, limits_[i], point)) return medium_.walls()[i].has_value();
  }
  return false;
}

std::optional<Point> WallFinder::outside(Point point) const {
  // Four directions at right angles, which edges are unlikely to have.
  constexpr std::array<Point, 4> probes = {{{0.8, 0.6}, {-0.6, 0.8}, {-0.8, -0.6}, {0.6, -0.8}}};
  Point away;
  int free = 0;
  // A point on a distant copy has been rounded at its own size.
  const double step = std::max(rounding_, medium_.period() ? 2e-15 * std::abs(point.x) : 0);
  for (const Point probe : probes) {
    if (is_wall(point + step * probe)) continue;
    away = away + probe;
    ++free;
  }
  if (free == 0) return {};
  return free == std::ssize(probes) ? point : point + step * away;
}

void require_sources_outside_walls(const Medium& medium, std::span<const Incident> fields) {
  if (!first_wall(medium)) return;
  const WallFinder walls(medium);
  for (const Incident& field : fields) {
    for (const auto& [weight, source] : point_sources(field)) {
      require(
          walls.outside(source.position).has_value(), "the source at ", source.position,
          " lies within a wall, where there is no field; it must be outside, or on the outline");
    }
  }
}

}  // namespace detail
}  // namespace lipscat
