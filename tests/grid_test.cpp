#include <doctest/doctest.h>

#include "engines/grid/layout.hpp"
#include "engines/grid/precedents.hpp"
#include "numerics/text.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

/// Holds the grid against the tree at a tighter tolerance, in all that they give.
void check_against_tree(const Medium& medium, double wavenumber, std::span<const Incident> incident,
                        std::span<const Point> points, double tolerance) {
  const Fields grid =
      solve(medium, wavenumber, incident,
            {.tolerance = tolerance, .max_memory = 500'000'000, .engine = Engine::grid});
  const Fields tree =
      solve(medium, wavenumber, incident, {.tolerance = tolerance / 5, .engine = Engine::tree});
  CHECK(grid.tolerance_met());
  for (std::size_t j = 0; j < incident.size(); ++j) {
    INFO("field ", j, " unknowns ", grid.summary().unknowns);
    // A source's field is about a tenth as large as a plane wave.
    const double size = std::holds_alternative<PlaneWave>(incident[j]) ? 1 : 0.15;
    CHECK(largest_difference(grid[j].scattered(points), tree[j].scattered(points)) <=
          size * (grid[j].error_estimate() + tree[j].error_estimate()));
    const auto slopes = [&](const Fields& fields) {
      return flattened(fields[j].scattered_gradient(points));
    };
    CHECK(largest_difference(slopes(grid), slopes(tree)) <= 10 * tolerance * size * wavenumber);
  }
  const CrossSections ours = grid[0].cross_sections().value();
  const CrossSections theirs = tree[0].cross_sections().value();
  CHECK(std::abs(ours.scattering - theirs.scattering) +
            std::abs(ours.absorption - theirs.absorption) <=
        10 * tolerance * theirs.extinction);
}

}  // namespace

TEST_SUITE_BEGIN("grid");

TEST_CASE("the grid keeps its promise on a smooth medium, at any tolerance") {
  Random random(40);
  std::vector<Point> points = random.points(12, {}, 0.25);
  for (const Point point : random.points(8, {}, 0.8)) points.push_back(point);
  for (const auto& [height, wavenumber] :
       {std::pair(Complex(1.5), 40.0), {{-3, 0.4}, 25}, {8, 30}, {1e-5, 10}, {2, 0.1}}) {
    const RadialSolution exact(gaussian_profile(height), wavenumber, PlaneWave{1});
    for (const double tolerance : {1e-2, 1e-5, 1e-10}) {
      const Field field = solve(gaussian_medium(height), wavenumber, PlaneWave{1},
                                {.tolerance = tolerance, .engine = Engine::grid});
      const Errors errors = compare(field, exact, points);
      const std::string label =
          detail::text("height ", height.real(), " κ ", wavenumber, " tolerance ", tolerance);
      INFO(label);
      CHECK(field.tolerance_met());
      CHECK(errors.total <= field.error_estimate() + 2e-12);
      // The series itself has twelve digits of the incident field, and fewer of a weak scattered
      // one.
      CHECK(errors.derived <=
            10 * tolerance + 1e-11 / std::abs(height * wavenumber * wavenumber / 100.0));
    }
  }
}

TEST_CASE("many fields that start from earlier ones each keep the promise") {
  for (const unsigned seed : seeds(6)) {
    Random random(4700 + seed);
    // Only without loss do the earlier fields serve backward in time as well.
    const Complex height = {random.between(-2, 6), seed % 2 == 0 ? 0 : random.between(0, 1)};
    const double wavenumber = random.between(1, 25);
    const double tolerance = std::pow(10, -random.between(2, 9));
    std::vector<Incident> fields(16 + random.below(60));
    for (Incident& field : fields) {
      const double angle = random.between(0, 7);
      field = PlaneWave{angle};
      if (random.below(2) == 0) field = PointSource{polar_point(2, angle)};
    }
    fields[9] = fields[2];
    const Fields all = Solver(gaussian_medium(height), wavenumber,
                              {.tolerance = tolerance, .engine = Engine::grid})
                           .solve(fields);
    INFO("seed ", seed);
    CHECK(all.tolerance_met());
    const std::vector<Point> points = random.points(8, {}, 0.3);
    for (const std::size_t j : {std::size_t{9}, fields.size() / 2, fields.size() - 1}) {
      const Errors errors =
          compare(all[j], RadialSolution(gaussian_profile(height), wavenumber, fields[j]), points);
      CHECK(errors.total <= all[j].error_estimate());
      CHECK(errors.derived <= 10 * tolerance);
    }
  }
}

TEST_CASE("a few solved fields give any other, and half as many do without loss") {
  const auto misfit_after = [](Complex height, int solved) {
    const auto problem = std::make_shared<detail::Problem>(
        detail::Problem{gaussian_medium(height), 20, {.engine = Engine::grid}});
    const std::shared_ptr<const detail::grid::Profile> profile = detail::grid::survey(*problem);
    const detail::grid::Level level(
        *problem, *profile, detail::grid::Layout(*problem, *profile, profile->first_step).coarse,
        nullptr);
    std::vector<Incident> waves(100);
    for (int k = 0; k < 100; ++k) {
      waves[k] = PlaneWave{std::numbers::phi * 2 * std::numbers::pi * k};
    }
    detail::grid::Precedents precedents(level, waves, 1e-6);
    const auto some = std::span(waves).first(solved);
    precedents.add(
        detail::first_indices(solved), some,
        level.solve(level.incident(some), detail::RealVector::Constant(solved, 1e-11), nullptr, 200)
            .solution);
    return precedents.misfits().maxCoeff();
  };
  const double lossless = misfit_after(1.5, 18);
  CHECK(lossless < 1e-6);
  CHECK(misfit_after({1.5, 0.1}, 18) > 100 * lossless);
  CHECK(misfit_after({1.5, 0.1}, 36) < 1e-6);
}

TEST_CASE("the grid and the tree agree on random smooth media") {
  Random random(41);
  for (int trial = 0; trial < 3; ++trial) {
    const std::vector<Point> centres = random.points(3, {}, 0.3);
    const std::vector<Complex> heights = random.values(3);
    const Medium medium =
        Medium::from_contrast(Rectangle{{-1, -0.8}, {1, 0.8}}, [=](double x, double y) {
          Complex sum = 0;
          for (int k = 0; k < 3; ++k) {
            sum +=
                Complex(2 * heights[k].real(), std::abs(heights[k].imag()) / 3) *
                std::exp(-50 * std::pow(x - centres[k].x, 2) - 90 * std::pow(y - centres[k].y, 2));
          }
          return sum;
        });
    check_against_tree(medium, random.between(5, 25),
                       std::array<Incident, 2>{PlaneWave{2}, PointSource{{1.1, 0.3}}},
                       random.points(40, {}, 1), 1e-5);
  }
}

TEST_CASE("the grid and the tree agree on random maps, at pixel corners and with a source inside") {
  Random random(42);
  for (const Interpolation interpolation : {Interpolation::pixels, Interpolation::cubic}) {
    Samples map = {4, 8, random.values(32), interpolation};
    for (Complex& value : map.values) value = {0.6 * value.real(), 0.1 * std::abs(value.imag())};
    std::vector<Point> points = random.points(20, {}, 0.7);
    for (int k = 0; k < 10; ++k) {
      points.push_back({-0.5 + random.below(9) / 8.0, -0.25 + random.below(5) / 8.0});
    }
    const Medium medium = Medium::from_contrast(Rectangle{{-0.5, -0.25}, {0.5, 0.25}}, map);
    check_against_tree(medium, 12, std::array<Incident, 1>{PlaneWave{0.3}}, points, 1e-5);
    for (const double away : {1e-4, 4e-3, 0.015}) points.push_back({0.07 + away, 0.11 - away / 2});
    check_against_tree(medium, 8,
                       std::array<Incident, 2>{PlaneWave{0.3}, PointSource{{0.07, 0.11}}}, points,
                       1e-3);
  }
}

TEST_CASE("the edges of a weak map need no finer grid than its waves do") {
  const Medium medium = Medium::from_contrast(unit_square, Samples{2, 2, {0.05, 0.1, 0, 0.05}});
  const std::vector<Point> points = {{0, 0}, {0.01, 0.2}, {0.5, 0.5}, {-0.3, -0.005}};
  check_against_tree(medium, 30, std::array<Incident, 1>{PlaneWave{0.3}}, points, 1e-4);
  const Options options = {.tolerance = 1e-4, .engine = Engine::grid};
  CHECK(solve(medium, 30, PlaneWave{0.3}, options).summary().factorizations == 1);
}

TEST_CASE("a map's grid does not grow finer as the wave grows longer") {
  const Medium map = Medium::from_contrast(unit_square, Samples{2, 2, {0.5, 1.0, 2.0, {1, 0.3}}});
  const auto solved = [&](double wavenumber, Engine engine) {
    return solve(map, wavenumber, PlaneWave{1}, {.tolerance = 1e-4, .engine = engine});
  };
  const Field found = solved(1e-6, Engine::grid);
  const std::array angles = {0.3};
  const std::vector<Complex> exact = solved(1e-6, Engine::tree).far_field(angles);
  CHECK(found.tolerance_met());
  CHECK(found.summary().unknowns <= solved(0.1, Engine::grid).summary().unknowns);
  CHECK(largest_difference(found.far_field(angles), exact) < 1e-3 * std::abs(exact[0]));
}

TEST_CASE("the estimate allows for a resonance that magnifies the residual of plain iterations") {
  constexpr int cells = 24;
  Samples disc = {cells, cells, {}};
  for (int n = 0; n < cells * cells; ++n) {
    const int row = n / cells;
    disc.values.emplace_back(std::hypot(n % cells - 11.5, row - 11.5) < 9.6 ? 3.06 : 0);
  }
  const Medium medium = Medium::from_contrast(unit_square, disc);
  const std::vector<Point> points = Random(44).points(200, {}, 0.5);
  for (const double wavenumber : {8.2, 8.4, 8.6, 8.8}) {
    const auto to = [&](double tolerance) {
      return solve(medium, wavenumber, PlaneWave{1},
                   {.tolerance = tolerance, .engine = Engine::grid});
    };
    // The tight solve is preconditioned, and its grid is three times as fine.
    const Field loose = to(3e-3);
    CHECK(largest_difference(loose.total(points), to(1e-4).total(points)) <=
          loose.error_estimate() / 2);
  }
}

TEST_CASE("the estimate allows for a resonance that magnifies the faint rim which is left out") {
  const std::vector<Point> points = Random(45).points(200, {}, 0.5);
  // A strong ring, on its way through its lowest resonances.
  const Medium ring = Medium::from_contrast(unit_square, [](double x, double y) {
    return 10 * std::exp(-std::pow((x * x + y * y - 0.05) / 0.02, 2));
  });
  for (int step = 0; step < 12; ++step) {
    const auto to = [&](double tolerance) {
      return solve(ring, 3 + 0.7 * step, PlaneWave{1},
                   {.tolerance = tolerance, .engine = Engine::grid});
    };
    const Field loose = to(1e-5);
    CHECK(loose.tolerance_met());
    CHECK(largest_difference(loose.total(points), to(1e-9).total(points)) <=
          loose.error_estimate());
  }
}

TEST_CASE("the tree's estimate allows for the faint leaves that it leaves out") {
  Random random(46);
  const std::vector<Point> points = random.points(300, {}, 0.5);
  for (int trial = 0; trial < 6; ++trial) {
    const double width = 0.13 + 0.012 * trial;
    const Medium bump = Medium::from_contrast(unit_square, [=](double x, double y) {
      return -1.6 * std::exp(-std::pow((x * x + 1.2 * y * y) / (width * width), 2));
    });
    const Field tree = solve(bump, 15, PlaneWave{1}, {.tolerance = 1e-3, .engine = Engine::tree});
    const Field grid = solve(bump, 15, PlaneWave{1}, {.tolerance = 1e-7, .engine = Engine::grid});
    CHECK(largest_difference(tree.total(points), grid.total(points)) <= tree.error_estimate());
  }
}

TEST_CASE("the grid finds a narrow feature, or says that it cannot do it") {
  const Point c = Random(43).near({}, 0.4);
  const Medium medium = Medium::from_contrast(unit_square, [=](double x, double y) {
    return std::hypot(x - c.x, y - c.y) < 1e-3 ? 100.0 : 0.0;
  });
  CHECK_THROWS_WITH(solve(medium, 10, PlaneWave{}, {.engine = Engine::grid}),
                    doctest::Contains("finds the medium too rough"));
}

TEST_SUITE_END();
