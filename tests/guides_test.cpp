#include <doctest/doctest.h>

#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr double unit_wave = 2 * std::numbers::pi;

std::vector<Incident> all_modes_of(const Medium& medium) {
  std::vector<Incident> fields;
  for (const Mode& mode : modes(medium, unit_wave)) {
    fields.emplace_back(GuidedMode{mode.side, mode.number});
  }
  return fields;
}

}  // namespace

TEST_SUITE_BEGIN("guides");

TEST_CASE("a slab has the modes of its transverse resonance, and no others") {
  for (const unsigned seed : seeds(200)) {
    CAPTURE(seed);
    Random random(seed);
    const double square = random.between(1.1, 13);
    const double width = random.log_between(1e-3, 5);
    const double a = random.below(2) == 0 ? 1 : 1 / square;
    const Medium medium = Medium().add_material(Rectangle::layer(0, width), {square - 1, a});
    const std::vector<Mode> found = modes(medium, unit_wave);
    REQUIRE(found.size() == 2 * std::ceil(2 * width * std::sqrt(square - 1)));
    for (const Mode& mode : found) {
      const double inside = std::sqrt(square - std::norm(mode.index));
      const double phase = unit_wave * inside * width -
                           2 * std::atan(std::sqrt(std::norm(mode.index) - 1) / (a * inside));
      CHECK(std::abs(phase - mode.number * unit_wave / 2) <= 1e-8);
    }
    // The highest peak of the last mode is 1.
    const Mode& last = found.back();
    const double inside = unit_wave * std::sqrt(square - std::norm(last.index));
    const Point peak = {0, width / 2 + last.number * unit_wave / 4 / inside};
    CHECK(std::abs(
              incident_field(GuidedMode{last.side, last.number}, medium, unit_wave, {&peak, 1})[0] -
              1.0) <= 1e-8);
  }
}

TEST_CASE("a metal guides its plasmon, and a thin film two") {
  const Complex metal = {-18, 0.5};
  const Material silver = Material::light(metal, Polarization::hz);
  const std::vector<Mode> one =
      modes(Medium().add_material(Rectangle::layer(-HUGE_VAL, 0), silver), unit_wave);
  REQUIRE(one.size() == 2);
  CHECK(std::abs(one[0].index - std::sqrt(metal / (metal + 1.0))) <= 1e-14);
  for (const double width : {1e-4, 1e-2, 0.3}) {
    const std::vector<Mode> two =
        modes(Medium().add_material(Rectangle::layer(0, width), silver), unit_wave);
    REQUIRE(two.size() == 4);
    for (const int n : {0, 1}) {
      const Complex inside = std::sqrt(two[n].index * two[n].index - metal);
      const Complex ratio = std::pow(std::tanh(unit_wave * inside * width / 2.0), n == 0 ? -1 : 1);
      CHECK(std::abs(inside * ratio / metal / std::sqrt(two[n].index * two[n].index - 1.0) + 1.0) <=
            1e-7);
    }
  }
}

TEST_CASE("equal guides have independent modes at any distance") {
  for (const double apart : {0.3, 1.0, 2.0, 2.5, 8.0, 100.0}) {
    CAPTURE(apart);
    const Medium medium = Medium()
                              .add(Rectangle::layer(0, 0.125), 8.0)
                              .add(Rectangle::layer(apart, apart + 0.125), 8.0);
    REQUIRE(modes(medium, unit_wave).size() == 4);
    // A source's guided power does not depend on which mixtures stand for the modes.
    const auto guided_by = [](const Medium& guides) {
      double sum = 0;
      for (const GuidedWave& wave : solve(guides, unit_wave, PointSource{{0, 0.06}}).guided()) {
        sum += wave.power;
      }
      return sum;
    };
    CHECK(std::abs(guided_by(medium) / guided_by(Medium().add(Rectangle::layer(0, 0.125), 8.0)) -
                   1) <= 1e-9 + 5 * std::exp(-13 * apart));
  }
}

TEST_CASE("leads that go straight on are the layer, and turned they are the same") {
  const Material glass = Material::light(6, Polarization::hz);
  const auto solved = [&](const Medium& guide, Point middle, Side from) {
    return solve(Medium(guide).add_material(Disc{middle, 0.15}, glass), unit_wave,
                 GuidedMode{from, 0}, {.tolerance = 1e-5});
  };
  const Field layer =
      solved(Medium().add_material(Rectangle::layer(-0.1, 0.1), glass), {0.1, 0.3}, Side::left);
  const Field turned =
      solved(Medium().add_material(Rectangle{{-0.1, -HUGE_VAL}, {0.1, HUGE_VAL}}, glass),
             {0.3, 0.1}, Side::bottom);
  const double allowed = layer.error_estimate() + turned.error_estimate();
  CHECK(turned.tolerance_met());
  for (const Point point : {Point{0.2, 0.05}, Point{-0.4, 0.5}, Point{6, 3}}) {
    CHECK(std::abs(layer.total(point) - turned.total(Point{point.y, point.x})) <= allowed);
  }
  for (const int side : {0, 1}) {
    CHECK(std::abs(layer.guided()[side].amplitude - turned.guided()[side].amplitude) <= allowed);
  }
  const std::vector<double> angles = {0.02, 0.8, 1.5, 2.5, 3.1, 4.5};
  std::vector<double> mirrored = angles;
  for (double& angle : mirrored) angle = unit_wave / 4 - angle;
  CHECK(relative_error(turned.far_field(mirrored), layer.far_field(angles)) <= 1e-4);
}

TEST_CASE("the scattering matrix of random leads is symmetric, and a box accounts for its loss") {
  for (const unsigned seed : seeds(3)) {
    CAPTURE(seed);
    Random random(seed);
    const Polarization polarization = random.below(2) == 0 ? Polarization::ez : Polarization::hz;
    const Material core = Material::light(random.between(4, 7), polarization);
    Medium medium;
    const bool on_glass = random.below(2) == 0;
    if (on_glass) {
      medium.add_material(Rectangle::layer(-HUGE_VAL, 0), Material::light(2, polarization));
    }
    medium.add_material(Rectangle{{-HUGE_VAL, 0}, {0.1, random.between(0.18, 0.22)}}, core);
    medium.add_material(random.below(2) == 0
                            ? Rectangle{{random.between(0, 0.3), 0}, {HUGE_VAL, 0.3}}
                            : Rectangle{{-0.1, 0.1}, {0.1, HUGE_VAL}},
                        core);
    std::vector<Incident> fed = all_modes_of(medium);
    const Fields fields = solve(medium, unit_wave, fed, {.tolerance = 1e-5});
    WARN(fields.tolerance_met());
    const std::vector<double> errors = fields.error_estimates();
    const double allowed = 10 * std::max(1e-5, *std::max_element(errors.begin(), errors.end()));
    const std::vector<Complex> matrix = fields.scattering_matrix();
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      CHECK(std::abs(matrix[i] - matrix[i % fed.size() * fed.size() + i / fed.size()]) <= allowed);
    }
    double outflow = 0;
    for (const Segment side : {Segment{{0.5, -0.2}, {0.5, 0.4}},
                               {{0.5, 0.4}, {-0.3, 0.4}},
                               {{-0.3, 0.4}, {-0.3, -0.2}},
                               {{-0.3, -0.2}, {0.5, -0.2}}}) {
      outflow += fields[0].flux(side).value;
    }
    CHECK(std::abs(outflow) <= allowed);
  }
}

TEST_CASE("a plane wave feeds a lead as the lead's mode radiates") {
  const Medium medium = Medium()
                            .add(Rectangle::layer(-HUGE_VAL, 0), 1.0)
                            .add(Rectangle{{-HUGE_VAL, 0}, {0, 0.2}}, 4.0);
  const Field fed = solve(medium, unit_wave, GuidedMode{}, {.tolerance = 1e-4});
  const Field lit = solve(medium, unit_wave, PlaneWave{-2}, {.tolerance = 1e-4});
  CHECK(lit.tolerance_met());
  // By reciprocity, the power is |F|² λ over that of the mode.
  const GuidedWave wave = lit.guided()[0];
  const double of_mode = wave.power / std::norm(wave.amplitude);
  CHECK(std::abs(std::norm(fed.far_field(unit_wave / 2 - 2)) / of_mode - wave.power) <=
        1e-3 * wave.power);
  CHECK_THROWS_WITH(lit.far_field(1), doctest::Contains("no far field"));
}

TEST_CASE("a mode near its cut-off is right, or is said not to be") {
  for (const double excess : {0.3, 0.02, 1e-6}) {
    CAPTURE(excess);
    const double width = 0.5 * (1 + excess);
    const Medium duct = Medium()
                            .add_wall(Rectangle::layer(-HUGE_VAL, 0), Wall::soft())
                            .add_wall(Rectangle::layer(width, HUGE_VAL), Wall::soft())
                            .add(Disc{{0, 0.2}, 0.1}, 1.0);
    const Field field = solve(duct, unit_wave, GuidedMode{}, {.tolerance = 1e-4});
    CHECK((field.tolerance_met() || (excess < 0.01 && field.summary().limit == Limit::cutoff)));
    CHECK(std::abs(field.guided()[0].power + field.guided()[1].power - 1) <=
          10 * field.error_estimate());
  }
}

TEST_CASE(
    "plates guide their own modes in the open, and a half-infinite pair reflects as Weinstein "
    "found") {
  for (const double gap : {0.3, 0.7, 1.2}) {
    const Medium plates = Medium()
                              .add_wall(Rectangle::layer(-0.01, 0), Wall::hard())
                              .add_wall(Rectangle::layer(gap, gap + 0.01), Wall::hard());
    const std::vector<Mode> found = modes(plates, unit_wave);
    REQUIRE(found.size() == 2 * std::ceil(2 * gap));
    for (const Mode& mode : found) {
      CHECK(std::abs(mode.index - std::sqrt(1 - std::pow(mode.number / (2 * gap), 2))) <= 1e-13);
    }
  }
  // Plates without thickness reflect exp(-κ gap / 2) of the plane mode.
  // These are so thin that they change that by about 1e-4.
  constexpr double gap = 0.3;
  constexpr double thickness = 1e-5;
  Medium horn;
  for (const double y : {-thickness, gap}) {
    horn.add_wall(Rectangle{{-HUGE_VAL, y}, {0, y + thickness}}, Wall::hard());
  }
  const Field field = solve(horn, unit_wave, GuidedMode{},
                            {.tolerance = 1e-3, .tolerance_at = ToleranceAt::outputs});
  CHECK(field.tolerance_met());
  CHECK(std::abs(std::abs(field.guided()[0].amplitude) - std::exp(-unit_wave * gap / 2)) <= 1e-3);
}

TEST_CASE("a mode that does not exist is refused with those that do") {
  const Medium slab = Medium().add(Rectangle::layer(0, 0.1), 3.0);
  CHECK_THROWS_WITH(solve(slab, unit_wave, GuidedMode{Side::left, 1}),
                    doctest::Contains("from the right there is 0 (index 1."));
  CHECK_THROWS_WITH(solve(Medium().add(Disc{{}, 1}, 1.0), 1, GuidedMode{}),
                    doctest::Contains("needs layers or leads"));
  CHECK_THROWS_WITH(
      solve(slab, unit_wave, std::array<Incident, 1>{GuidedMode{}}).scattering_matrix(),
      doctest::Contains("one field for each"));
}

TEST_SUITE_END();
