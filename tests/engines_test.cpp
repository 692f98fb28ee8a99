// What all engines share: the loop, the choice, many plane waves, backgrounds and incident fields.
#include <doctest/doctest.h>

#include "engines/choice.hpp"
#include "support/paintings.hpp"

using namespace lipscat;
using namespace lipscat::testing;

namespace {

/// Reports the given errors in turn, and can be refined as long as `refinement` says.
class Scripted final : public detail::Discretization {
 public:
  Scripted(std::vector<double> errors, Limit refinement, double aim)
      : errors_(std::move(errors)), refinement_(refinement), aim_(aim) {}
  void describe(Summary& summary) const override { summary.unknowns = step_; }
  std::vector<Polyline> cells() const override { return {}; }
  double aim() const override { return aim_; }
  Limit shortfall() const override { return aim_ > 1e-6 ? Limit::memory : Limit::none; }
  std::function<void()> bookmark() override {
    return [this, step = step_] { step_ = step; };
  }
  void factor() override {}
  detail::Trial measure(std::span<const Incident> /*fields*/) override {
    return {errors_.at(step_), errors_.at(step_), nullptr};
  }
  Limit refine() override {
    step_ += refinement_ == Limit::none ? 1 : 0;
    return refinement_;
  }
  /// A real solution, in which the loop finds no resonance.
  std::unique_ptr<detail::Solution> solve(std::span<const Incident> fields) const override {
    const Medium rod = Medium::from_contrast(Disc{{}, 0.1}, 0.1);
    return detail::prepare(std::make_shared<detail::Problem>(
                               detail::Problem{rod, 1, {.engine = Engine::boundary}}))
        .discretization->solve(fields);
  }
  Disc support() const override { return {}; }

 private:
  std::vector<double> errors_;
  Limit refinement_;
  double aim_;
  std::size_t step_ = 0;
};

Summary run_script(const std::vector<double>& errors, Limit refinement = Limit::none,
                   double aim = 1e-6) {
  const auto problem = std::make_shared<detail::Problem>(detail::Problem{gaussian_medium(), 1, {}});
  return detail::converge(problem, std::make_unique<Scripted>(errors, refinement, aim), {}).summary;
}

/// A small problem for each engine.
std::vector<std::pair<Engine, Medium>> one_for_each(const Medium& empty = {}) {
  const auto bump = [](double x, double y) {
    return Complex(1, 0.2) * std::exp(-150 * (std::pow(x - 0.05, 2) + y * y));
  };
  return {{Engine::tree, Medium(empty).add(unit_square, bump)},
          {Engine::boundary, Medium(empty).add(Ellipse{{0.1, 0.2}, 0.3, 0.2, 1}, Complex(1, 0.2))},
          {Engine::grid, Medium(empty).add(unit_square, bump)},
          {Engine::elements, Medium(empty).add(unit_square, bump)}};
}

}  // namespace

TEST_SUITE_BEGIN("engines");

TEST_CASE("the loop refines until the tolerance is met, and keeps the reason why it stopped") {
  const Summary met = run_script({1e-3, 1e-5, 5e-7});
  CHECK((met.tolerance_met && met.limit == Limit::none && met.factorizations == 3 &&
         met.unknowns == 2));
  CHECK(met.error_estimate == 5e-7);
  CHECK(run_script({9e-7}, Limit::memory).tolerance_met);
  CHECK(run_script({9.5e-7, 9e-7, 2e-6}).tolerance_met);
  CHECK(run_script({1e-3}, Limit::memory).limit == Limit::memory);
  CHECK(run_script({1e-3}, Limit::rounding).limit == Limit::rounding);
  CHECK(run_script({1e-4}, Limit::none, 1e-3).limit == Limit::memory);
  CHECK(run_script({1e-3, 9e-4, 1e-4, 2e-4}).limit == Limit::stall);
  CHECK(run_script({1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005}).limit == Limit::attempts);
}

TEST_CASE("the loop ends on its best attempt") {
  const Summary spoilt = run_script({1e-3, 1e-5, 2e-5, 4e-4});
  CHECK((spoilt.limit == Limit::stall && spoilt.unknowns == 1 && spoilt.error_estimate == 1e-5));
}

TEST_CASE("a miss on a sharp resonance is mended by refining") {
  const LayeredDisc disc = layered_disc({}, {1}, {4.0}, Polarization::ez);
  const double wavenumber = 12.063569841646183;  // its quality factor is 1.8e6
  const Field field = solve(disc.medium, wavenumber, PlaneWave{}, {.tolerance = 1e-3});
  CHECK(field.summary().factorizations > 1);
  CHECK(field.tolerance_met());
  CHECK(compare(field, RadialSolution(disc.profile, wavenumber, PlaneWave{}), disc.points).total <=
        field.error_estimate());
}

TEST_CASE("an engine that cannot see a resonance does not take over from one that does") {
  // The series has a field of over 1e6 on this mode, which is too narrow for double precision.
  const Medium rod = Medium::from_contrast(Disc{{}, 1}, 3.5 * 3.5 - 1);
  const Field field = solve(rod, 6.937617611049415, PlaneWave{}, {.tolerance = 1e-2});
  CHECK_FALSE(field.tolerance_met());
}

TEST_CASE("the tree's forecast counts the waves in a wide medium, however weak it is") {
  const Medium rod = Medium::from_contrast(Disc{{}, 50}, -1e-5);
  const Options options = {.tolerance = 1e-3, .field_count = 1};
  CHECK(forecast(rod, 2 * std::numbers::pi, options)[0].engine == Engine::boundary);
}

TEST_CASE("a plan passes over an engine that refuses on a closer look, as a solve does") {
  const Medium speck = Medium::from_contrast(Rectangle{{-1, -1}, {1, 1}}, [](double x, double y) {
    return std::hypot(x + 0.141, y - 0.513) < 0.0143 ? -2e-6 : 0.0;
  });
  Options options = {.tolerance = 1e-4, .field_count = 1};
  options.engine = Engine::automatic;
  REQUIRE(forecast(speck, 2.15, options)[0].engine == Engine::elements);
  CHECK(plan(speck, 2.15, options).summary.engine == Engine::tree);
}

TEST_CASE("the forecast of the elements counts a grating's rim, for each angle") {
  const auto fastest = [](int pillars, Complex permittivity, double tolerance, int angles) {
    Medium medium = Medium().set_period(0.5 * pillars);
    for (int k = 0; k < pillars; ++k) {
      medium.add_material(Rectangle{{0.5 * k, 0}, {0.5 * k + 0.2, 0.6}},
                          Material::light(permittivity, Polarization::hz));
    }
    Options options = {.tolerance = tolerance, .field_count = angles};
    options.tolerance_at = ToleranceAt::outputs;
    return forecast(medium, 2 * std::numbers::pi, options)[0].engine;
  };
  CHECK(fastest(1, 5.8, 1e-4, 1) == Engine::elements);
  CHECK(fastest(200, 5.8, 1e-4, 1) == Engine::boundary);
  CHECK(fastest(2, {-45, 3}, 1e-6, 90) == Engine::boundary);
}

TEST_CASE("one call chooses the engine, and a solver stays on the tree where that can do it") {
  const Medium rod = Medium::from_contrast(Disc{{}, 0.3}, 1.25);
  const Medium hz = Medium().add_material(Disc{{}, 0.3}, Material::light(2.25, Polarization::hz));
  const Medium graded = Medium::from_contrast(Disc{{}, 0.3}, lopsided);
  const auto chosen = [](const Medium& medium, Options options) {
    options.tolerance = 1e-3;
    return solve(medium, 5, PlaneWave{}, options).summary().engine;
  };
  CHECK(chosen(rod, {}) == Engine::boundary);
  CHECK(chosen(gaussian_medium(), {}) == Engine::grid);
  CHECK(chosen(graded, {}) == Engine::tree);
  CHECK(chosen(rod, {.order = 8}) == Engine::tree);
  CHECK(chosen(rod, {.solver = Method::hodlr}) == Engine::tree);
  CHECK(plan(rod, 5).summary.engine == Engine::tree);
  const Solver solver(hz, 5);
  CHECK(solver.summary().engine == Engine::boundary);
  CHECK((solver.nodes().empty() && solver.leaves().empty() && solver.summary().order == 0));
  CHECK_THROWS_WITH(solver.entry(0, 0), doctest::Contains("set the engine to tree"));
  CHECK_THROWS_WITH(chosen(hz, {.engine = Engine::tree}),
                    "the tree engine cannot do a jump in a permeability, a density or a "
                    "permittivity in Hz; use the engine boundary");
  CHECK_THROWS_WITH(chosen(Medium(hz).add(Disc{{}, 0.1}, lopsided), {}),
                    doctest::Contains("no engine can do this problem"));
}

TEST_CASE("many plane waves equal the same waves solved one by one") {
  std::vector<Incident> waves;
  waves.reserve(90);
  for (int degrees = 0; degrees < 360; degrees += 4) {
    waves.emplace_back(PlaneWave::from_degrees(degrees + 0.3));
  }
  const std::vector<Point> points = Random(50).points(10, {}, 0.6);
  for (const auto& [engine, medium] : one_for_each()) {
    const Solver solver(medium, 8, {.engine = engine});
    const Fields all = solver.solve(waves);
    CHECK(all.tolerance_met());
    if (engine == Engine::tree) CHECK(all.density().size() == waves.size() * all.summary().nodes);
    const std::vector<Complex> values = all.total(points);
    const std::vector<Complex> far = all.far_field(std::array{0.4});
    for (const int j : {0, 37}) {
      const Field one = solver.solve(waves[j]);
      CHECK(std::abs(values[j * points.size() + 3] - one.total(points[3])) < 1e-6);
      CHECK(std::abs(far[j] - one.far_field(0.4)) < 1e-6);
      CHECK(largest_difference(all[j].total(points), one.total(points)) < 1e-6);
      CHECK(std::abs(all.cross_sections()[j]->absorption / one.cross_sections()->absorption - 1) <
            1e-5);
    }
  }
}

TEST_CASE("batches of interpolated plane waves stay within their limit once they are expanded") {
  Options options = {.tolerance = 1e-3, .engine = Engine::grid};
  for (int k = 0; k < 100; ++k) options.expected.emplace_back(PlaneWave{0.1 * k});
  const auto solution = detail::prepare(std::make_shared<detail::Problem>(
                                            detail::Problem{gaussian_medium(), 4, options}))
                            .solve(options.expected);
  REQUIRE(solution->column_size() < 100);
  constexpr Eigen::Index limit = 20'000;
  detail::in_batches(*solution, limit, 500, [&](const detail::Solution& part, Eigen::Index) {
    CHECK(std::ssize(part.incident) * part.column_size() <= limit);
  });
}

TEST_CASE("on a source, the scattered field is a number only where a is the background's") {
  const Point source = {0.1, 0};
  const auto on_source = [&](Polarization polarization) {
    const Medium rod = Medium().add_material(Disc{{}, 0.3}, Material::light(2.25, polarization));
    return solve(rod, 5, PointSource{source}).scattered(source).real();
  };
  CHECK(std::isfinite(on_source(Polarization::ez)));
  CHECK(std::isnan(on_source(Polarization::hz)));
}

TEST_CASE("a background equals the rescaled problem") {
  const std::vector<Point> points = Random(51).points(10, {}, 0.6);
  const auto plain = one_for_each();
  const auto immersed =
      one_for_each(Medium::in_background(Material::light(2.25, Polarization::ez)));
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const Options options = {.engine = plain[i].first};
    CHECK(largest_difference(solve(immersed[i].second, 4, PlaneWave{1}, options).total(points),
                             solve(plain[i].second, 6, PlaneWave{1}, options).total(points)) <
          1e-12);
  }
  const Disc disc = {{}, 0.3};
  const Medium absolute =
      Medium::in_background(Material::sound(2, 3)).add_material(disc, Material::sound(3, 12));
  CHECK(
      largest_difference(solve(absolute, 4, PlaneWave{}).total(points),
                         solve(Medium().add_material(disc, Material::sound(1.5, 4)), 8, PlaneWave{})
                             .total(points)) < 1e-9);
}

TEST_CASE("the engines agree in a background that absorbs") {
  const Medium bath = Medium::in_background(Material::light({4, 1}, Polarization::ez));
  const Rectangle block = {{-0.3, -0.2}, {0.3, 0.2}};
  const std::vector<Point> points = Random(52).points(20, {}, 0.5);
  const Field shape = solve(Medium(bath).add(block, Complex(0.5, 0.1)), 4, PlaneWave{1},
                            {.tolerance = 1e-7, .engine = Engine::boundary});
  const Field map = solve(Medium(bath).add(block, Samples{1, 1, {{0.5, 0.1}}}), 4, PlaneWave{1},
                          {.tolerance = 1e-5, .engine = Engine::grid});
  const Field elements = solve(Medium(bath).add(block, Complex(0.5, 0.1)), 4, PlaneWave{1},
                               {.tolerance = 1e-5, .engine = Engine::elements});
  CHECK(largest_difference(shape.total(points), elements.total(points)) < 1e-5);
  CHECK(largest_difference(shape.total(points), map.total(points)) < 1e-5);
  const Field tree = solve(Medium(bath).add(block, Complex(0.5, 0.1)), 4, PlaneWave{1},
                           {.tolerance = 1e-5, .engine = Engine::tree});
  CHECK(largest_difference(shape.total(points), tree.total(points)) < 1e-5);
  CHECK(largest_difference(flattened(shape.total_gradient(points)),
                           flattened(tree.total_gradient(points))) < 1e-3);
  CHECK_FALSE(shape.cross_sections());
  CHECK_THROWS_WITH(shape.far_field(0), doctest::Contains("the background absorbs"));
}

// The series for rings needs no change of variable, and converges at second order.
TEST_CASE("a graded density is the limit of rings, and its sources are reciprocal") {
  const auto density = [](double r) {
    return 1 + 0.8 * std::pow(std::max(0.0, 1 - r * r / 0.16), 8);
  };
  const Medium graded = Medium().add_material(
      Disc{{}, 0.4}, {0.0, [=](double x, double y) { return 1 / density(std::hypot(x, y)); }});
  const std::array points = {Point{0.6, 0.1}, Point{-0.2, -0.7}, Point{0, 0}};
  const auto of_rings = [&](int count) {
    RadialMedium rings = {{}, {}, [](double) { return Complex(0); }};
    for (int i = 0; i < count; ++i) {
      rings.radii.push_back(0.4 * (i + 1) / count);
      rings.a.emplace_back(1 / density(0.4 * (i + 0.5) / count));
    }
    return RadialSolution(rings, 9, PlaneWave{1});
  };
  const RadialSolution few = of_rings(50);
  const RadialSolution many = of_rings(100);
  for (const Engine engine : {Engine::tree, Engine::grid}) {
    const Point inside = {0.1, 0.05};
    const Fields fields =
        solve(graded, 9,
              std::array<Incident, 3>{PlaneWave{1}, PointSource{inside}, PointSource{points[0]}},
              {.tolerance = 1e-4, .engine = engine});
    CHECK(fields.tolerance_met());
    for (const Point point : std::span(points).first(2)) {
      const Complex limit = (4.0 * many.total(point).first - few.total(point).first) / 3.0;
      CHECK(std::abs(fields[0].total(point) - limit) <= fields[0].error_estimate() + 1e-7);
    }
    CHECK(std::abs(fields[1].total(points[0]) - fields[2].total(inside)) < 3e-5);
  }
  const Medium kinked = Medium().add_material(
      Disc{{}, 0.4}, {0.0, [](double x, double y) { return 0.6 + std::hypot(x, y); }});
  CHECK_THROWS_WITH(solve(kinked, 9, PlaneWave{}),
                    doctest::Contains("no engine can do this problem"));
}

TEST_CASE("an array equals the sum of its elements") {
  const PhasedArray array = {
      {{{1, 2}, PlaneWave{1}}, {-3, PointSource{{0.9, 0.1}}}, {{0, 1}, Beam{0.3, {0.1, 0}, 2}}}};
  const std::vector<Point> points = Random(53).points(10, {}, 0.6);
  for (const auto& [engine, medium] : one_for_each()) {
    std::vector<Incident> fields = {array};
    for (const auto& element : array.elements) {
      std::visit([&](const auto& field) { fields.emplace_back(field); }, element.field);
    }
    const Fields solved = solve(medium, 8, fields, {.engine = engine});
    std::vector<Complex> sum(points.size());
    for (std::size_t k = 0; k < sum.size() * array.elements.size(); ++k) {
      sum[k / 3] += array.elements[k % 3].weight * solved[1 + k % 3].total(points[k / 3]);
    }
    CHECK(solved.tolerance_met());
    CHECK(largest_difference(solved[0].total(points), sum) < 1e-5);
  }
}

TEST_CASE("a beam equals its integral, and is Gaussian across its focus") {
  const Beam beam = {0.1, {0.2, -0.1}, 0.5};
  const double wavenumber = 20;
  for (const Point point : Random(54).points(5, {}, 3)) {
    // Simpson's rule.
    constexpr int intervals = 20'000;
    Complex sum = 0;
    double norm = 0;
    for (int k = 0; k <= intervals; ++k) {
      const double alpha = std::numbers::pi * (static_cast<double>(k) / intervals - 0.5);
      const double weight = (k % 2 == 0 ? 2 : 4) *
                            std::exp(-std::pow(wavenumber * beam.waist * std::sin(alpha) / 2, 2)) *
                            std::cos(alpha);
      sum += weight * std::polar(1.0, wavenumber * ((point.x - 0.2) * std::cos(0.5 + alpha) +
                                                    (point.y + 0.1) * std::sin(0.5 + alpha)));
      norm += weight;
    }
    CHECK(std::abs(incident_field(beam, wavenumber, {&point, 1})[0] - sum / norm) < 1e-11);
  }
  CHECK(std::abs(incident_field(Beam{1}, 30, std::array{Point{0, 0.7}})[0] - std::exp(-0.49)) <
        1e-13);
}

TEST_SUITE_END();
