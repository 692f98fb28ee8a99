#include <doctest/doctest.h>

#include "support/scenes.hpp"
#include "support/wall_series.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr Disc unit_disc = {{0, 0}, 1};

/// Holds every output against the series, on the wall too, and says whether the tolerance was met.
bool matches_series(const WallDisc& disc, const Wall& wall, double tolerance, Random& random) {
  Medium medium;
  if (disc.coat_radius > 1) {
    medium.add_material(Disc{{}, disc.coat_radius},
                        {disc.coat_index * disc.coat_index - 1, disc.coat_a});
  }
  medium.add_wall(unit_disc, wall);
  const Field field = solve(medium, disc.wavenumber, PlaneWave{}, {.tolerance = tolerance});
  std::vector<Point> points;
  for (const double radius : {1.0, 1.0, 1 + 1e-9, 1.001, disc.coat_radius * 1.01, 3.0}) {
    points.push_back(polar_point(radius, random.between(0, 7)));
  }
  const std::vector<double> angles = {0, 0.7, 1.5, 2.3, 3.1};
  const ExactOutputs exact = wall_series(disc, points, angles);
  const double derived = 10 * std::max(tolerance, field.error_estimate());
  INFO("κ ", disc.wavenumber, ", tolerance ", tolerance, ", admittance ",
       disc.admittance.value_or(HUGE_VAL).real(), " ", disc.admittance.value_or(0).imag(),
       ", coat ", disc.coat_radius, ", estimate ", field.error_estimate());
  WARN(field.tolerance_met());
  CHECK(largest_difference(field.total(points), exact.total) <= field.error_estimate());
  CHECK(relative_error(flattened(field.total_gradient(points)), flattened(exact.gradient)) <=
        derived);
  CHECK(relative_error(field.far_field(angles), exact.far_field) <= derived);
  const CrossSections sections = field.cross_sections().value();
  CHECK(std::abs(sections.scattering / exact.cross_sections.scattering - 1) <= derived);
  CHECK(std::abs(sections.absorption - exact.cross_sections.absorption) <=
        derived * exact.cross_sections.absorption);
  return field.tolerance_met();
}

}  // namespace

TEST_SUITE_BEGIN("wall");

TEST_CASE("every output of a disc that is a wall is within its estimate") {
  const std::vector<unsigned> all = seeds(100);
  std::size_t met = 0;
  for (const unsigned seed : all) {
    CAPTURE(seed);
    Random random(seed);
    WallDisc disc = {
        random.below(2) == 0 ? random.log_between(0.3, 40) : random.log_between(1e-5, 0.3), {}};
    if (random.below(3) == 0) {
      disc.coat_radius = 1 + random.log_between(1e-4, 0.5);
      disc.coat_index = random.between(0.5, 3);
      disc.coat_a = random.below(2) == 0 ? 1 : random.log_between(0.1, 10);
    }
    const int kind = random.below(4);
    const Complex z = std::polar(random.log_between(1e-4, 1e4), random.between(-1.3, 1.3));
    const std::array walls = {Wall::soft(), Wall::hard(), Wall::impedance(z),
                              Wall::impedance(z, Polarization::hz)};
    disc.admittance = std::array<std::optional<Complex>, 4>{std::nullopt, 0.0, 1.0 / z, z}[kind];
    met += matches_series(disc, walls[kind], random.log_between(1e-10, 1e-2), random) ? 1 : 0;
  }
  CHECK(met >= all.size() * 95 / 100);
}

TEST_CASE("no wall fails where its inside would ring, to twelve digits") {
  Random random(1);
  // The first zeros of J₀, J₁' and J₂', and one that J₁ and J₀' share.
  for (const double wavenumber :
       {2.404825557695773, 1.841183781340659, 3.054236928227140, 3.831705970207512}) {
    CHECK(matches_series({wavenumber, {}}, Wall::conductor(Polarization::ez), 1e-12, random));
    CHECK(matches_series({wavenumber, 0}, Wall::conductor(Polarization::hz), 1e-12, random));
    CHECK(matches_series({wavenumber, Complex(0, 2)}, Wall::impedance({0, -0.5}), 1e-12, random));
  }
}

TEST_CASE("scenes of walls and materials are reciprocal, keep their power, and converge") {
  const std::vector<unsigned> all = seeds(14);
  std::size_t met = 0;
  for (const unsigned seed : all) {
    CAPTURE(seed);
    Random random(seed);
    const Scene scene = random_scene(random);
    const Medium& medium = scene.medium;
    const double wavenumber = scene.wavenumber;
    const double tolerance = random.log_between(1e-6, 1e-2);
    const Point a = polar_point(1, random.between(0, 7));
    const Point b = polar_point(1.3, random.between(0, 7));
    const PlaneWave wave = {random.between(0, 7)};
    const Fields fields =
        solve(medium, wavenumber, std::array<Incident, 3>{wave, PointSource{a}, PointSource{b}},
              {.tolerance = tolerance});
    const Field field = fields[0];
    const double derived = 10 * std::max(tolerance, fields.summary().error_estimate);
    INFO("κ ", wavenumber, ", tolerance ", tolerance, ", estimate ",
         fields.summary().error_estimate);
    WARN(fields.tolerance_met());
    met += fields.tolerance_met() ? 1 : 0;
    CHECK(std::abs(fields[1].total(b) - fields[2].total(a)) <= derived / 10);
    const double extinction = field.cross_sections().value().extinction;
    const double forward = std::sqrt(8 * std::numbers::pi / wavenumber) *
                           std::abs(field.far_field(wave.angle_radians));
    CHECK(std::abs(extinction - extinction_from_far_field(field, wavenumber, wave.angle_radians)) <=
          derived * (extinction + forward));

    // Another mesh, with other orders and stretches, shows the error beside the corners.
    const Field tight = solve(medium, wavenumber, wave, {.tolerance = tolerance / 300});
    std::vector<Point> points = random.points(20, {}, 0.6);
    points.insert(points.end(), scene.near_corners.begin(), scene.near_corners.end());
    CHECK(largest_difference(field.total(points), tight.total(points)) <=
          field.error_estimate() + tight.error_estimate());

    const std::vector<Point> outputs = {a, random.below(2) == 0 ? b : points.back()};
    const Field quick =
        solve(medium, wavenumber, wave,
              {.tolerance = tolerance, .tolerance_at = ToleranceAt::outputs, .points = outputs});
    CHECK(largest_difference(quick.total(outputs), tight.total(outputs)) <=
          quick.error_estimate() + tight.error_estimate());
    CHECK(largest_difference(quick.total(points), tight.total(points)) <=
          quick.error_estimate_anywhere() + tight.error_estimate());
    const std::array angles = {0.0, 1.3, 2.5, 3.8, 5.0};
    CHECK(relative_error(quick.far_field(angles), tight.far_field(angles)) <=
          10 * (quick.error_estimate() + tight.error_estimate()));
  }
  CHECK(met >= all.size() * 9 / 10);
}

TEST_CASE("a metal tends to its impedance, and that to a conductor") {
  const Ellipse rod = {{}, 0.5, 0.3, 0.4};
  const std::array<Point, 2> points = {{{0.8, 0.1}, {-0.2, -0.6}}};
  for (const Polarization polarization : {Polarization::ez, Polarization::hz}) {
    const auto field_of = [&](const Medium& medium) {
      return solve(medium, 4, PlaneWave{1}, {.tolerance = 1e-8}).total(points);
    };
    const auto conductor = field_of(Medium().add_wall(rod, Wall::conductor(polarization)));
    for (const double size : {30.0, 1000.0}) {
      const Complex index = std::polar(size, std::numbers::pi / 4);
      const auto metal =
          field_of(Medium().add_material(rod, Material::light(index * index, polarization)));
      const auto leontovich =
          field_of(Medium().add_wall(rod, Wall::impedance(1.0 / index, polarization)));
      CHECK(largest_difference(metal, conductor) < 3 / size);
      CHECK(largest_difference(metal, conductor) > 0.1 / size);
      CHECK(largest_difference(metal, leontovich) < 3 / (size * size));
    }
  }
}

TEST_CASE("walls that touch or overlap are one wall") {
  const std::array<Point, 2> points = {{{1.2, 0.1}, {-0.2, 0.7}}};
  const auto field_of = [&](const Medium& medium) {
    return solve(medium, 3, PlaneWave{1}, {.tolerance = 1e-6}).total(points);
  };
  const Rectangle whole = {{0, 0}, {1, 0.4}};
  const Rectangle half = {{0, 0}, {0.5, 0.4}};
  for (const Wall& wall : {Wall::soft(), Wall::hard()}) {
    const auto alone = field_of(Medium().add_wall(whole, wall));
    // A hard wall and one whose admittance is tiny are two domains.
    const Wall alike = Wall::impedance(wall.admittance() ? 1e9 : 0);
    CHECK(largest_difference(
              alone, field_of(Medium().add_wall(whole, wall).add_wall(half, alike))) < 2e-6);
    const Wall other = wall.admittance() ? Wall::soft() : Wall::hard();
    CHECK(largest_difference(
              alone,
              field_of(Medium().add_wall(whole, wall).add_wall(Disc{{0.5, 0.2}, 0.1}, other))) <
          2e-6);
  }
  const Medium mixed = Medium().add_wall(whole, Wall::soft()).add_wall(half, Wall::hard());
  const Field field = solve(mixed, 3, PlaneWave{1}, {.tolerance = 1e-6});
  CHECK(field.tolerance_met());
  CHECK(field.cross_sections().value().scattering ==
        doctest::Approx(extinction_from_far_field(field, 3, 1)).epsilon(1e-5));
}

TEST_CASE("soft walls may touch at a tangent, and others are refused there") {
  const auto pair = [](const Wall& wall, double radius) {
    return solve(
        Medium().add_wall(Disc{{-0.5, 0}, radius}, wall).add_wall(Disc{{0.5, 0}, radius}, wall), 6,
        PlaneWave{1}, {.tolerance = 1e-5});
  };
  const Field touching = pair(Wall::soft(), 0.5);
  CHECK(touching.tolerance_met());
  CHECK(std::abs(touching.total(Point{2, 0.3}) -
                 pair(Wall::soft(), 0.5 - 1e-7).total(Point{2, 0.3})) < 2e-5);
  CHECK_THROWS_WITH(pair(Wall::hard(), 0.5), doctest::Contains("touch at a tangent"));
}

TEST_CASE("a polygon may repeat a vertex to within rounding") {
  const auto field_of = [](const Polygon& polygon) {
    return solve(Medium().add_wall(polygon, Wall::hard()), 6, PlaneWave{}, {.tolerance = 1e-4})
        .total(Point{2, 0.3});
  };
  CHECK(std::abs(field_of({{{1, -2e-17}, {0, -0.1}, {0, 0.1}, {1, 2e-17}}}) -
                 field_of({{{1, 0}, {0, -0.1}, {0, 0.1}}})) < 2e-4);
}

TEST_CASE("there is no field within a wall, and a source may lie on one but not in it") {
  const Medium medium = Medium().add_wall(unit_disc, Wall::hard());
  const Point on = polar_point(1, 2);
  const Point away = {2, 1};
  const Fields fields =
      solve(medium, 3, std::array<Incident, 2>{PointSource{on}, PointSource{away}});
  CHECK(fields.tolerance_met());
  CHECK(std::abs(fields[0].total(away) - fields[1].total(on)) < 1e-6);
  CHECK(fields[1].total(Point{0.3, 0.9}) == 0.0);
  CHECK(fields[1].total_gradient(Point{0.3, 0.9}) == Gradient{});
  CHECK_THROWS_WITH(solve(medium, 3, PointSource{{0.5, 0}}), doctest::Contains("within a wall"));
  CHECK_THROWS_WITH(solve(medium, 3, PlaneWave{}, {.engine = Engine::tree}),
                    doctest::Contains("cannot do a wall; use the engine boundary"));
  CHECK_THROWS_AS(Medium()
                      .add_wall(unit_disc, Wall::impedance(2))
                      .add_wall(unit_square, Wall::conductor(Polarization::hz)),
                  InvalidInput);
  CHECK(Medium().add_wall(unit_disc, Wall::impedance(-1)).parts_with_gain().size() == 1);
}

TEST_CASE("hard walls that meet only at a corner are refused at once, unless one is soft") {
  const auto checkers = [](const Wall& second) {
    return Medium()
        .add_wall(Rectangle{{-1, -1}, {0, 0}}, Wall::hard())
        .add_wall(Rectangle{{0, 0}, {1, 1}}, second);
  };
  CHECK_THROWS_WITH_AS(solve(checkers(Wall::hard()), 1, PlaneWave{2}),
                       doctest::Contains("only at a corner"), InvalidInput);
  CHECK(solve(checkers(Wall::soft()), 1, PlaneWave{2}, {.tolerance = 1e-2}).tolerance_met());
}

TEST_SUITE_END();
