#include <doctest/doctest.h>
#include <lipscat/lipscat.h>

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

TEST_CASE("the C interface turns failures into statuses") {
  lipscat_medium* medium = nullptr;
  lipscat_solver* solver = nullptr;
  REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
  const std::array<double, 3> disc = {0, 0, 0.1};
  CHECK(lipscat_medium_add_constant(medium, LIPSCAT_RECTANGLE, 3, disc.data(), 1, 0) ==
        LIPSCAT_INVALID_INPUT);
  CHECK(std::string(lipscat_last_error()) == "count is 3; this shape needs 4 parameters");
  CHECK(lipscat_solver_create(nullptr, 1, nullptr, &solver) == LIPSCAT_INVALID_INPUT);
  REQUIRE(lipscat_medium_add_constant(medium, LIPSCAT_DISC, 3, disc.data(), 1, 0) == LIPSCAT_OK);

  // A caller built when the struct ended after the tolerance.
  lipscat_options options{};
  options.size = offsetof(lipscat_options, settings);
  options.tolerance = 1e-3;
  options.settings = "max_memory=1";
  REQUIRE(lipscat_solver_create(medium, 1, &options, &solver) == LIPSCAT_OK);
  lipscat_solver_destroy(solver);
  options.size = sizeof options;
  CHECK(lipscat_solver_create(medium, 1, &options, &solver) == LIPSCAT_MEMORY_LIMIT);

  // A caller built for a later release, who sets a new member.
  struct {
    lipscat_options known;
    double added;
  } later = {{}, 1};
  later.known.size = sizeof later;
  CHECK(lipscat_solver_create(medium, 1, &later.known, &solver) == LIPSCAT_INVALID_INPUT);

  const lipscat_function failing = [](void*, size_t, const double*, double*) { return 7; };
  REQUIRE(lipscat_medium_add_function(medium, LIPSCAT_DISC, 3, disc.data(), failing, nullptr) ==
          LIPSCAT_OK);
  CHECK(lipscat_solver_create(medium, 1, nullptr, &solver) == LIPSCAT_CALLBACK_FAILED);
  lipscat_medium_destroy(medium);
}

TEST_CASE("each engine can be cancelled, passes on exceptions, and runs in a host's threads") {
  const Medium smooth = gaussian_medium();
  const Medium map = Medium::from_contrast(unit_square, Samples{2, 2, {0.5, 0.2, 0.1, {0.3, 0.1}}});
  const Medium shapes =
      Medium()
          .add_material(Rectangle{{0, 0}, {1, 0.5}}, Material::light(2, Polarization::hz))
          .add_wall(Disc{{0, 0}, 0.3}, Wall::soft());
  const std::vector<Point> points = Random(4).points(50, {}, 1);
  for (const auto& each :
       {std::pair(Engine::grid, &smooth), {Engine::grid, &map}, {Engine::boundary, &shapes}}) {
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

TEST_CASE("the C interface solves in one call, with materials, beams and arrays") {
  const std::array<double, 3> disc = {0, 0, 0.3};
  const std::array<Complex, 3> numbers = {2.0, Complex(5, 1), 1.0};
  const auto number = [&](int i) { return reinterpret_cast<const double*>(&numbers[i]); };
  lipscat_medium* medium = nullptr;
  REQUIRE(lipscat_medium_create_in_light(number(0), LIPSCAT_HZ, number(2), &medium) == LIPSCAT_OK);
  REQUIRE(lipscat_medium_add_light(medium, LIPSCAT_DISC, 3, disc.data(), number(1), LIPSCAT_HZ,
                                   number(2)) == LIPSCAT_OK);
  double waist = 0.4;
  const std::array<lipscat_incident, 2> elements = {
      {{LIPSCAT_BEAM, 0.5, {0.1, 0}, nullptr, {}, &waist},
       {LIPSCAT_POINT_SOURCE, 0, {1, 1}, nullptr, {}, nullptr}}};
  lipscat_array array = {2, elements.data(), number(0)};
  const lipscat_incident incident = {LIPSCAT_PHASED_ARRAY, 0, {}, nullptr, {}, &array};
  lipscat_fields* fields = nullptr;
  REQUIRE(lipscat_solve_medium(medium, 4, 1, &incident, nullptr, &fields) == LIPSCAT_OK);

  const Medium same = Medium::in_background(Material::light(2, Polarization::hz))
                          .add_material(Disc{{}, 0.3}, Material::light({5, 1}, Polarization::hz));
  const Field field = solve(
      same, 4,
      PhasedArray{{{numbers[0], Beam{waist, {0.1, 0}, 0.5}}, {numbers[1], PointSource{{1, 1}}}}});
  Complex value;
  CHECK(lipscat_fields_total(fields, 1, disc.data() + 1, reinterpret_cast<double*>(&value)) ==
        LIPSCAT_OK);
  CHECK(value == field.total({0, 0.3}));
  lipscat_summary summary{};
  summary.size = sizeof summary;
  CHECK(lipscat_fields_summary(fields, &summary) == LIPSCAT_OK);
  CHECK((summary.engine == LIPSCAT_BOUNDARY && summary.unknowns == field.summary().unknowns &&
         summary.factorizations > 0));
  CHECK(lipscat_plan(medium, 4, nullptr, &summary, 0, nullptr) == LIPSCAT_OK);
  CHECK(summary.factorizations == 0);
  std::array<lipscat_engine_forecast, 2> forecasts{};
  std::size_t count = 0;
  CHECK(lipscat_forecast(medium, 4, nullptr, forecasts.size(), forecasts.data(), &count) ==
        LIPSCAT_OK);
  CHECK((count == 3 && forecasts[0].refusal[0] == 0 && forecasts[1].refusal[0] != 0));
  lipscat_fields* relaxed = nullptr;
  int met = 1;
  REQUIRE(lipscat_fields_relaxed(fields, 1e-2, &relaxed) == LIPSCAT_OK);
  CHECK((lipscat_fields_tolerance_met(relaxed, &met) == LIPSCAT_OK && met == 0));
  lipscat_fields_destroy(relaxed);
  lipscat_fields_destroy(fields);
  lipscat_medium_destroy(medium);
}

TEST_CASE("the C interface has walls and curves, and holds the tolerance at points") {
  std::vector<double> circle;
  for (int k = 0; k < 6; ++k) {
    const Point point = testing::polar_point(1, std::numbers::pi * k / 3);
    circle.insert(circle.end(), {point.x, point.y});
  }
  const std::vector<double> rounded = {1, -1, -1, 1, -1, 1, 1, -1, 1};
  const std::array point = {1.5, 0.3};
  const std::array z = {2.0, 0.5};
  const Complex exact =
      solve(Medium().add_wall(Disc{{}, 1}, Wall::impedance({2, 0.5}, Polarization::hz)), 2,
            PlaneWave{})
          .total(Point{1.5, 0.3});
  for (const auto& [shape, parameters] :
       {std::pair{LIPSCAT_CURVE, circle}, {LIPSCAT_ROUNDED, rounded}, {LIPSCAT_SPLINE, circle}}) {
    lipscat_options options{};
    options.size = sizeof options;
    options.settings = "tolerance_at=outputs";
    options.point_count = 1;
    options.points = point.data();
    const lipscat_incident wave{};
    lipscat_medium* medium = nullptr;
    lipscat_fields* fields = nullptr;
    std::array<double, 2> value{};
    std::array<double, 2> errors{};
    REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
    REQUIRE(lipscat_medium_add_wall(medium, shape, parameters.size(), parameters.data(),
                                    LIPSCAT_IMPEDANCE, z.data(), LIPSCAT_HZ) == LIPSCAT_OK);
    REQUIRE(lipscat_solve_medium(medium, 2, 1, &wave, &options, &fields) == LIPSCAT_OK);
    lipscat_fields_total(fields, 1, point.data(), value.data());
    lipscat_fields_error_estimates(fields, errors.data());
    lipscat_fields_error_estimates_anywhere(fields, &errors[1]);
    // A spline through six points is a circle only to a few parts in a thousand.
    CHECK(std::abs(Complex(value[0], value[1]) - exact) < (shape == LIPSCAT_SPLINE ? 1e-2 : 2e-6));
    CHECK(errors[0] <= std::min(errors[1], 1e-6));
    lipscat_fields_destroy(fields);
    lipscat_medium_destroy(medium);
  }
}

TEST_CASE("the C interface gives what the C++ one does") {
  const std::array<double, 4> square = {-0.5, -0.5, 0.5, 0.5};
  const std::vector<Complex> cells = {1, {0.5, 0.2}, 2, 0.3};
  const auto doubles = [](auto& values) { return reinterpret_cast<double*>(values.data()); };
  lipscat_options options{};
  options.size = sizeof options;
  options.settings = "order=8 level=1";
  lipscat_incident wave{};
  wave.angle_radians = 1;
  lipscat_medium* medium = nullptr;
  lipscat_solver* solver = nullptr;
  lipscat_fields* fields = nullptr;
  REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
  REQUIRE(lipscat_medium_add_samples(medium, LIPSCAT_RECTANGLE, 4, square.data(), 2, 2,
                                     reinterpret_cast<const double*>(cells.data()),
                                     0) == LIPSCAT_OK);
  REQUIRE(lipscat_solver_create(medium, 3, &options, &solver) == LIPSCAT_OK);
  REQUIRE(lipscat_solve(solver, 1, &wave, &fields) == LIPSCAT_OK);

  const Solver same(Medium::from_contrast(unit_square, Samples{2, 2, cells}), 3,
                    {.order = 8, .level = 1});
  const Fields solved = same.solve({PlaneWave{1}});
  const Field field = solved[0];
  const auto at_receiver = [&](auto* function, std::size_t count) {
    std::vector<Complex> values(count);
    CHECK(function(fields, 1, &receiver.x, doubles(values)) == LIPSCAT_OK);
    return values;
  };
  CHECK(at_receiver(lipscat_fields_total, 1)[0] == field.total(receiver));
  CHECK(at_receiver(lipscat_fields_scattered, 1)[0] == field.scattered(receiver));
  CHECK(at_receiver(lipscat_fields_total_gradient, 2)[1] == field.total_gradient(receiver)[1]);
  CHECK(at_receiver(lipscat_fields_scattered_gradient, 2)[1] ==
        field.scattered_gradient(receiver)[1]);
  CHECK(at_receiver(lipscat_fields_far_field, 1)[0] == field.far_field(receiver.x));
  std::vector<Complex> density = field.density();
  std::fill(density.begin(), density.end(), 0);
  CHECK(lipscat_fields_density(fields, doubles(density)) == LIPSCAT_OK);
  CHECK(density == field.density());
  std::array<double, 3> sections{};
  CHECK(lipscat_fields_cross_sections(fields, sections.data()) == LIPSCAT_OK);
  CHECK(sections[2] == field.cross_sections().value().absorption);
  CHECK(lipscat_fields_error_estimates(fields, sections.data()) == LIPSCAT_OK);
  CHECK(sections[0] == field.error_estimate());
  CHECK(lipscat_version() == version());

  lipscat_summary summary{};
  summary.size = sizeof summary;
  REQUIRE(lipscat_solver_summary(solver, &summary) == LIPSCAT_OK);
  REQUIRE(summary.nodes == density.size());
  std::vector<Point> nodes(summary.nodes);
  std::vector<double> weights(summary.nodes);
  CHECK(lipscat_solver_nodes(solver, doubles(nodes), weights.data()) == LIPSCAT_OK);
  CHECK(nodes[70].y == same.nodes()[70].y);
  CHECK(weights == same.weights());
  const std::array<std::size_t, 2> indices = {3, 200};
  std::vector<Complex> few(2);
  CHECK(lipscat_solver_block(solver, 1, &indices[1], 2, indices.data(), doubles(few)) ==
        LIPSCAT_OK);
  CHECK(few == same.block({&indices[1], 1}, indices));
  CHECK(lipscat_solve_density(solver, 1, doubles(density)) == LIPSCAT_OK);
  CHECK(density == same.solve_density(field.density()));

  lipscat_sensitivity* sensitivity = nullptr;
  REQUIRE(lipscat_sensitivity_create(solver, fields, 2, square.data(), &sensitivity) == LIPSCAT_OK);
  const Sensitivity derivative =
      same.sensitivity(solved, std::array{unit_square.lower, unit_square.upper});
  CHECK(lipscat_sensitivity_apply(sensitivity, doubles(density), doubles(few)) == LIPSCAT_OK);
  CHECK(few == derivative.apply(density));
  CHECK(lipscat_sensitivity_adjoint(sensitivity, doubles(few), doubles(density)) == LIPSCAT_OK);
  CHECK(density == derivative.adjoint(few));
  lipscat_sensitivity_destroy(sensitivity);
  lipscat_fields_destroy(fields);
  lipscat_solver_destroy(solver);
  lipscat_medium_destroy(medium);
}

TEST_SUITE_END();

TEST_CASE("C gets the modes of a slab, and the power that passes along it") {
  const std::array slab = {-HUGE_VAL, 0.0, HUGE_VAL, 0.2};
  lipscat_medium* medium = nullptr;
  REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
  CHECK(lipscat_medium_add_constant(medium, LIPSCAT_RECTANGLE, 4, slab.data(), 3, 0) == LIPSCAT_OK);
  std::array<lipscat_mode, 2> found{};
  std::size_t count = 0;
  CHECK(lipscat_modes(medium, 6, 2, found.data(), &count) == LIPSCAT_OK);
  CHECK((count == 2 && found[1].side == LIPSCAT_RIGHT));
  std::array<lipscat_incident, 2> fed{};
  for (const int k : {0, 1}) {
    fed[k].kind = LIPSCAT_GUIDED_MODE;
    fed[k].context = &found[k];
  }
  lipscat_fields* fields = nullptr;
  CHECK(lipscat_solve_medium(medium, 6, 2, fed.data(), nullptr, &fields) == LIPSCAT_OK);
  std::array<double, 8> values{};
  std::array<double, 4> powers{};
  CHECK(lipscat_fields_guided(fields, values.data(), powers.data()) == LIPSCAT_OK);
  CHECK(powers == std::array{0.0, 1.0, 1.0, 0.0});
  CHECK(lipscat_fields_scattering_matrix(fields, values.data()) == LIPSCAT_OK);
  CHECK(values == std::array{0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0});
  const std::array line = {0.0, -1.0, 0.0, 1.0};
  CHECK(lipscat_fields_flux(fields, 1, line.data(), values.data()) == LIPSCAT_OK);
  CHECK((values[0] > 0 && values[2] == doctest::Approx(-values[0])));
  CHECK(lipscat_fields_absorbed_power(fields, values.data()) == LIPSCAT_OK);
  CHECK(values[0] == 0);
  CHECK(lipscat_fields_power_shares(fields, values.data()) == LIPSCAT_OK);
  CHECK(std::isnan(values[0]));
  lipscat_fields_destroy(fields);
  lipscat_medium_destroy(medium);
}
