// The elements engine, held against the boundary engine. Those two share no discretization.
#include <doctest/doctest.h>

#include <map>

#include "api/checks.hpp"
#include "medium/plane.hpp"
#include "support/blocks.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

/// The error of each output, on the scale of the tolerance.
using OutputErrors = std::map<std::string, double>;

/// Those of `points` that are a twentieth of the scene's size away from all corners and sources.
std::vector<Point> clear_points(const BlockScene& scene, std::vector<Point> points) {
  std::vector<Point> rough = scene.corners;
  for (const Point corner : scene.corners) {
    for (const double height : {-0.3, -0.2, -0.1, 0.0}) rough.push_back({corner.x, height});
    for (const Point other : scene.corners) rough.push_back({corner.x, other.y});
  }
  if (const auto* source = std::get_if<PointSource>(&scene.incident)) {
    rough.push_back(source->position);
  }
  std::erase_if(points, [&](Point point) {
    return std::any_of(rough.begin(), rough.end(), [&](Point other) {
      return std::hypot(std::remainder(point.x - other.x, scene.medium.period().value_or(HUGE_VAL)),
                        point.y - other.y) < 0.04;
    });
  });
  return points;
}

OutputErrors errors_of(const Field& found, const Field& exact, const BlockScene& scene,
                       const Options& options) {
  const auto problem = detail::checked_problem(scene.medium, scene.wavenumber, options);
  const double size = problem->scale_of(scene.incident).size;
  OutputErrors errors = {
      {"field",
       largest_difference(found.total(options.points), exact.total(options.points)) / size}};
  const std::vector<Point> clear = clear_points(scene, options.points);
  const std::vector<Complex> slopes = flattened(exact.total_gradient(clear));
  const double steepest = std::max(scene.wavenumber * size,
                                   largest_difference(slopes, std::vector<Complex>(slopes.size())));
  errors["gradient"] =
      largest_difference(flattened(found.total_gradient(clear)), slopes) / steepest / 10;
  const auto note = [&](const char* output, double error) {
    errors[output] = std::max(errors[output], error);
  };
  const auto relative = [](double value, double truth) {
    return std::abs(value - truth) / (std::abs(truth) + 1e-7) / 10;
  };
  if (scene.surroundings == Surroundings::open || scene.surroundings == Surroundings::stack) {
    const std::array angles = {0.3, 0.8, 1.3, 1.8, 2.3, 2.8};
    const std::vector<Complex> far = exact.far_field(angles);
    note("far field", largest_difference(found.far_field(angles), far) /
                          (largest_difference(far, std::vector<Complex>(6)) + 1e-5) / 10);
  }
  if (const std::optional<CrossSections> truth = exact.cross_sections()) {
    const CrossSections own = found.cross_sections().value_or(CrossSections{});
    note("scattering", relative(own.scattering, truth->scattering));
    note("absorption", relative(own.absorption, truth->absorption));
  }
  if (const std::optional<double> truth = exact.absorbed_power()) {
    note("absorbed power", relative(found.absorbed_power().value_or(NAN), *truth));
  }
  const auto waves = std::pair(found.guided(), exact.guided());
  for (std::size_t k = 0; k < waves.second.size(); ++k) {
    note("guided power", std::abs(waves.first.at(k).power - waves.second[k].power) /
                             std::max(1.0, waves.second[k].power) / 10);
  }
  const auto orders = std::pair(found.orders(), exact.orders());
  for (std::size_t k = 0; k < orders.second.size(); ++k) {
    note("order", std::abs(orders.first.at(k).amplitude - orders.second[k].amplitude));
  }
  if (const std::optional<PowerShares> truth = exact.power_shares()) {
    note("absorptance",
         std::abs(found.power_shares().value_or(PowerShares{}).absorptance - truth->absorptance) /
             10);
  }
  return errors;
}

}  // namespace

TEST_SUITE_BEGIN("elements");

TEST_CASE("random rectangles in random surroundings keep the promise for every output") {
  for (const unsigned seed : seeds(2 * kinds_of_surroundings)) {
    CAPTURE(seed);
    Random random(seed);
    // Many corners are slow to resolve everywhere.
    const bool is_anywhere = seed / kinds_of_surroundings % 2 == 0;
    const BlockScene scene = random_blocks(
        random, static_cast<Surroundings>(seed % kinds_of_surroundings), is_anywhere ? 1 : 3);
    Options options = {.expected = {scene.incident}, .engine = Engine::elements};
    options.tolerance = random.log_between(is_anywhere ? 1e-4 : 1e-7, 1e-2);
    options.tolerance_at = is_anywhere ? ToleranceAt::anywhere : ToleranceAt::outputs;
    options.points = random.points(is_anywhere ? 40 : 4, {}, 0.8);
    options.points.push_back(
        random.near({0, 1}, scene.surroundings == Surroundings::leads ? 1 : 8));
    for (std::size_t k = 0; k < scene.corners.size() && is_anywhere; ++k) {
      options.points.insert(
          options.points.end(),
          {scene.corners[k], random.near(scene.corners[k], random.log_between(1e-7, 0.03))});
    }
    // The boundary engine is slow where leads scatter a field along all of their length.
    if (scene.surroundings == Surroundings::leads) {
      options.tolerance = std::sqrt(1e-2 * options.tolerance);
    }
    Options reference = options;
    reference.engine = Engine::boundary;
    reference.tolerance = options.tolerance / 30;
    const Field found = solve(scene.medium, scene.wavenumber, scene.incident, options);
    const Field exact = solve(scene.medium, scene.wavenumber, scene.incident, reference);
    CHECK(found.tolerance_met());
    for (const auto& entry : errors_of(found, exact, scene, options)) {
      INFO(entry.first);
      CHECK(entry.second <= found.error_estimate() + exact.error_estimate());
    }
  }
}

TEST_CASE("overlapping maps of both coefficients equal their pixels as rectangles") {
  Random random(3);
  Medium maps;
  Medium blocks;
  for (const Rectangle region :
       {Rectangle{{-0.3, -0.2}, {0.1, 0.1}}, Rectangle{{-0.1, -0.1}, {0.3, 0.2}}}) {
    const Samples contrast = {1, 2, {random.between(0, 1), {random.between(0, 1), 0.2}}};
    const Samples a = {1, 2, {random.between(0.6, 1), random.between(1, 1.5)}};
    maps.add_material(region, {contrast, a});
    const double middle = (region.lower.x + region.upper.x) / 2;
    blocks.add_material(Rectangle{region.lower, {middle, region.upper.y}},
                        {contrast.values[0], a.values[0]});
    blocks.add_material(Rectangle{{middle, region.lower.y}, region.upper},
                        {contrast.values[1], a.values[1]});
  }
  Options options = {.tolerance = 1e-5};
  options.tolerance_at = ToleranceAt::outputs;
  options.points = {{0, 0.03}, {0.5, 0.1}, {-30, 4}};
  const PointSource source = {{-0.22, -0.03}};
  const Field found = solve(maps, 5, source, options);
  const Field exact = solve(blocks, 5, source, {.tolerance = 1e-7, .engine = Engine::boundary});
  CHECK((found.summary().engine == Engine::elements && found.tolerance_met()));
  // The source's field on the parts is about a tenth.
  CHECK(largest_difference(found.total(options.points), exact.total(options.points)) <
        found.error_estimate() / 10);
}

TEST_CASE("a graded layer that fills its period is the limit of thin layers") {
  const auto permittivity = [](double /*x*/, double y) {
    return Complex(2 + 3 * y + std::sin(9 * y), 0.1);
  };
  const auto reflectance_of = [&](int count) {
    Medium stack;
    for (int k = 0; k < count; ++k) {
      stack.add_material(
          Rectangle::layer(0.4 * k / count, 0.4 * (k + 1) / count),
          Material::light(permittivity(0, 0.4 * (k + 0.5) / count), Polarization::hz));
    }
    return solve(stack, 6, PlaneWave{-1}, {.tolerance = 1e-10})
        .power_shares()
        .value_or(PowerShares{})
        .reflectance;
  };
  Medium graded;
  graded.set_period(0.7);
  graded.add_material(Rectangle{{0, 0}, {0.7, 0.4}},
                      {[&](double x, double y) { return permittivity(x, y) - 1.0; },
                       [&](double x, double y) { return 1.0 / permittivity(x, y); }});
  const Field field = solve(graded, 6, PlaneWave{-1}, {.tolerance = 1e-8});
  const PowerShares shares = field.power_shares().value_or(PowerShares{});
  CHECK(field.tolerance_met());
  CHECK(std::abs(shares.reflectance - (4 * reflectance_of(200) - reflectance_of(100)) / 3) < 1e-7);
  CHECK(std::abs(shares.reflectance + shares.transmittance + shares.absorptance - 1) < 1e-7);
}

TEST_CASE("a formula's steps along the axes are found, and a curved one is refused") {
  const auto step = [](double x, double y) { return x > 0.123 && y < 0.2 ? 1.5 : 0.0; };
  const Options options = {.tolerance = 1e-5, .engine = Engine::elements};
  const std::vector<Point> points = Random(4).points(20, {}, 0.7);
  const Field found = solve(Medium::from_contrast(unit_square, step), 4, PlaneWave{1}, options);
  const Field exact = solve(Medium::from_contrast(Rectangle{{0.123, -0.5}, {0.5, 0.2}}, 1.5), 4,
                            PlaneWave{1}, {.tolerance = 1e-8, .engine = Engine::boundary});
  CHECK(found.tolerance_met());
  CHECK(largest_difference(found.total(points), exact.total(points)) <= found.error_estimate());
  const auto disc = [](double x, double y) { return std::hypot(x, y) < 0.3 ? 1.5 : 0.0; };
  CHECK_THROWS_WITH(solve(Medium::from_contrast(unit_square, disc), 4, PlaneWave{1}, options),
                    doctest::Contains("the nearest that it can do is a map of pixels"));
}

TEST_CASE("the gradient keeps its digits on the lines through a corner, where cells are thinnest" *
          doctest::test_suite("long")) {
  for (const Wall& wall : {Wall::soft(), Wall::hard()}) {
    const Medium corner = Medium()
                              .add_wall(Rectangle::layer(-HUGE_VAL, 0), wall)
                              .add_wall(Rectangle{{0, 0}, {0.2, 0.1}}, wall);
    const std::array points = {Point{0, 0.3}, Point{0.2, 0.25}, Point{-0.2, 0.1}, Point{0, 0.11}};
    const Field found =
        solve(corner, 1, PlaneWave{-1}, {.tolerance = 1e-7, .engine = Engine::elements});
    const Field exact =
        solve(corner, 1, PlaneWave{-1}, {.tolerance = 1e-9, .engine = Engine::boundary});
    CHECK(found.tolerance_met());
    CHECK(largest_difference(found.total(points), exact.total(points)) < 1e-7);
    CHECK(largest_difference(flattened(found.total_gradient(points)),
                             flattened(exact.total_gradient(points))) < 1e-6);
  }
}

TEST_CASE(
    "a faint speck in a formula keeps the digits of its far field, and sin(r)/r has a value") {
  const auto speck = [](double x, double y) {
    return std::abs(x - 0.14) < 0.01 && std::abs(y + 0.3) < 0.02 ? 1e-9 : 0.0;
  };
  const Options options = {.tolerance = 1e-4, .engine = Engine::elements};
  const Field faint = solve(Medium::from_contrast(unit_square, speck), 2, PlaneWave{}, options);
  // Born's approximation, straight ahead.
  CHECK(std::abs(faint.far_field(0)) ==
        doctest::Approx(4 * 8e-13 / std::sqrt(16 * std::numbers::pi)).epsilon(1e-3).scale(0));
  const auto sinc = [](double x, double y) {
    return std::sin(std::hypot(x, y)) / std::hypot(x, y);
  };
  CHECK(solve(Medium::from_contrast(unit_square, sinc), 2, PlaneWave{}, options).tolerance_met());
}

TEST_CASE("a block keeps its digits beside a side under a long wave, and far from the origin") {
  const auto block_at = [](double x) {
    return Medium().add_material(Rectangle{{x - 0.5, -0.3}, {x + 0.5, 0.3}},
                                 Material::sound(1.3, 2));
  };
  for (const auto& [wavenumber, shift] : {std::pair(1e-3, 0.0), {8, 1e5}}) {
    const Field found = solve(block_at(shift), wavenumber, PlaneWave{1},
                              {.tolerance = 1e-5, .engine = Engine::elements});
    const Field exact = solve(block_at(0), wavenumber, PlaneWave{1},
                              {.tolerance = 1e-8, .engine = Engine::boundary});
    CHECK(found.tolerance_met());
    const Complex phase = std::polar(1.0, wavenumber * std::cos(1) * shift);
    const Complex slope =
        flattened(found.total_gradient(std::array{Point{shift + 0.25, -0.299}}))[0];
    CHECK(std::abs(slope / phase -
                   flattened(exact.total_gradient(std::array{Point{0.25, -0.299}}))[0]) <
          10 * found.error_estimate() * wavenumber);
  }
}

TEST_CASE("a source on a jump of a, and a wall's surface wave, take no more than two attempts") {
  const Medium halves =
      Medium().add_material(Rectangle{{0, -0.3}, {0.3, 0.3}}, Material::sound(1.2, 1.5));
  const Medium wall =
      Medium().add_wall(Rectangle{{0, -0.2}, {0.4, 0}}, Wall::impedance({0.001, 0.1}));
  for (const auto& [medium, source] : {std::pair(halves, Point{0, 0}), {wall, {0.2, 0.3}}}) {
    const Field found =
        solve(medium, 8, PointSource{source}, {.tolerance = 1e-5, .engine = Engine::elements});
    const Field exact =
        solve(medium, 8, PointSource{source}, {.tolerance = 1e-7, .engine = Engine::boundary});
    const std::array points = {Point{0.1, 0.01}, Point{-0.2, 0.1}};
    CHECK((found.tolerance_met() && found.summary().factorizations <= 2));
    // The source's field on the parts is about a tenth.
    CHECK(largest_difference(found.total(points), exact.total(points)) <
          found.error_estimate() / 10);
  }
}

TEST_CASE("a source meets the tolerance where nothing scatters it") {
  const Medium empty = Medium::from_contrast(unit_square, Samples{1, 2, {0.0, 0.0}});
  const Field held =
      solve(empty, 3, PointSource{{0.1, 0.2}}, {.tolerance = 1e-4, .engine = Engine::elements});
  CHECK(held.tolerance_met());
  CHECK(std::abs(held.scattered({0.4, 0.9})) < 1e-5);
  const Medium hidden =
      Medium().add_wall(Rectangle::layer(-0.3, -0.1), Wall::hard()).add(Disc{{0, 0.2}, 0.1}, 1.0);
  CHECK(solve(hidden, 2, PointSource{{0.3, -0.5}}, {.tolerance = 1e-3}).tolerance_met());
}

TEST_SUITE_END();
