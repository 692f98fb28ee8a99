#include <doctest/doctest.h>

#include "support/scenes.hpp"
#include "support/stack_series.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr double half_turn = std::numbers::pi;

/// A random polygon, ellipse or rectangle of a material or a wall, which lies on the substrate,
/// cuts it or is buried in it.
void add_random_part(Medium& medium, double wavelength, bool lossless, Random& random) {
  const double size = wavelength * random.between(0.1, 0.4);
  const Point middle = random.near({0, -0.3 * size}, size);
  const int shape = random.below(3);
  Region region =
      Rectangle{{middle.x - size, random.below(2) == 0 ? -size : 0}, {middle.x + size, size}};
  if (shape == 1) region = Ellipse{middle, size, 0.7 * size, random.between(0, 3)};
  if (shape == 2) region = Polygon{{{-size, 0}, {size, middle.y}, {middle.x / 2, 1.5 * size}}};
  if (random.below(3) == 0) {
    medium.add_wall(region, random.below(2) == 0 ? Wall::soft() : Wall::hard());
  } else {
    medium.add_material(region, {Complex(random.between(0, 5), lossless ? 0 : 0.5),
                                 random.below(2) == 0 ? 1 : random.log_between(0.3, 3)});
  }
}

/// ∫ |F|² dθ over a half-space. Each piece between critical angles is mapped so that its square
/// roots become smooth.
double far_power(const Field& field, std::vector<double> cuts) {
  constexpr int count = 1500;
  std::sort(cuts.begin(), cuts.end());
  std::vector<double> angles;
  std::vector<double> weights;
  for (std::size_t c = 1; c < cuts.size(); ++c) {
    for (int k = 0; k < count; ++k) {
      const double t = 2 * half_turn * (k + 0.5) / count;
      angles.push_back(cuts[c - 1] + (cuts[c] - cuts[c - 1]) * (t - std::sin(t)) / (2 * half_turn));
      weights.push_back((cuts[c] - cuts[c - 1]) * (1 - std::cos(t)) / count);
    }
  }
  double sum = 0;
  const std::vector<Complex> far = field.far_field(angles);
  for (std::size_t k = 0; k < far.size(); ++k) sum += weights[k] * std::norm(far[k]);
  return sum;
}

/// Holds random rods over the substrates that `draw` gives against their series.
void check_rods(unsigned count, double tightest, const std::function<Substrate(Random&)>& draw) {
  const std::vector<unsigned> all = seeds(count);
  std::size_t met = 0;
  for (const unsigned seed : all) {
    CAPTURE(seed);
    Random random(seed);
    const Substrate substrate = draw(random);
    const double wavelength = 2 * half_turn / substrate.wavenumber;
    const double radius = wavelength * random.log_between(0.01, 0.6);
    const double height = radius * random.log_between(1.2, 6);
    const double index = random.between(1.1, 3);
    const double a = random.below(2) == 0 ? 1 : 1 / (index * index);
    const double angle =
        random.below(4) == 0 ? -random.log_between(1e-3, 0.1) : -random.between(0.1, 3);
    const double tolerance = random.log_between(tightest, 1e-2);
    const Medium medium =
        substrate.medium().add_material(Disc{{0, height}, radius}, {index * index - 1, a});
    const Field field =
        solve(medium, substrate.wavenumber, PlaneWave{angle}, {.tolerance = tolerance});
    const RodOverSubstrate exact(substrate, height, radius, index, a, angle);
    INFO("tolerance ", tolerance, ", estimate ", field.error_estimate(), ", attempts ",
         field.summary().factorizations);
    WARN(field.tolerance_met());
    met += field.tolerance_met() ? 1 : 0;
    for (const Point point :
         {Point{0, (height - radius) / 2}, Point{radius + 0.45 * wavelength, 0},
          Point{-radius, height + radius + 0.4 * wavelength},
          Point{-1.5 * wavelength - radius, 0.1 * wavelength},
          polar_point(wavelength * random.log_between(5, 100), random.between(0.1, 3))}) {
      CHECK(std::abs(field.total(point) - exact.total(point)) <= field.error_estimate());
    }
    const std::vector<double> angles = {0.01, 0.5, 1, 1.6, 2.2, 2.9};
    std::vector<Complex> far;
    std::transform(angles.begin(), angles.end(), std::back_inserter(far),
                   [&](double t) { return exact.far_field(t); });
    CHECK(relative_error(field.far_field(angles), far) <=
          10 * std::max(tolerance, field.error_estimate()));
  }
  CHECK(10 * met >= 9 * all.size());
}

}  // namespace

TEST_SUITE_BEGIN("layers");

TEST_CASE("a stack alone reflects as its admittance says, and its shares add to one") {
  for (const unsigned seed : seeds(300)) {
    CAPTURE(seed);
    Random random(seed);
    Substrate substrate = random_substrate(random);
    for (int more = seed % 30 == 0 ? 196 : 0; more > 0; --more) {
      substrate.slabs.insert(
          substrate.slabs.begin(),
          {random.between(0.1, 1) / substrate.wavenumber, random.between(1, 4), 1});
    }
    const double angle =
        random.below(4) == 0 ? -random.log_between(1e-3, 0.1) : -random.between(0.1, 3);
    const Field field =
        solve(substrate.medium(), substrate.wavenumber, PlaneWave{angle}, {.tolerance = 1e-10});
    const Complex exact = substrate.reflection(substrate.wavenumber * std::cos(angle));
    const auto [reflectance, transmittance, absorptance] = field.power_shares().value();
    CHECK(field.tolerance_met());
    CHECK(std::abs(field.total(Point{0, 0}) - 1.0 - exact) <= 1e-10);
    CHECK(std::abs(reflectance - std::norm(exact)) <= 1e-10);
    CHECK(std::abs(reflectance + transmittance + absorptance - 1) <= 1e-10);
  }
}

TEST_CASE("a source over a stack has Sommerfeld's field, near and hundreds of wavelengths away") {
  for (const unsigned seed : seeds(30)) {
    CAPTURE(seed);
    Random random(seed);
    const Substrate substrate = random_substrate(random);
    const double wavelength = 2 * half_turn / substrate.wavenumber;
    const double height = wavelength * random.log_between(0.02, 2);
    const Field field = solve(substrate.medium(), substrate.wavenumber, PointSource{{0, height}},
                              {.tolerance = 1e-9});
    for (const Point point :
         {Point{1e-6 * wavelength, height}, Point{wavelength * random.between(-2, 2), 0},
          polar_point(wavelength * random.log_between(5, 300), random.between(0.05, 3.1))}) {
      const Complex exact = substrate.multipole_field(std::array{Complex(0, 0.25)}, height, point);
      CHECK(std::abs(field.total(point) - exact) <= 0.05 * field.error_estimate());
    }
  }
}

TEST_CASE("every output of a rod over a stack is within its estimate") {
  check_rods(8, 1e-10, [](Random& random) { return random_substrate(random); });
}

TEST_CASE("so is that of a rod over up to 200 layers, most of which have no mesh") {
  // Tight tolerances take up to a minute here, and are left to longer runs.
  check_rods(2, std::getenv("LIPSCAT_CASES") != nullptr ? 1e-8 : 1e-3, [](Random& random) {
    Substrate substrate = random_substrate(random);
    const double wavelength = 2 * half_turn / substrate.wavenumber;
    const bool is_hz = random.below(2) == 0;
    for (int k = static_cast<int>(random.log_between(10, 195)); k > 0; --k) {
      const Complex square = {random.between(1, 4), random.below(10) == 0 ? 0.1 : 0};
      substrate.slabs.insert(substrate.slabs.begin(), {wavelength * random.between(0.1, 0.3),
                                                       square, is_hz ? 1.0 / square : 1});
    }
    return substrate;
  });
}

TEST_CASE("a source and a receiver change places in a cavity between two mirrors") {
  Medium medium;
  for (int k = 0; k < 12; ++k) {
    const double inner = 0.4 + 0.3 * k;
    medium.add(Rectangle::layer(inner, inner + 0.15), 0.5);
    medium.add(Rectangle::layer(-inner - 0.15, -inner), Complex(0.8, 0.01));
  }
  medium.add(Ellipse{{0, 0.1}, 0.2, 0.1, 0.5}, 3.0);
  const std::array<Point, 2> places = {{{0.3, -0.1}, {-1, 2.45}}};
  const std::array<Incident, 2> sources = {PointSource{places[0]}, PointSource{places[1]}};
  const Fields fields = solve(medium, 2 * half_turn, sources, {.tolerance = 1e-3});
  CHECK(fields.tolerance_met());
  CHECK(fields.summary().unknowns < 4000);  // only a few of the 48 interfaces have edges
  const Complex there = fields[0].scattered(places[1]);
  // The estimates are relative to the bare fields around the part, which are below 0.2.
  const double bound = 0.2 * (fields[0].error_estimate() + fields[1].error_estimate());
  CHECK(std::abs(there) > 10 * bound);
  CHECK(std::abs(there - fields[1].scattered(places[0])) < bound);
}

TEST_CASE("a rod that touches the glass needs no grading in Ez, and is the limit of those above") {
  const auto at_height = [](double gap) {
    const Medium medium =
        Medium().add(Rectangle::layer(-HUGE_VAL, 0), 1.25).add(Disc{{0, 0.15 + gap}, 0.15}, 3.0);
    return solve(medium, 2 * half_turn, PlaneWave{-1}, {.tolerance = 1e-7});
  };
  const Field touching = at_height(0);
  CHECK(touching.tolerance_met());
  CHECK(touching.summary().unknowns < 800);
  const Field above = at_height(1e-5);
  const Field higher = at_height(2e-5);
  for (const Point point : {Point{0.01, 1e-4}, Point{0.02, -0.01}, Point{0.4, 0.3}}) {
    CHECK(std::abs(touching.total(point) - 2.0 * above.total(point) + higher.total(point)) < 5e-7);
  }
}

TEST_CASE("a metal film that is far thinner than its skin does not reflect from the window") {
  const Complex metal = {-25, 1.5};
  const Substrate film = {2 * half_turn, {{1e-4, metal, 1.0 / metal}, {HUGE_VAL, 2.25, 1 / 2.25}}};
  const Medium medium = film.medium().add_material(Disc{{0, 0.2}, 0.1}, {3.0, 0.25});
  const Field field = solve(medium, film.wavenumber, PlaneWave{-1}, {.tolerance = 1e-3});
  const Point point = {0.4, 0.1};
  CHECK(field.tolerance_met());
  CHECK(field.summary().unknowns < 4000);  // with 4864, a real window was still 7e-3 off
  CHECK(std::abs(field.total(point) - RodOverSubstrate(film, 0.2, 0.1, 2, 0.25, -1).total(point)) <=
        field.error_estimate());
}

TEST_CASE("each of many angles is within its own estimate") {
  const Substrate glass = {2 * half_turn, {{HUGE_VAL, 2.25, 1}}};
  std::vector<Incident> waves(64);
  for (int k = 0; k < 64; ++k) waves[k] = PlaneWave{-0.048 * (k + 1)};
  const Fields fields =
      solve(glass.medium().add(Disc{{0, 0.2}, 0.1}, 3.0), glass.wavenumber, waves);
  CHECK(fields.tolerance_met());
  const Point point = {0.4, 0.1};
  for (const int k : {0, 17, 40, 63}) {
    const RodOverSubstrate exact(glass, 0.2, 0.1, 2, 1, -0.048 * (k + 1));
    CHECK(std::abs(fields[k].total(point) - exact.total(point)) <= fields[k].error_estimate());
    CHECK(std::abs(fields[k].far_field(1.0) / exact.far_field(1) - 1.0) <= 1e-5);
  }
}

TEST_CASE("so it is where a few of them stand for all, on a wall whose made-up field they share") {
  const Medium medium = Medium()
                            .add_wall(Rectangle::layer(-HUGE_VAL, 0), Wall::hard())
                            .add_wall(Rectangle{{0, 0}, {0.44, 0.22}}, Wall::hard());
  Random random(23);
  std::vector<Incident> waves(60);
  for (Incident& wave : waves) wave = PlaneWave{-random.between(0, half_turn)};
  const Fields all = solve(medium, 2 * half_turn, waves);
  const Fields few = solve(medium, 2 * half_turn, std::span(waves).first(8));
  // Both have one mesh, so they differ by far less than their error.
  const std::array<Point, 1> point = {{{0.66, 0.31}}};
  const std::vector<Complex> mixed = all.total(point);
  CHECK(largest_difference({mixed.begin(), mixed.begin() + 8}, few.total(point)) < 1e-9);
}

TEST_CASE("sources and receivers change places, around parts that cut the layers") {
  for (const unsigned seed : seeds(3)) {
    CAPTURE(seed);
    Random random(seed);
    Substrate substrate = random_substrate(random);
    const double wavelength = 2 * half_turn / substrate.wavenumber;
    // A corner of a metal may have no field of finite energy beside a dielectric.
    for (Substrate::Slab& slab : substrate.slabs) slab.a = std::abs(slab.a);
    Medium medium = substrate.medium();
    add_random_part(medium, wavelength, false, random);
    // One source lies in a part, one may lie on an interface, and one is far away.
    const Point inside = {0.9 * wavelength, -0.02 * wavelength};
    medium.add(Disc{inside, 0.1 * wavelength}, 1.0);
    const std::vector<Point> points = {inside,
                                       {-0.95 * wavelength, 0.2 * wavelength * random.below(2)},
                                       polar_point(30 * wavelength, random.between(0.02, 3))};
    const std::vector<Incident> sources = {PointSource{points[0]}, PointSource{points[1]},
                                           PointSource{points[2]}};
    const double tolerance = random.log_between(1e-6, 1e-3);
    const Fields fields = solve(medium, substrate.wavenumber, sources, {.tolerance = tolerance});
    const std::vector<double> errors = fields.error_estimates();
    WARN(fields.tolerance_met());
    for (std::size_t i = 0; i < 3; ++i) {
      const std::size_t j = (i + 1) % 3;
      // No source's field is larger than 0.3 around the parts.
      CHECK(std::abs(fields[i].total(points[j]) - fields[j].total(points[i])) <=
            0.3 * (errors[i] + errors[j]));
    }
  }
}

TEST_CASE("a mode's power is shared by the modes, the far field and the absorption") {
  for (const unsigned seed : seeds(3)) {
    CAPTURE(seed);
    Random random(seed);
    const Polarization polarization = seed % 2 == 0 ? Polarization::ez : Polarization::hz;
    const double index = random.between(1.2, 1.7);
    const Material substrate = Material::light(index * index, polarization);
    Medium medium = Medium().add_material(Rectangle::layer(-HUGE_VAL, 0), substrate);
    medium.add_material(Rectangle::layer(-random.between(0.2, 0.4), 0),
                        Material::light(random.between(5, 8), polarization));
    add_random_part(medium, 1, false, random);
    constexpr double tolerance = 1e-5;
    const Field field =
        solve(medium, 2 * half_turn, GuidedMode{Side::right, 0}, {.tolerance = tolerance});
    CHECK(field.tolerance_met());
    const double critical = std::acos(1 / index);
    const double below = index * std::get<Complex>(substrate.a.form()).real();
    const double radiated =
        far_power(field, {0, half_turn}) +
        below * far_power(field, {-half_turn, critical - half_turn, -critical, 0});
    double guided = 0;
    for (const GuidedWave& wave : field.guided()) guided += wave.power;
    Medium layers;
    for (int k = 0; k < 2; ++k) {
      layers.add_material(medium.parts()[k].region,
                          {medium.parts()[k].contrast, medium.coefficients()[k]});
    }
    const double fed = solve(layers, 2 * half_turn, GuidedMode{Side::left, 0}, {.tolerance = 1e-10})
                           .flux({{0, -20}, {0, 20}})
                           .value;
    CHECK(std::abs(guided + radiated / fed + field.absorbed_power().value() - 1) <= 30 * tolerance);
  }
}

TEST_CASE("extinction on a stack is the flux that the total field loses") {
  const Medium medium =
      Medium()
          .add_material(Rectangle::layer(-HUGE_VAL, 0), Material::light(2.25, Polarization::hz))
          .add_material(Disc{{0, 0.05}, 0.2}, Material::light({4, 1}, Polarization::hz));
  // From the glass, beyond total reflection.
  const Field field = solve(medium, 2 * half_turn, PlaneWave{0.6}, {.tolerance = 1e-7});
  const CrossSections sections = field.cross_sections().value();
  const double intensity = 1 / 1.5;
  double inflow = 0;
  for (const Segment side : {Segment{{-0.3, -2}, {-0.3, 1}},
                             {{-0.3, 1}, {3, 1}},
                             {{3, 1}, {3, -2}},
                             {{3, -2}, {-0.3, -2}}}) {
    inflow += field.flux(side).value;
  }
  CHECK(std::abs(inflow / intensity / sections.absorption - 1) <= 1e-5);
  const double critical = std::acos(1 / 1.5);
  const double radiated = far_power(field, {0, half_turn}) / intensity +
                          far_power(field, {-half_turn, critical - half_turn, -critical, 0});
  CHECK(std::abs(radiated / sections.scattering - 1) <= 1e-6);
}

TEST_CASE("equal layers are the free space, and a conducting floor is the image problem") {
  for (const unsigned seed : seeds(6)) {
    CAPTURE(seed);
    Random random(seed);
    const double wavenumber = random.between(2, 10);
    const double sign = seed % 3 == 0 ? 0 : (seed % 3 == 1 ? 1 : -1);
    const double lift = 0.1 * random.below(2);
    const Material material = {Complex(random.between(1, 4), 0.3), random.log_between(0.3, 3)};
    const auto triangle = [&](double up) {
      return Polygon{{{-0.3, up * lift}, {0.4, up * lift}, {0.1, up * 0.5}}};
    };
    Medium layered =
        Medium().add(Rectangle::layer(-1, 0.2), 0.0).add_material(triangle(1), material);
    Medium free = Medium().add_material(triangle(1), material);
    if (sign != 0) {
      layered.add_wall(Rectangle::layer(-HUGE_VAL, 0), sign > 0 ? Wall::hard() : Wall::soft());
      free.add_material(triangle(-1), material);
    }
    // The beam is so wide that none of its waves point away from the floor.
    const double angle = -random.between(1.2, 1.9);
    const Beam beam = {20 / wavenumber, {0.2, 0.3}, angle};
    const PhasedArray arriving = {{{1, beam}, {0.5, PlaneWave{-0.3}}}};
    const PhasedArray both = {{{1, beam},
                               {0.5, PlaneWave{-0.3}},
                               {sign, Beam{beam.waist, {0.2, -0.3}, -angle}},
                               {0.5 * sign, PlaneWave{0.3}}}};
    const Field field = solve(layered, wavenumber, arriving, {.tolerance = 1e-6});
    const Field exact = solve(free, wavenumber, both, {.tolerance = 1e-8});
    const std::vector<Point> points = {{0, 0.2}, {0.6, 0.001}, {-0.1, 0.05}, {-9, 0.5}, {1, 14}};
    CHECK(field.tolerance_met());
    CHECK(largest_difference(field.total(points), exact.total(points)) <=
          3 * (field.error_estimate() + 1e-8));
    CHECK(relative_error(flattened(field.total_gradient(points)),
                         flattened(exact.total_gradient(points))) <= 1e-5);
    CHECK(relative_error(field.far_field(std::array{0.1, 1.0, 2.0}),
                         exact.far_field(std::array{0.1, 1.0, 2.0})) <= 1e-5);
  }
}

TEST_CASE("a part of the material that it covers scatters nothing") {
  const Medium medium = Medium()
                            .add(Rectangle::layer(-HUGE_VAL, 0), 1.25)
                            .add(Disc{{0, -1}, 0.5}, 1.25)
                            .add(Rectangle{{1, 0}, {2, 1}}, 0.0);
  const Field field = solve(medium, 5, PlaneWave{-1});
  CHECK(field.tolerance_met());
  CHECK(std::abs(field.scattered(Point{0.1, -0.9})) + std::abs(field.scattered(Point{40, 3})) <=
        1e-14);
}

TEST_CASE("a hollow in a wall has the field of the same hollow in a long block") {
  for (const Wall& wall : {Wall::soft(), Wall::hard(), Wall::impedance({2, 1})}) {
    // The water absorbs so much that the block's ends are not felt.
    const auto solved = [&](double reach) {
      Medium medium = Medium::in_background({Complex(-0.5, 2)});
      medium.add_wall(Rectangle{{-reach, -0.3}, {reach, 0}}, wall)
          .add(Rectangle{{-0.2, -0.3}, {0.1, 0}}, 0.0);
      return solve(medium, 4,
                   std::array<Incident, 2>{PointSource{{0.3, 0.2}}, PointSource{{0, -0.1}}},
                   {.tolerance = 1e-6});
    };
    const std::vector<Point> points = {{-0.1, -0.2}, {0, 0}, {0.4, -0.5}, {0.5, 0}, {0.5, -0.1}};
    CHECK(largest_difference(solved(HUGE_VAL).total(points), solved(4).total(points)) <= 2e-7);
  }
}

TEST_CASE("what cannot arrive or leave is refused with the reason") {
  const Medium soil = Medium().add(Rectangle::layer(-HUGE_VAL, 0), Complex(4, 1));
  const Medium floor = Medium().add_wall(Rectangle::layer(-HUGE_VAL, 0), Wall::hard());
  CHECK_THROWS_WITH(solve(soil, 1, PlaneWave{1}), doctest::Contains("lower half-space absorbs"));
  CHECK_THROWS_WITH(solve(floor, 1, Beam{1, {}, 1}),
                    doctest::Contains("lower half-space is a wall"));
  CHECK_THROWS_WITH(solve(soil, 1, PlaneWave{-1}).far_field(-1), doctest::Contains("no far field"));
  CHECK_THROWS_WITH(solve(soil, 1, PlaneWave{-1}, {.engine = Engine::tree}),
                    doctest::Contains("cannot do a layer"));
  CHECK_THROWS_WITH(Medium().add(Rectangle{{0, -HUGE_VAL}, {HUGE_VAL, 0}}, 1.0),
                    doctest::Contains("paint a step"));
  CHECK_THROWS_WITH(solve(Medium().add(Rectangle::layer(0, 1), Complex(1, -0.1)), 1, PlaneWave{1}),
                    doctest::Contains("passive"));
  CHECK(std::abs(solve(floor, 1, PlaneWave{0}).total(Point{0, 3}) - 2.0) <= 1e-14);
}

TEST_SUITE_END();
