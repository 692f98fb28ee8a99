// Random media of constant parts.
#pragma once

#include "support/samples.hpp"

namespace lipscat::testing {

/// Concentric layers, with their series and with points on and beside each interface.
struct LayeredDisc {
  Medium medium;
  RadialMedium profile;
  std::vector<Point> points;
};

/// Radii ascend, and each permittivity holds within its radius.
inline LayeredDisc layered_disc(Point center, const std::vector<double>& radii,
                                const std::vector<Complex>& permittivities,
                                Polarization polarization) {
  LayeredDisc disc;
  disc.profile = {
      center, radii, [=](double r) {
        return permittivities[std::lower_bound(radii.begin(), radii.end() - 1, r) - radii.begin()] -
               1.0;
      }};
  for (std::size_t i = radii.size(); i-- > 0;) {
    disc.medium.add_material(Disc{center, radii[i]},
                             Material::light(permittivities[i], polarization));
  }
  for (std::size_t i = 0; i < radii.size(); ++i) {
    disc.profile.a.push_back(polarization == Polarization::hz ? 1.0 / permittivities[i] : 1);
    // In Hz the gradient jumps, so that it has no value exactly on an interface.
    const double on = polarization == Polarization::hz ? 1 + 1e-9 : 1;
    for (const double ratio : {0.6, 1 - 3e-6, on, 1.002, 1.5}) {
      const Complex d = std::polar(ratio * radii[i], 1.3 * static_cast<double>(disc.points.size()));
      disc.points.push_back({center.x + d.real(), center.y + d.imag()});
    }
  }
  return disc;
}

/// A core under a dielectric or metal layer, from 1e-5 to 1 times the core's radius thick.
inline LayeredDisc random_layers(Random& random, Polarization polarization) {
  const double radius = random.between(0.2, 0.5);
  const double thickness = std::pow(10, -random.between(0, 5));
  const double strength = random.between(1.5, 4) / std::pow(thickness, 0.4);
  const Complex layer =
      random.below(2) == 0 ? Complex(strength) : Complex(-3 * strength, strength / 2);
  const Complex core = random.below(2) == 0 ? 1 : random.between(1.5, 4);
  return layered_disc(random.near({}, 2), {radius, radius * (1 + thickness)}, {core, layer},
                      polarization);
}

using Painting = std::vector<std::pair<Region, Material>>;

/// Turns and scales as a complex factor does, and then shifts.
struct Similarity {
  Complex factor = 1;
  Point shift = {};

  Point operator()(Point p) const {
    const Complex z = factor * Complex(p.x, p.y);
    return {z.real() + shift.x, z.imag() + shift.y};
  }
  Region operator()(Region region) const {
    if (auto* e = std::get_if<Ellipse>(&region)) {
      return Ellipse{(*this)(e->center), std::abs(factor) * e->radius_x,
                     std::abs(factor) * e->radius_y, e->angle_radians + std::arg(factor)};
    }
    for (Point& vertex : std::get<Polygon>(region).vertices) vertex = (*this)(vertex);
    return region;
  }
};

inline Medium paint(const Painting& painting, const Similarity& move = {}) {
  Medium medium;
  for (const auto& [region, material] : painting) medium.add_material(move(region), material);
  return medium;
}

/// Two ellipses and a lossy triangle between them, which mostly overlap.
inline Painting random_painting(Random& random, Polarization polarization) {
  const auto ellipse = [&] {
    return Ellipse{random.near({}, 0.2), random.between(0.15, 0.35), random.between(0.15, 0.35),
                   random.between(0, 3)};
  };
  const Polygon triangle = {
      {random.near({-0.35, -0.2}, 0.1), random.near({0.4, -0.1}, 0.1), random.near({0, 0.4}, 0.1)}};
  return {{ellipse(), Material::light(random.between(1.5, 3), polarization)},
          {triangle, Material::light({random.between(1.5, 3), 0.4}, polarization)},
          {ellipse(), Material::light(random.between(1.2, 4), polarization)}};
}

/// Three shapes whose corners, centres and radii are multiples of 0.2.
inline Painting lattice_painting(Random& random) {
  const auto steps = [&](int from, int count) { return 0.2 * (from + random.below(count)); };
  Painting painting;
  for (int part = 0; part < 3; ++part) {
    const Point at = {steps(-1, 3), steps(-1, 2)};
    const Point to = {at.x + steps(1, 2), at.y + steps(1, 2)};
    const std::array<Region, 4> shapes = {
        Ellipse{at, to.x - at.x, to.x - at.x}, Ellipse{at, to.x - at.x, to.y - at.y},
        Polygon{{at, {to.x, at.y}, to, {at.x, to.y}}}, Polygon{{at, {to.x, at.y}, to}}};
    painting.emplace_back(shapes[random.below(4)],
                          Material::light(1 + random.below(3), Polarization::ez));
  }
  return painting;
}

}  // namespace lipscat::testing
