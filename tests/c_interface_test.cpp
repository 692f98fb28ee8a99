#include <doctest/doctest.h>
#include <lipscat/lipscat.h>

#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::testing;

TEST_SUITE_BEGIN("C interface");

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
  CHECK((count == 4 && forecasts[0].refusal[0] == 0 && forecasts[1].refusal[0] != 0));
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

TEST_CASE("C gets the orders of a grating, which here is a film of half a wave") {
  const std::array film = {0.0, 0.0, 1.5, 0.25};
  lipscat_medium* medium = nullptr;
  REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
  CHECK(lipscat_medium_add_constant(medium, LIPSCAT_RECTANGLE, 4, film.data(), 3, 0) == LIPSCAT_OK);
  double period = -1;
  CHECK(lipscat_medium_set_period(medium, 0) == LIPSCAT_INVALID_INPUT);
  CHECK((lipscat_medium_period(medium, &period) == LIPSCAT_OK && period == 0));
  CHECK(lipscat_medium_set_period(medium, 1.5) == LIPSCAT_OK);
  CHECK((lipscat_medium_period(medium, &period) == LIPSCAT_OK && period == 1.5));
  lipscat_incident wave{};
  wave.angle_radians = -std::numbers::pi / 2;
  lipscat_fields* fields = nullptr;
  REQUIRE(lipscat_solve_medium(medium, 2 * std::numbers::pi, 1, &wave, nullptr, &fields) ==
          LIPSCAT_OK);
  std::array<lipscat_order, 5> orders{};
  std::size_t count = 0;
  CHECK(lipscat_fields_orders(fields, 0, orders.size(), orders.data(), &count) == LIPSCAT_OK);
  CHECK(count == 6);
  CHECK((orders[0].is_reflected == 1 && orders[0].order == -1 && orders[1].efficiency < 1e-6));
  CHECK((orders[4].is_reflected == 0 && orders[4].order == 0));
  // The film delays the wave by a quarter of a turn.
  CHECK(std::abs(Complex(orders[4].amplitude[0], orders[4].amplitude[1] - 1)) < 1e-6);
  CHECK(lipscat_fields_orders(fields, 1, 0, nullptr, &count) == LIPSCAT_INVALID_INPUT);
  lipscat_fields_destroy(fields);
  lipscat_medium_destroy(medium);
}

TEST_CASE("the C interface finds the resonance of a dispersive filling") {
  // A soft circle of radius 1 rings at κ²ε = j², for the first zero j of J₀. With Drude's ε and no
  // damping, that is κ² = j² + 9.
  const lipscat_medium_function make = [](void*, const double* wavenumber,
                                          lipscat_medium** medium) -> int {
    const std::array<double, 3> term = {3, 0, 0};
    const std::array<double, 6> discs = {0, 0, 2, 0, 0, 1};
    const std::array<double, 2> one = {1, 0};
    std::array<double, 2> permittivity = {};
    lipscat_poles_permittivity(1, 1, term.data(), wavenumber, permittivity.data());
    lipscat_medium_create(medium);
    lipscat_medium_add_wall(*medium, LIPSCAT_DISC, 3, discs.data(), LIPSCAT_SOFT, nullptr,
                            LIPSCAT_EZ);
    return lipscat_medium_add_light(*medium, LIPSCAT_DISC, 3, &discs[3], permittivity.data(),
                                    LIPSCAT_EZ, one.data());
  };
  constexpr double zero = 2.404825557695773;
  const lipscat_band band = {3.8, 3.9, 100, 0};
  lipscat_options options{};
  options.size = sizeof options;
  options.tolerance = 1e-4;
  lipscat_search_forecast forecast{};
  REQUIRE(lipscat_forecast_search(make, nullptr, &band, &options, &forecast) == LIPSCAT_OK);
  CHECK(forecast.engine == LIPSCAT_BOUNDARY);
  lipscat_resonances* found = nullptr;
  REQUIRE(lipscat_resonances_create(make, nullptr, &band, &options, &found) == LIPSCAT_OK);
  lipscat_resonance first{};
  std::size_t count = 0;
  REQUIRE(lipscat_resonances_list(found, 1, &first, &count) == LIPSCAT_OK);
  CHECK((count == 1 && first.multiplicity == 1));
  CHECK(std::abs(first.wavenumber[0] / std::hypot(zero, 3) - 1) <= first.error_estimate);
  CHECK(lipscat_resonances_doubts(found, 0, nullptr, &count) == LIPSCAT_OK);
  CHECK(count == 0);

  const std::array<double, 6> points = {0, 0, 0.5, 0, 1.5, 0};
  std::array<Complex, 3> values;
  double error = 0;
  CHECK(lipscat_resonances_field(found, 0, 3, points.data(), 0,
                                 reinterpret_cast<double*>(values.data()), &error) == LIPSCAT_OK);
  CHECK(std::abs(values[1] - values[0] * j0(zero / 2)) <= 2 * error);
  CHECK(values[2] == 0.0);
  CHECK(lipscat_resonances_field(found, 1, 0, nullptr, 0, nullptr, &error) ==
        LIPSCAT_INVALID_INPUT);
  lipscat_resonances_destroy(found);
  const lipscat_medium_function failing = [](void*, const double*, lipscat_medium**) { return 7; };
  CHECK(lipscat_resonances_create(failing, nullptr, &band, nullptr, &found) ==
        LIPSCAT_CALLBACK_FAILED);
}

TEST_SUITE_END();

TEST_CASE("the C interface has dipoles, physical units and the derivatives of shapes") {
  double wavenumber = 0;
  REQUIRE(lipscat_frequency_wavenumber(1e6, 1e-3, 1500, &wavenumber) == LIPSCAT_OK);
  CHECK(wavenumber == doctest::Approx(2 * std::numbers::pi / 1.5));
  CHECK(lipscat_frequency_wavenumber(-1, 1, 0, &wavenumber) == LIPSCAT_INVALID_INPUT);

  lipscat_medium* medium = nullptr;
  lipscat_solver* solver = nullptr;
  lipscat_fields* fields = nullptr;
  lipscat_sensitivity* sensitivity = nullptr;
  const std::array<double, 3> disc = {0, 0, 0.3};
  REQUIRE(lipscat_medium_create(&medium) == LIPSCAT_OK);
  REQUIRE(lipscat_medium_add_constant(medium, LIPSCAT_DISC, 3, disc.data(), 1, 0) == LIPSCAT_OK);
  lipscat_options options{};
  options.size = sizeof options;
  options.settings = "engine=boundary";
  REQUIRE(lipscat_solver_create(medium, 2, &options, &solver) == LIPSCAT_OK);
  std::array<lipscat_incident, 2> incident{};
  incident[1].kind = LIPSCAT_DIPOLE;
  incident[1].position[0] = 3;
  REQUIRE(lipscat_solve(solver, 2, incident.data(), &fields) == LIPSCAT_OK);

  const double back = std::numbers::pi;
  std::array<Complex, 2> far;
  std::array<double, 2> echoes = {};
  std::array<double, 4> factors = {};
  REQUIRE(lipscat_fields_far_field(fields, 1, &back, reinterpret_cast<double*>(far.data())) ==
          LIPSCAT_OK);
  REQUIRE(lipscat_fields_backscatter(fields, echoes.data()) == LIPSCAT_OK);
  REQUIRE(lipscat_fields_purcell(fields, factors.data()) == LIPSCAT_OK);
  CHECK(echoes[0] == doctest::Approx(2 * std::numbers::pi * std::norm(far[0])));
  CHECK((std::isnan(echoes[1]) && std::isnan(factors[0]) && std::abs(factors[2] - 1) < 0.1));

  // Moving the rod away by d delays its echo by 2κd.
  REQUIRE(lipscat_solver_shape_sensitivity(solver, fields, 0, nullptr, 1, &back, &sensitivity) ==
          LIPSCAT_OK);
  const std::array<Complex, 5> shift = {1};
  std::array<Complex, 2> change;
  REQUIRE(lipscat_sensitivity_apply(sensitivity, reinterpret_cast<const double*>(shift.data()),
                                    reinterpret_cast<double*>(change.data())) == LIPSCAT_OK);
  CHECK(std::abs(change[0] - Complex(0, 4) * far[0]) < 1e-5);
  lipscat_sensitivity_destroy(sensitivity);
  lipscat_fields_destroy(fields);
  lipscat_solver_destroy(solver);
  lipscat_medium_destroy(medium);
}
