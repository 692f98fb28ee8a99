#include <doctest/doctest.h>

#include "support/differences.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr Rectangle map_region = {{-0.5, -0.3}, {0.5, 0.4}};

Samples random_map(Random& random, Interpolation interpolation, double strength) {
  Samples map = {7, 12, random.values(84), interpolation};
  for (Complex& value : map.values) {
    value = strength * Complex(value.real(), std::abs(value.imag()) / 4);
  }
  return map;
}

}  // namespace

TEST_SUITE_BEGIN("grid");

TEST_CASE("a map's derivative matches finite differences, and its adjoint the dot product") {
  Random random(60);
  const std::array<Incident, 3> incident = {PlaneWave{1}, PointSource{{0.8, 0.1}},
                                            Beam{0.4, {}, 2}};
  const std::array receivers = {Point{0.8, 0.1}, Point{-0.56, 0}, Point{30, -40}, Point{0, 0.9}};
  for (const Interpolation interpolation : {Interpolation::pixels, Interpolation::cubic}) {
    const Samples map = random_map(random, interpolation, 0.4);
    const Medium bath = Medium::in_background(
        Material::light({2, interpolation == Interpolation::cubic ? 0.3 : 0}, Polarization::ez));
    MapSolver solver(Medium(bath).add(map_region, map), 9, incident, {.tolerance = 1e-5});
    const Sensitivity derivative = solver.sensitivity(receivers);
    const std::vector<Complex> change = random.values(map.values.size());
    const std::vector<Complex> weights = random.values(incident.size() * receivers.size());
    const std::vector<Complex> response = derivative.apply(change);
    const double size = std::sqrt(inner(response, response).real());
    CHECK(std::abs(inner(weights, response) - inner(derivative.adjoint(weights), change)) <
          1e-5 * size);

    const auto at_receivers = [&](std::span<const Complex> contrast) {
      solver.update(contrast);
      return solver.fields().scattered(receivers);
    };
    const std::vector<Complex> difference =
        central_difference(at_receivers, map.values, change, 0.02);
    CHECK(largest_difference(difference, response) < 1e-4 * size);
    CHECK(derivative.apply(change) == response);
  }
}

TEST_CASE("a changed map keeps the promise, however far it changes") {
  Random random(61);
  const std::vector<Point> points = random.points(20, {}, 0.7);
  Samples map = {7, 12, std::vector<Complex>(84)};
  MapSolver solver(Medium::from_contrast(map_region, map), 10,
                   std::array<Incident, 1>{PlaneWave{1}}, {.tolerance = 1e-4});
  const MapSolver first = solver;
  // Each is a block of one value, which the boundary engine can do.
  const Rectangle block = {{-0.25, -0.1}, {0.25, 0.4}};
  for (const Complex value :
       {Complex(0.5), {0.52, 0.01}, {4, 0.2}, {3.9, 0.2}, {1e-3, 0}, {0, 0}}) {
    for (std::size_t i = 0; i < map.values.size(); ++i) {
      map.values[i] = i / 12 >= 2 && i % 12 >= 3 && i % 12 < 9 ? value : 0;
    }
    solver.update(map.values);
    const Field exact =
        solve(Medium::from_contrast(block, value), 10, PlaneWave{1}, {.tolerance = 1e-8});
    INFO("value ", value.real());
    CHECK(solver.fields().tolerance_met());
    CHECK(largest_difference(solver.fields().total(points), exact.total(points)) <=
          solver.fields()[0].error_estimate());
  }
  CHECK(first.fields()[0].scattered(points[0]) == 0.0);
}

TEST_CASE("a map solver refuses what it cannot do, and is unchanged by a failed update") {
  const std::array<Incident, 1> wave = {PlaneWave{}};
  const Medium map = Medium::from_contrast(map_region, Samples{1, 2, {0.5, 0.2}});
  CHECK_THROWS_WITH(MapSolver(gaussian_medium(), 5, wave), doctest::Contains("is not a map"));
  CHECK_THROWS_WITH(MapSolver(map, 5, wave, {.engine = Engine::tree}),
                    doctest::Contains("engine is tree"));
  CHECK_THROWS_WITH(MapSolver(map, 5, {}), doctest::Contains("at least one"));
  MapSolver solver(map, 5, wave, {.tolerance = 1e-3, .max_memory = 200'000'000});
  const Complex before = solver.fields()[0].total({1, 1});
  CHECK_THROWS_WITH(solver.update(std::vector<Complex>(3)),
                    "contrast has 3 values; it needs 2, one for each cell");
  CHECK_THROWS_WITH(solver.update(std::vector<Complex>{1, NAN}),
                    doctest::Contains("row 0, column 1"));
  CHECK_THROWS_AS(solver.update(std::vector<Complex>{1e7, 1}), MemoryLimit);
  CHECK(solver.fields()[0].total({1, 1}) == before);
}

TEST_SUITE_END();
