// Random paintings of rectangles, in surroundings of every kind and under fields of every kind.
#pragma once

#include "medium/walls.hpp"
#include "support/scenes.hpp"

namespace lipscat::testing {

enum class Surroundings { open, absorbing, stack, walled_stack, leads, grating };
inline constexpr int kinds_of_surroundings = 6;

struct BlockScene {
  Surroundings surroundings = Surroundings::open;
  Polarization polarization = Polarization::ez;
  Medium medium;
  double wavenumber = 1;
  std::vector<Point> corners;
  Incident incident;
};

/// All but the bounded parts, which are to lie within 0.6 of the origin.
inline BlockScene random_surroundings(Random& random, Surroundings kind) {
  BlockScene scene;
  scene.surroundings = kind;
  scene.polarization = random.below(2) == 0 ? Polarization::ez : Polarization::hz;
  scene.wavenumber =
      kind == Surroundings::leads ? random.between(4, 6) : random.log_between(0.3, 10);
  const auto light = [&](Complex permittivity) {
    return Material::light(permittivity, scene.polarization);
  };
  Medium& medium = scene.medium;
  if (kind == Surroundings::absorbing) {
    medium = Medium::in_background(light({random.between(1, 4), random.log_between(0.01, 3)}));
  } else if (kind == Surroundings::leads) {
    medium.add_material(Rectangle{{-HUGE_VAL, -0.1}, {-0.2, 0.1}}, light(random.between(5, 7)));
    if (random.below(2) == 0) medium.add_material(Rectangle{{0.1, 0}, {HUGE_VAL, 0.2}}, light(6));
    if (random.below(3) == 0) {
      medium.add_material(Rectangle{{-0.1, 0.3}, {0.1, HUGE_VAL}}, light(6));
    }
    scene.corners = {{-0.2, -0.1}, {-0.2, 0.1}, {0.1, 0}, {0.1, 0.2}, {-0.1, 0.3}, {0.1, 0.3}};
  }
  if (kind == Surroundings::grating) medium.set_period(0.1 * (6 + random.below(9)));
  if (kind == Surroundings::stack || (kind == Surroundings::grating && random.below(3) > 0)) {
    const std::array<Complex, 3> substrates = {2.25, {4, 0.5}, {-15, 2}};
    medium.add_material(Rectangle::layer(-HUGE_VAL, -0.2), light(substrates[random.below(3)]));
    if (random.below(2) == 0) {
      medium.add_material(Rectangle::layer(-0.2, 0), light(random.between(1, 6)));
    }
  }
  if (kind == Surroundings::walled_stack ||
      (kind == Surroundings::grating && random.below(4) == 0)) {
    medium.add_wall(Rectangle::layer(random.below(2) == 0 ? -HUGE_VAL : -0.3, -0.1),
                    random_wall(random, scene.polarization));
  }
  return scene;
}

/// A wave from above, a source anywhere outside the walls, or a mode.
inline Incident random_incident(Random& random, const BlockScene& scene) {
  const double angle = -random.between(0.3, 2.8);
  const int kind = random.below(5);
  if (scene.surroundings == Surroundings::grating) return PlaneWave{angle};
  if (scene.surroundings == Surroundings::leads && kind < 3) return GuidedMode{Side::left, 0};
  if (scene.surroundings != Surroundings::leads && kind < 3) {
    return kind < 2 ? Incident(PlaneWave{angle}) : Beam{6 / scene.wavenumber, {}, angle};
  }
  const detail::WallFinder walls(scene.medium);
  Point source = random.near({}, 0.7);
  // A layer of wall would hide the parts from a source below it.
  const double lowest = scene.surroundings == Surroundings::walled_stack ? -0.3 : -1;
  while (walls.is_wall(source) || source.y < lowest) source = random.near({}, 0.7);
  return PointSource{source};
}

/// Up to so many rectangles. In half of the scenes their sides lie on a lattice, so that they share
/// lines with each other and with the surroundings.
inline BlockScene random_blocks(Random& random, Surroundings kind, int most) {
  BlockScene scene = random_surroundings(random, kind);
  const bool is_on_lattice = random.below(2) == 0;
  const auto place = [&](double least, double most) {
    const double own = random.between(least, most);
    return is_on_lattice ? std::round(10 * own) / 10 : own;
  };
  for (int part = 1 + random.below(most); part > 0; --part) {
    const Point lower = {place(-0.4, 0.1), place(-0.4, 0.1)};
    const Point upper = {place(lower.x + 0.06, lower.x + 0.5),
                         place(lower.y + 0.06, lower.y + 0.5)};
    scene.corners.insert(scene.corners.end(),
                         {lower, upper, {lower.x, upper.y}, {upper.x, lower.y}});
    const std::array<Complex, 4> permittivities = {1,
                                                   random.between(1.1, 8),
                                                   {random.between(1.5, 6), random.between(0, 2)},
                                                   {-random.between(35, 50), 4}};
    if (const int material = random.below(9); material < 2) {
      scene.medium.add_wall(Rectangle{lower, upper}, random_wall(random, scene.polarization));
    } else {
      scene.medium.add_material(
          Rectangle{lower, upper},
          Material::light(permittivities[std::array{0, 1, 1, 1, 2, 2, 3}[material - 2]],
                          scene.polarization));
    }
  }
  scene.incident = random_incident(random, scene);
  return scene;
}

}  // namespace lipscat::testing
