// The promise about the error, for every output, on random rods over the whole accepted range.
// LIPSCAT_CASES=first:count in the environment chooses other seeds, or more of them.
#include <doctest/doctest.h>

#include <sstream>

#include "medium/incident_scale.hpp"
#include "support/rod_series.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

struct RodCase {
  Medium medium;
  double wavenumber = 0;  ///< the vacuum's
  Rod rod;
  Incident incident;
  Options options;
  bool absorbs = false;
  std::vector<Point> points;
};

/// Half of the rods are between a tenth of a radian and `most` in size, and the rest are smaller.
RodCase in_random_background(Random& random, double most) {
  RodCase drawn;
  const double phase =
      random.below(2) == 0 ? random.log_between(0.1, most) : random.log_between(1e-7, 0.1);
  const Complex index = random.below(6) == 0 ? Complex(1, random.log_between(1e-4, 0.4)) : 1;
  drawn.medium = Medium::in_background({index * index - 1.0});
  drawn.wavenumber = phase / std::abs(index);
  drawn.rod.wavenumber = drawn.wavenumber * drawn.medium.background_index();
  return drawn;
}

/// Faint, ordinary, strong, near zero or metallic; without loss, or with a weak or a strong one.
Complex random_permittivity(Random& random) {
  const std::array real = {1 + random.log_between(1e-7, 0.1), random.between(1.2, 13),
                           random.log_between(10, 1e3), random.log_between(1e-3, 0.1),
                           -random.log_between(1.5, 1e3)};
  const int kind = random.below(real.size());
  const double loss = random.below(2) == 0 ? random.log_between(1e-6, 1) : 0;
  return {real[kind], loss * std::abs(real[kind] - (kind == 0 ? 1 : 0))};
}

/// A plane wave, or a source: anywhere, near an outline, on one, or far away.
Incident random_incident(Random& random, double outline) {
  const double angle = random.between(0, 2 * std::numbers::pi);
  if (random.below(2) == 0) return PlaneWave{angle};
  const double nearly = 1 + (random.below(2) == 0 ? 1 : -1) * random.log_between(1e-9, 0.1);
  const std::array radii = {random.between(0.05, 1.5), outline * nearly, outline, 8.0};
  return PointSource{polar_point(radii[random.below(radii.size())], angle)};
}

/// Points inside and outside, and beside each outline, except at about the source's radius.
void add_points(Random& random, RodCase& drawn, double least_log_ratio) {
  std::vector<double> radii = {0.02, random.between(0.05, 0.3), random.between(0.3, 1), 1.4};
  for (const Rod::Shell& shell : drawn.rod.shells) {
    radii.insert(radii.end(),
                 {shell.radius * (1 - 1e-7), shell.radius * 1.01, shell.radius * 0.85});
  }
  const auto* source = std::get_if<PointSource>(&drawn.incident);
  const double distance =
      source != nullptr ? std::hypot(source->position.x, source->position.y) : HUGE_VAL;
  for (const double radius : radii) {
    if (std::abs(std::log(radius / distance)) < least_log_ratio) continue;
    // Their radii are equal to the last bit, so that the series shares its work among them.
    const auto [x, y] = polar_point(radius, random.between(0, 2 * std::numbers::pi));
    drawn.points.insert(drawn.points.end(), {{x, y}, {-y, x}, {-x, -y}, {y, -x}});
  }
}

void add_shells(RodCase& drawn, const std::vector<std::pair<double, Material>>& outside_in) {
  for (const auto& [radius, material] : outside_in) {
    drawn.medium.add_material(Disc{{0, 0}, radius}, material);
    const Complex q = std::get<Complex>(drawn.medium.parts().back().contrast.form());
    const Complex a = std::get<Complex>(drawn.medium.coefficients().back().form());
    drawn.rod.shells.insert(drawn.rod.shells.begin(), {radius, q, a});
    drawn.absorbs = drawn.absorbs || q.imag() != 0 || a.imag() != 0;
  }
}

RodCase random_layered_disc(Random& random) {
  constexpr double most_phase_inside = 150;
  RodCase drawn = in_random_background(random, 50);
  const Polarization polarization = random.below(2) == 0 ? Polarization::ez : Polarization::hz;
  std::vector<std::pair<double, Material>> shells;
  const std::size_t count = 1 + random.below(3);
  for (double radius = 1; shells.size() < count;) {
    const Complex permittivity = random_permittivity(random);
    const double permeability = random.below(4) == 0 ? random.log_between(1e-3, 1e3) : 1;
    if (drawn.wavenumber * std::sqrt(std::abs(permittivity) * permeability) > most_phase_inside) {
      continue;
    }
    shells.emplace_back(radius, Material::light(permittivity, polarization, permeability));
    radius *= 1 - random.log_between(0.005, 0.7);
  }
  add_shells(drawn, shells);
  drawn.incident = random_incident(random, shells[random.below(std::ssize(shells))].first);
  drawn.options = {.tolerance = random.log_between(1e-9, 1e-2), .engine = Engine::boundary};
  add_points(random, drawn, 0.1);
  return drawn;
}

void add_graded(RodCase& drawn, Complex b_height, Complex inverse_a_height) {
  drawn.rod.b_height = b_height;
  drawn.rod.inverse_a_height = inverse_a_height;
  drawn.absorbs = b_height.imag() != 0 || inverse_a_height.imag() != 0;
  const Complex background = std::pow(drawn.medium.background_index(), 2);
  Material material = {[=](double x, double y) {
    const double g = Rod::gaussian(x * x + y * y);
    return background - 1.0 +
           background * g * (b_height + inverse_a_height + b_height * inverse_a_height * g);
  }};
  if (inverse_a_height != 0.0) {
    material.a = [=](double x, double y) {
      return 1.0 / (1.0 + inverse_a_height * Rod::gaussian(x * x + y * y));
    };
  }
  drawn.medium.add_material(Rectangle{{-1, -1}, {1, 1}}, material);
}

RodCase random_graded_rod(Random& random) {
  RodCase drawn = in_random_background(random, 25);
  const auto height = [&] {
    const std::array real = {random.log_between(1e-5, 0.1), random.log_between(0.1, 10),
                             -random.between(0.1, 0.9)};
    const double own = real[random.below(real.size())];
    return Complex(own, random.below(2) == 0 ? std::abs(own) * random.log_between(1e-4, 0.5) : 0);
  };
  const int kind = random.below(5);  // Ez, Hz or both
  const Complex b_height = kind < 2 ? 0 : height();
  add_graded(drawn, b_height, kind > 2 ? 0 : height());
  drawn.incident = random_incident(random, 0.2);
  // The series takes the incident field off an inner source's, and has 17 digits for that.
  if (std::pow(drawn.wavenumber, 2) * std::abs(b_height + drawn.rod.inverse_a_height) < 1e-6) {
    drawn.incident = random.below(3) == 0 ? Incident(PointSource{{1.2, 2}}) : PlaneWave{1};
  }
  drawn.options = {.tolerance = random.log_between(1e-8, 1e-2),
                   .engine = random.below(3) == 0 ? Engine::tree : Engine::automatic};
  // The manual gives this limit for a graded a. Beyond it a miss is certain, and slow.
  if (drawn.rod.inverse_a_height != 0.0) {
    drawn.options.tolerance = std::clamp(1e-9 / drawn.wavenumber, drawn.options.tolerance, 1e-2);
  }
  add_points(random, drawn, 0.4);
  return drawn;
}

std::string described(const RodCase& drawn) {
  std::ostringstream out;
  out << "κ " << drawn.rod.wavenumber << ", tolerance " << drawn.options.tolerance;
  for (const auto& [radius, q, a] : drawn.rod.shells) {
    out << ", radius " << radius << " q " << q << " a " << a;
  }
  if (drawn.rod.shells.empty()) {
    out << ", heights " << drawn.rod.b_height << drawn.rod.inverse_a_height;
  }
  if (const auto* source = std::get_if<PointSource>(&drawn.incident)) {
    out << ", source at the radius 1 + " << std::hypot(source->position.x, source->position.y) - 1;
  }
  return out.str();
}

/// Holds every output against the series, and returns whether the tolerance was met. An estimate
/// that is above the tolerance must be honest too.
bool keeps_promise(const RodCase& drawn) {
  const Field field = solve(drawn.medium, drawn.wavenumber, drawn.incident, drawn.options);
  const double estimate = field.error_estimate();
  const double derived = 10 * std::max(estimate, drawn.options.tolerance);
  INFO(described(drawn), ": ", name(field.summary().engine), ", estimate ", estimate, ", limit ",
       name(field.summary().limit));
  WARN(field.tolerance_met());
  if (estimate > 0.1) return false;  // it claims no digit
  std::vector<double> angles(16);
  for (int i = 0; i < std::ssize(angles); ++i) angles[i] = 0.4 * i;
  if (const auto* wave = std::get_if<PlaneWave>(&drawn.incident)) angles[0] = wave->angle_radians;
  const ExactOutputs exact = rod_series(drawn.rod, drawn.incident, drawn.points, angles);
  const double size = detail::incident_scale(drawn.incident, drawn.rod.wavenumber, drawn.medium,
                                             drawn.options.tolerance)
                          .size;

  const double total = largest_difference(field.total(drawn.points), exact.total) / size;
  CHECK(total <= estimate);
  const double gradient =
      relative_error(flattened(field.total_gradient(drawn.points)), flattened(exact.gradient));
  CHECK(gradient <= derived);
  if (!exact.far_field.empty()) {
    const double far_field = relative_error(field.far_field(angles), exact.far_field);
    CHECK(far_field <= derived);
  }
  if (const auto sections = field.cross_sections()) {
    const double scattering = std::abs(sections->scattering / exact.cross_sections.scattering - 1);
    CHECK(scattering <= derived);
    // The manual allows for rounding, relative to the power that falls on the rod.
    const double absorbed = drawn.absorbs ? exact.cross_sections.absorption : 0;
    const double absorption = std::abs(sections->absorption - absorbed);
    CHECK(absorption <=
          derived * absorbed + (drawn.absorbs ? 2e-15 * std::min(1.0, drawn.wavenumber) : 0));
  }
  return field.tolerance_met();
}

/// The share of the cases that meet their tolerance.
double share_met(RodCase (*draw)(Random&), unsigned count) {
  const std::vector<unsigned> all = seeds(count);
  double met = 0;
  for (const unsigned seed : all) {
    CAPTURE(seed);
    Random random(seed);
    met += keeps_promise(draw(random)) ? 1 : 0;
  }
  MESSAGE(met, " of ", all.size(), " met their tolerance");
  return met / static_cast<double>(all.size());
}

}  // namespace

TEST_SUITE_BEGIN("promise");

TEST_CASE("every output of a layered disc is within its estimate") {
  CHECK(share_met(random_layered_disc, 60) >= 0.95);
}

TEST_CASE("every output of a graded rod is within its estimate") {
  CHECK(share_met(random_graded_rod, 15) >= 0.9);
}

TEST_CASE("a beam that passes far from a rod meets the tolerance") {
  const Medium rod = Medium::from_contrast(Disc{{}, 1}, 1.25);
  const Field field = solve(rod, 6, Beam{3, {0, 25}, 0});
  CHECK(field.tolerance_met());
  // The beam is exp(-69) on the rod, so nothing that a double holds is scattered.
  CHECK(std::abs(field.scattered(Point{2, 0})) < 1e-14);
}

TEST_CASE("a looser tolerance does no worse than a tighter one" * doctest::test_suite("accuracy")) {
  const Material metal = Material::light({-10, 1}, Polarization::hz);
  const Medium pair = Medium()
                          .add_material(Disc{{-0.03, 0}, 0.03}, metal)
                          .add_material(Disc{{0.03, 0}, 0.03}, metal);
  const auto at = [&](double tolerance) {
    return solve(pair, 2 * std::numbers::pi / 0.6, PlaneWave::from_degrees(90),
                 {.tolerance = tolerance});
  };
  const Field loose = at(1e-3);
  CHECK(loose.tolerance_met());
  CHECK(std::abs(loose.total(Point{0.1, 0.1}) - at(1e-6).total(Point{0.1, 0.1})) <= 1e-3);
}

TEST_CASE("a permittivity in Hz that crosses zero is refused for that") {
  const auto contrast = [](double x, double y) { return -2 * std::exp(-40 * (x * x + y * y)); };
  const Material plasma = {contrast, [=](double x, double y) { return 1 / (1 + contrast(x, y)); }};
  CHECK_THROWS_WITH(
      solve(Medium().add_material(Rectangle{{-1, -1}, {1, 1}}, plasma), 3, PlaneWave{}),
      doctest::Contains("passes through zero"));
}

TEST_SUITE_END();
