#include <doctest/doctest.h>

#include "engines/tree/system.hpp"
#include "numerics/parallel.hpp"
#include "solver/factorization.hpp"
#include "support/trees.hpp"

using namespace lipscat;
using namespace lipscat::detail;
using namespace lipscat::detail::tree;
using namespace lipscat::testing;

namespace {

/// Holds both fast solvers against dense LU, on a right-hand side that is smooth nowhere.
void check_against_dense(const Medium& medium, double wavenumber, const std::vector<Box>& boxes,
                         double strength, int order, double threshold, Random& random) {
  const Options options;
  const Call call(options);
  Mesh mesh{{{-0.5, -0.5}, 1}, order, {}};
  Spectrum flat;
  flat.fill(static_cast<float>(strength));
  for (const Box& box : boxes) mesh.leaves.push_back({box, false, strength, flat});
  const System system(medium, wavenumber, mesh,
                      *find_table(order, order == 4 ? NodeFamily::uniform : NodeFamily::gauss),
                      1e-12);
  const Index n = system.leaves() * system.leaf_unknowns();
  const Matrix right = reshaped(random.values(3 * n), n, 3);
  const auto solve = [&](Method method) {
    std::pair<Matrix, Matrix> result = {right,
                                        Matrix::Zero(system.leaves() * system.leaf_nodes(), 3)};
    factor(method, system, threshold)->solve(result.first, result.second);
    return result;
  };
  // The threshold is in the norm of L², where a leaf counts by its area and a node by its weight.
  const auto norm = [&](Matrix x) {
    for (Index i = 0; i < x.rows(); ++i) {
      x.row(i) *= system.boxes()[i * system.leaves() / x.rows()].size();
    }
    for (Index i = 0; x.rows() != n && i < x.rows(); ++i) {
      x.row(i) *= std::sqrt(system.scheme().weights[i % system.leaf_nodes()]);
    }
    return x.norm();
  };
  const auto exact = solve(Method::dense);
  for (const Method method : {Method::nested, Method::hodlr}) {
    const auto got = solve(method);
    INFO(name(method), " κ ", wavenumber, " threshold ", threshold, " leaves ", boxes.size());
    CHECK(norm(got.first - exact.first) < 10 * threshold * norm(exact.first));
    CHECK(norm(got.second - exact.second) * wavenumber * wavenumber * strength <
          30 * threshold * norm(exact.first));
  }
}

}  // namespace

TEST_SUITE_BEGIN("solver");

TEST_CASE("fast solvers match dense LU on random adaptive trees with empty leaves" *
          doctest::test_suite("long")) {
  Random random(10);
  const Medium medium = Medium::from_contrast(unit_square, lopsided);
  for (const double threshold : {1e-4, 1e-8, 1e-12}) {
    for (const int order : {4, 8}) {
      std::vector<Box> boxes = random_tree(random, 2, order == 4 ? 30 : 8);
      std::erase_if(boxes, [&](const Box&) { return random.below(4) == 0; });
      check_against_dense(medium, random.between(5, 30), boxes, 1.1, order, threshold, random);
    }
  }
}

TEST_CASE("fast solvers match dense LU where the medium vanishes between two bumps") {
  Random random(11);
  const auto bump = [](double x, double y) {
    return std::pow(std::max(0.0, 1 - (x * x + y * y) / 0.04), 4);
  };
  const Medium medium = Medium::from_contrast(unit_square, [&](double x, double y) {
    return bump(x - 0.28, y - 0.1) + bump(x + 0.28, y + 0.2);
  });
  check_against_dense(medium, 25, random_tree(random, 3, 0), 1, 8, 1e-9, random);
}

TEST_CASE("proxies hold from a tiny fraction of a wavelength to hundreds") {
  Random random(12);
  check_against_dense(Medium::from_contrast(unit_square, 1e12), 1e-6, random_tree(random, 3, 20),
                      1e12, 4, 1e-9, random);
  // Specks scattered over 300 wavelengths, each a small tree of its own.
  std::vector<Box> boxes;
  for (const Point place : random.points(60, {0.5, 0.5}, 0.5)) {
    for (int k = 0; k < 4; ++k) boxes.push_back(Box::around(place, 9).child(k));
  }
  check_against_dense(Medium::from_contrast(unit_square, 1.0), 1900, boxes, 1, 4, 1e-9, random);
}

TEST_CASE("the same input and thread count give the same bits") {
  const Medium medium = Medium::from_contrast(unit_square, lopsided).add(Disc{{0.1, 0}, 0.1}, 2.0);
  const std::vector<Point> points = Random(13).points(300, {}, 1);
  for (const Method method : {Method::nested, Method::hodlr}) {
    const auto run = [&] {
      return Solver(medium, 12, {.tolerance = 1e-4, .order = 8, .solver = method, .threads = 3})
          .solve(PlaneWave{1})
          .total(points);
    };
    CHECK(largest_difference(run(), run()) == 0);
  }
}

TEST_CASE("a problem past the memory limit is refused with the estimate") {
  const auto message = [](double wavenumber, const Options& options) -> std::string {
    try {
      const Solver solver(gaussian_medium(), wavenumber, options);
    } catch (const MemoryLimit& error) {
      return error.what();
    }
    return "";
  };
  CHECK(message(40, {.max_memory = 1'000'000}).find("max_memory is 1 MB") != std::string::npos);
  CHECK(message(1e6, {}).find("GB of memory") != std::string::npos);
  CHECK(message(40, {.level = 12}).find("lower the level") != std::string::npos);
  CHECK(message(40, {.solver = Method::dense, .level = 6}).find("use the nested solver") !=
        std::string::npos);
}

TEST_CASE("a pole is refused, and a peak or a removable singularity is not") {
  const auto planned = [](double (*profile)(double)) {
    const auto contrast = [=](double x, double y) { return profile(std::hypot(x - 0.25, y)); };
    return plan(Medium::from_contrast(unit_square, contrast), 3, {.tolerance = 1e-2})
        .summary.leaves;
  };
  CHECK_THROWS_WITH(planned([](double r) { return 1 / std::sqrt(r); }),
                    "contrast grows without bound near (0.25, 0); it must be finite, so cap it");
  CHECK(planned([](double r) { return std::sin(r) / r; }) > 0);
  CHECK(planned([](double r) { return 1 / (r + 2e-3); }) > 0);
}

TEST_CASE("an index in the wrong unit is refused before it is meshed") {
  int calls = 0;
  const auto progress = [&](const Progress&) { return ++calls < 100; };
  CHECK_THROWS_WITH(
      plan(Medium::from_contrast(unit_square, 1500.0 * 1500), 50, {.progress = progress}),
      doctest::Contains("8 wavelengths across, and its index reaches 1500"));
}

TEST_SUITE_END();
