// The derivatives of a map on the elements, in surroundings of every kind.
#include <doctest/doctest.h>

#include "support/blocks.hpp"
#include "support/differences.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr Rectangle design_region = {{-0.2, -0.1}, {0.1, 0.3}};
constexpr std::size_t design_rows = 3;
constexpr std::size_t design_columns = 2;
constexpr std::size_t design_cells = design_rows * design_columns;

/// What `coefficient_sensitivity` differentiates.
std::vector<Complex> readings_of(const Fields& fields, std::span<const Point> receivers) {
  std::vector<Complex> all;
  for (std::size_t j = 0; j < fields.size(); ++j) {
    const Field field = fields[j];
    for (const Complex value : field.total(receivers)) all.push_back(value);
    for (const GuidedWave& wave : field.guided()) all.push_back(wave.amplitude);
    for (const DiffractedOrder& order : field.orders()) all.push_back(order.amplitude);
  }
  return all;
}

/// A map of one material.
Medium with_design(Medium medium) {
  return medium.add(design_region,
                    Samples{design_rows, design_columns, std::vector<Complex>(design_cells, 0.5)});
}

}  // namespace

TEST_SUITE_BEGIN("elements");

TEST_CASE(
    "derivatives for both coefficients match differences, and their adjoints the dot product") {
  for (const unsigned seed : seeds(kinds_of_surroundings)) {
    CAPTURE(seed);
    Random random(seed);
    const BlockScene scene =
        random_surroundings(random, static_cast<Surroundings>(seed % kinds_of_surroundings));
    const bool has_leads = scene.surroundings == Surroundings::leads;
    const std::array<Incident, 2> incident = {
        has_leads ? GuidedMode{Side::left, 0} : Incident(PlaneWave{-1}),
        scene.medium.period() ? PlaneWave{-2.5} : Incident(PointSource{{0.3, 0.45}})};
    const std::vector<Point> receivers = {{-0.35, 0.4}, {0.25, 0.1}, {0.5, has_leads ? 1.0 : 6.0}};
    Options options = {.tolerance = 1e-4, .engine = Engine::elements};
    options.tolerance_at = ToleranceAt::outputs;
    options.points = receivers;
    MapSolver solver(with_design(scene.medium), scene.wavenumber, incident, options);

    std::vector<Complex> values(2 * design_cells);
    for (Complex& value : values) value = random.between(0.7, 1.5);
    const auto readings_at = [&](std::span<const Complex> own) {
      solver.update_coefficients(own.first(design_cells), own.last(design_cells));
      return readings_of(solver.fields(), receivers);
    };
    readings_at(values);
    const Sensitivity derivative = solver.coefficient_sensitivity(receivers);
    const std::vector<Complex> change = random.values(values.size());
    const std::vector<Complex> response = derivative.apply(change);
    const std::vector<Complex> weights = random.values(response.size());
    const double size = std::sqrt(inner(response, response).real());
    CHECK(std::abs(inner(weights, response) - inner(derivative.adjoint(weights), change)) <
          1e-5 * size);
    CHECK(largest_difference(central_difference(readings_at, values, change, 0.02), response) <
          1e-3 * size);
  }
}

TEST_CASE("a source in a cell and a receiver give the same derivative when they swap places") {
  const auto derivative = [](Point source, Point receiver) {
    Options options = {.tolerance = 1e-4, .engine = Engine::elements};
    options.tolerance_at = ToleranceAt::outputs;
    options.points = {receiver};
    const std::array<Incident, 1> incident = {PointSource{source}};
    return MapSolver(with_design({}), 5, incident, options)
        .coefficient_sensitivity(options.points)
        .apply(Random(1).values(2 * design_cells))[0];
  };
  const Complex outward = derivative({0.02, 0.21}, {0.7, 0.5});
  CHECK(std::abs(outward - derivative({0.7, 0.5}, {0.02, 0.21})) < 1e-3 * std::abs(outward));
}

TEST_CASE("the elements and the grid give a map the same derivative for its contrast") {
  Random random(7);
  const std::array<Incident, 2> incident = {PlaneWave{1}, PointSource{{0.5, 0.1}}};
  const std::array receivers = {Point{0.6, 0.3}, Point{-20, 7}};
  const Samples map = {design_rows, design_columns, random.values(design_cells)};
  const Medium medium = Medium::from_contrast(design_region, map);
  const MapSolver released(medium, 6, incident, {.tolerance = 1e-5});
  const MapSolver asked(medium, 6, incident, {.tolerance = 1e-5, .engine = Engine::elements});
  CHECK(released.fields().summary().engine == Engine::grid);
  CHECK(asked.fields().summary().engine == Engine::elements);
  const std::vector<Complex> change = random.values(design_cells);
  CHECK(relative_error(asked.sensitivity(receivers).apply(change),
                       released.sensitivity(receivers).apply(change)) < 2e-4);
  CHECK_THROWS_WITH(released.coefficient_sensitivity(receivers),
                    doctest::Contains("set the engine to elements"));
}

TEST_CASE("a map solver on the elements is unchanged by coefficients that it refuses") {
  const std::array<Incident, 1> wave = {PlaneWave{}};
  MapSolver solver(with_design({}), 5, wave, {.tolerance = 1e-3, .engine = Engine::elements});
  const Complex before = solver.fields()[0].total({1, 1});
  const std::vector<Complex> ones(design_cells, 1);
  CHECK_THROWS_WITH(solver.update_coefficients(ones, std::span(ones).first(2)),
                    "b has 2 values; it needs 6, one for each cell");
  CHECK_THROWS_WITH(solver.update_coefficients(std::vector<Complex>(design_cells), ones),
                    doctest::Contains("a must not be 0"));
  CHECK_THROWS_WITH(solver.update_coefficients(std::vector<Complex>{1, -1, -1, 1, 1, 1}, ones),
                    doctest::Contains("without finite energy"));
  CHECK(solver.fields()[0].total({1, 1}) == before);
}

TEST_SUITE_END();
