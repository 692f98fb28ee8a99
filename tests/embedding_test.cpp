#include <doctest/doctest.h>

#include <atomic>
#include <future>
#include <numeric>
#include <thread>

#include "support/samples.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif

using namespace lipscat;
using namespace lipscat::testing;

namespace {

constexpr double wavenumber = 10;
constexpr Point receiver = {0.5, 0.2};
Options quick() { return {.tolerance = 1e-4, .order = 8}; }

bool is_right(const Solver& solver, double angle) {
  const Complex exact =
      RadialSolution(gaussian_profile(), wavenumber, PlaneWave{angle}).total(receiver).first;
  return std::abs(solver.solve(PlaneWave{angle}).total(receiver) - exact) < 1e-4;
}

Complex dot(std::span<const Complex> a, std::span<const Complex> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), Complex(), std::plus(),
                            [](Complex x, Complex y) { return std::conj(x) * y; });
}

}  // namespace

TEST_SUITE_BEGIN("embedding");

TEST_CASE("the matrix, the density and a user's right-hand side agree") {
  const Solver solver(Medium::from_contrast(unit_square, lopsided).add(Disc{{0.3, 0.3}, 0.1}, 2.0),
                      6, {.tolerance = 1e-8, .order = 8, .level = 2});
  const std::vector<Point> nodes = solver.nodes();
  const std::size_t n = nodes.size();
  std::vector<std::size_t> all(n);
  std::iota(all.begin(), all.end(), 0);
  const std::vector<Complex> matrix = solver.block(all, all);
  CHECK(std::abs(solver.entry(700, 3) - matrix[700 * n + 3]) < 1e-15);
  const std::vector<Complex> right = Random(30).values(n);
  const std::vector<Complex> solution = solver.solve_density(right);
  std::vector<Complex> product(n);
  for (std::size_t i = 0; i < n; ++i) {
    product[i] = std::inner_product(solution.begin(), solution.end(), &matrix[i * n], Complex());
  }
  CHECK(largest_difference(product, right) < 1e-8);

  const Field field = solver.solve(PlaneWave{1});
  const std::vector<Complex> density = field.density();
  const std::vector<Complex> green = incident_field(PointSource{{2, 1}}, 6, nodes);
  const std::vector<double> weights = solver.weights();
  Complex scattered = 0;
  for (std::size_t i = 0; i < n; ++i) scattered += weights[i] * green[i] * density[i];
  CHECK(std::abs(scattered - field.scattered({2, 1})) < 1e-7);
  CHECK_THROWS_AS(solver.entry(n, 0), InvalidInput);
}

TEST_CASE("the derivative matches finite differences, and its adjoint the dot product") {
  const auto change = [](double x, double y) {
    return Complex(std::sin(3 * x), 0.5 * y) * std::exp(-4 * x * x);
  };
  const std::vector<Incident> incident = {PlaneWave{0.3}, PointSource{{-1.2, 0.4}}};
  // Far away, beside the medium, and inside it.
  const std::vector<Point> receivers = {{1, 0}, {0.2, -0.51}, {0.07, 0.11}};
  const auto solver_at = [&](double step) {
    const auto contrast = [=](double x, double y) { return lopsided(x, y) + step * change(x, y); };
    return Solver(Medium::from_contrast(unit_square, contrast), 6,
                  {.tolerance = 1e-11, .order = 12, .level = 2});
  };
  const Solver solver = solver_at(0);
  const Sensitivity sensitivity = solver.sensitivity(solver.solve(incident), receivers);
  std::vector<Complex> direction;
  for (const Point node : solver.nodes()) direction.push_back(change(node.x, node.y));
  constexpr double step = 1e-4;
  std::vector<Complex> difference = solver_at(step).solve(incident).total(receivers);
  const std::vector<Complex> behind = solver_at(-step).solve(incident).total(receivers);
  for (std::size_t i = 0; i < difference.size(); ++i) {
    difference[i] = (difference[i] - behind[i]) / (2 * step);
  }
  CHECK(largest_difference(sensitivity.apply(direction), difference) < 1e-7);

  const std::vector<Complex> residual = Random(31).values(6);
  CHECK(std::abs(dot(residual, sensitivity.apply(direction)) /
                     dot(sensitivity.adjoint(residual), direction) -
                 1.0) < 1e-12);
}

TEST_CASE("a custom field gives what the plane wave does") {
  const auto wave = [](Complex factor) {
    return [factor](std::span<const Point> points, std::span<Complex> values) {
      for (std::size_t i = 0; i < points.size(); ++i) {
        values[i] = factor * std::polar(1.0, wavenumber * points[i].y);
      }
    };
  };
  const Solver solver(gaussian_medium(), wavenumber, quick());
  const Field custom = solver.solve(CustomField{wave(1), {wave(0), wave({0, wavenumber})}});
  const auto [value, gradient] =
      RadialSolution(gaussian_profile(), wavenumber, PlaneWave::from_degrees(90)).total(receiver);
  CHECK(std::abs(custom.total(receiver) - value) < 1e-4);
  CHECK(largest_difference(custom.total_gradient(receiver), gradient) < 1e-3);
  CHECK_FALSE(custom.cross_sections());
  CHECK_THROWS_AS(solver.solve(CustomField{wave(1)}).total_gradient(receiver), InvalidInput);
  CHECK_THROWS_AS(solver.solve(PointSource{receiver}).total(receiver), InvalidInput);
}

TEST_CASE("a medium without contrast scatters nothing") {
  const Field field = Solver(Medium::from_contrast(unit_square, 0.0), 5).solve(PlaneWave{});
  CHECK(field.scattered({0.1, 0.2}) == 0.0);
  CHECK(field.far_field(1) == 0.0);
  CHECK(field.tolerance_met());
}

TEST_CASE("relaxed fields own up to their looser tolerance") {
  const auto bump = [](auto x, auto y) { return 1.5 * std::exp(-160 * (x * x + y * y)); };
  const Medium& medium = Medium().add(unit_square, bump);
  const Fields fields = Solver(medium, wavenumber, quick()).solve({PlaneWave{}});
  CHECK(fields.relaxed(1e-9).tolerance_met());
  CHECK_FALSE(fields.relaxed(1e-2).tolerance_met());
  CHECK(fields.relaxed(1e-2).error_estimates()[0] == 1e-2);
}

TEST_CASE("empty lists give empty results") {
  const Solver solver(gaussian_medium(), wavenumber, quick());
  const Fields none = solver.solve(std::span<const Incident>());
  CHECK(none.density().empty());
  CHECK(none.total({&receiver, 1}).empty());
  CHECK(solver.sensitivity(solver.solve({PlaneWave{}, PlaneWave{1}}), {})
            .apply(std::vector<Complex>(solver.summary().nodes))
            .empty());
}

TEST_CASE("eight solvers at once, and concurrent solves on one") {
  const Solver shared(gaussian_medium(), wavenumber, quick());
  std::vector<std::future<bool>> results(8);
  for (int i = 0; i < 8; ++i) {
    results[i] = std::async(std::launch::async, [&, i] {
      return is_right(shared, i) && is_right(Solver(gaussian_medium(), wavenumber, quick()), i);
    });
  }
  for (auto& result : results) CHECK(result.get());
}

#ifdef _OPENMP
TEST_CASE("the host's OpenMP regions and thread count are respected") {
  const int before = omp_get_max_threads();
  omp_set_num_threads(3);
  Options options = quick();
  options.threads = 2;
  int right = 0;
#pragma omp parallel reduction(+ : right)
  right += is_right(Solver(gaussian_medium(), wavenumber, options), omp_get_thread_num()) ? 1 : 0;
  CHECK(right == 3);
  CHECK(is_right(Solver(gaussian_medium(), wavenumber, options), 0));
  CHECK(omp_get_max_threads() == 3);
  omp_set_num_threads(before);
}
#endif

TEST_CASE("progress comes on the calling thread, and can cancel at any point") {
  Options options = quick();
  int calls = 0;
  int allowed = INT_MAX;
  std::atomic<bool> elsewhere = false;
  options.progress = [&, caller = std::this_thread::get_id()](const Progress& progress) {
    if (std::this_thread::get_id() != caller) elsewhere = true;
    if (progress.phase.empty()) FAIL_CHECK("a phase has no name");
    return ++calls <= allowed;
  };
  CHECK(is_right(Solver(gaussian_medium(), wavenumber, options), 0));
  CHECK_FALSE(elsewhere);
  for (const int stop : {0, calls / 20, calls / 5, calls / 3}) {
    calls = 0;
    allowed = stop;
    CHECK_THROWS_AS(Solver(gaussian_medium(), wavenumber, options), Cancelled);
  }
}

TEST_CASE("a callback's exception reaches the caller from any thread") {
  struct Mine {};
  Options options = quick();
  options.threads = 4;
  for (const int allowed : {0, 500, 50'000}) {
    std::atomic<int> calls = 0;
    const auto contrast = [&](double x, double y) {
      return ++calls > allowed ? throw Mine() : lopsided(x, y);
    };
    CHECK_THROWS_AS(Solver(Medium::from_contrast(unit_square, contrast), wavenumber, options),
                    Mine);
  }
}

TEST_CASE("options name the field, its value and the range") {
  Options options;
  CHECK_THROWS_WITH(options.set("tolerance", "0.5"),
                    "tolerance is 0.5; it must be from 1e-12 to 1e-2");
  CHECK(options.tolerance == 1e-6);
  options.set("max_memory", "1.5 GiB");
  CHECK(options.max_memory == 1610612736);
  CHECK_THROWS_AS(options.set("max_memory", "lots"), InvalidInput);
  CHECK_THROWS_AS(Solver(gaussian_medium(), NAN), InvalidInput);
}

TEST_CASE("each engine can be cancelled, passes on exceptions, and runs in a host's threads") {
  const Medium smooth = gaussian_medium();
  const Medium map = Medium::from_contrast(unit_square, Samples{2, 2, {0.5, 0.2, 0.1, {0.3, 0.1}}});
  const Medium shapes =
      Medium()
          .add_material(Rectangle{{0, 0}, {1, 0.5}}, Material::light(2, Polarization::hz))
          .add_wall(Disc{{0, 0}, 0.3}, Wall::soft());
  const Medium grating = Medium::from_contrast(Disc{{0, 0}, 0.3}, 1.0).set_period(1);
  const std::vector<Point> points = Random(4).points(50, {}, 1);
  for (const auto& each : {std::pair(Engine::grid, &smooth),
                           {Engine::grid, &map},
                           {Engine::boundary, &shapes},
                           {Engine::boundary, &grating}}) {
    const auto run = [&](const std::function<bool(const Progress&)>& progress) {
      const Field field =
          solve(*each.second, 6, PlaneWave{1},
                {.tolerance = 1e-2, .threads = 1, .progress = progress, .engine = each.first});
      return flattened(field.total_gradient(points));
    };
    int calls = 0;
    const std::vector<Complex> alone = run([&](const Progress&) { return ++calls > 0; });
    for (int left : {1, calls / 3, 2 * calls / 3}) {
      CHECK_THROWS_AS(run([&](const Progress&) { return --left > 0; }), Cancelled);
    }
    CHECK_THROWS_AS(run([](const Progress& p) {
                      return p.phase != "solve" ? true : throw std::domain_error("");
                    }),
                    std::domain_error);
    std::vector<std::vector<Complex>> results(8);
    std::vector<std::thread> threads;
    threads.reserve(results.size());
    for (auto& result : results) threads.emplace_back([&] { result = run({}); });
    for (std::thread& thread : threads) thread.join();
    for (const auto& result : results) CHECK(largest_difference(result, alone) == 0);
  }
}

TEST_SUITE_END();
