#include <doctest/doctest.h>

#include "numerics/dense.hpp"
#include "support/paintings.hpp"

using namespace lipscat;
using namespace lipscat::testing;
using detail::pi;

namespace {

/// Solves, and holds the field to the tolerance at random points and beside every interface.
Summary check_tolerance(const Medium& medium, const RadialMedium& profile, double wavenumber,
                        const Incident& incident, double tolerance) {
  Random random(20);
  const double radius = profile.radii.back();
  std::vector<Point> points = random.points(12, profile.center, radius / 2);
  for (const Point point : random.points(6, profile.center, 1.5 * radius)) points.push_back(point);
  for (const double r : profile.radii) {
    for (const double side : {0.999, 1.0, 1.002}) {
      const Complex d = std::polar(side * r, random.between(0, 7));
      points.push_back({profile.center.x + d.real(), profile.center.y + d.imag()});
    }
  }
  const Solver solver(medium, wavenumber, {.tolerance = tolerance, .expected = {incident}});
  const Field field = solver.solve(incident);
  const Errors errors = compare(field, RadialSolution(profile, wavenumber, incident), points);
  INFO("κ ", wavenumber, " tolerance ", tolerance, " estimate ", field.error_estimate(), " leaves ",
       solver.summary().leaves);
  CHECK(field.tolerance_met());
  CHECK(errors.total <= tolerance);
  CHECK(errors.total <= field.error_estimate() + 2e-12);  // the series has twelve digits
  CHECK(errors.derived <= 10 * tolerance);
  return solver.summary();
}

Summary check_disc(const Disc& disc, Complex contrast, double wavenumber, double tolerance) {
  return check_tolerance(Medium::from_contrast(disc, contrast),
                         {disc.center, {disc.radius}, [=](double) { return contrast; }}, wavenumber,
                         PlaneWave{0.4}, tolerance);
}

}  // namespace

TEST_SUITE_BEGIN("accuracy");

TEST_CASE("the tolerance is met on a smooth medium") {
  for (const double tolerance : {1e-2, 1e-3, 1e-5, 1e-8, 1e-10}) {
    check_tolerance(gaussian_medium(), gaussian_profile(), 40, PlaneWave{1}, tolerance);
  }
  check_tolerance(gaussian_medium({-3, 0.4}), gaussian_profile({-3, 0.4}), 25,
                  PointSource{{-1.5, 0.9}}, 1e-7);
}

TEST_CASE("the tolerance is met on a disc") {
  for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
    check_disc({{0.1, -0.2}, 0.4}, 1.25, 6, tolerance);
  }
}

TEST_CASE("random layered discs, lossy and metallic") {
  Random random(21);
  for (int trial = 0; trial < 4; ++trial) {
    const Point center = random.near({}, 3);
    const std::vector<double> radii = {random.between(0.1, 0.3), random.between(0.35, 0.5)};
    const std::array<Complex, 2> q = {Complex(random.between(-12, 6), random.between(0, 2)),
                                      Complex(random.between(-3, 3), 0.3 * trial)};
    const Medium medium =
        Medium::from_contrast(Disc{center, radii[1]}, q[1]).add(Disc{center, radii[0]}, q[0]);
    const Incident incident = trial % 2 == 0 ? Incident(PlaneWave{random.between(0, 7)})
                                             : PointSource{{center.x + 1.5, center.y - 0.4}};
    check_tolerance(medium, {center, radii, [&](double r) { return q[r < radii[0] ? 0 : 1]; }},
                    random.between(2, 8), incident, 1e-4);
  }
}

TEST_CASE("layers of any thickness keep within their estimate, or say that they missed") {
  Random random(22);
  int met = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const LayeredDisc disc = random_layers(random, Polarization::ez);
    const double wavenumber = random.between(1, 6);
    const double tolerance = std::pow(10, -random.between(2, 6));
    const Field field =
        solve(disc.medium, wavenumber, PlaneWave{1},
              {.tolerance = tolerance, .max_memory = 250'000'000, .engine = Engine::tree});
    const Errors errors =
        compare(field, RadialSolution(disc.profile, wavenumber, PlaneWave{1}), disc.points);
    INFO("trial ", trial, " tolerance ", tolerance, " leaves ", field.summary().leaves);
    CHECK(errors.total <= field.error_estimate());
    CHECK(field.tolerance_met() == (field.error_estimate() <= tolerance));
    CHECK((!field.tolerance_met() || errors.derived <= 10 * tolerance));
    met += field.tolerance_met() ? 1 : 0;
  }
  CHECK(met >= 6);
}

TEST_CASE("a thin strip gives one answer however it is turned") {
  const Painting strip = {{Polygon{{{-0.5, 0}, {0.5, 0}, {0.5, 1e-4}, {-0.5, 1e-4}}},
                           Material::light({1, 1000}, Polarization::ez)}};
  std::vector<Point> points = Random(23).points(8, {}, 0.6);
  points.insert(points.end(), {{0.1, 5e-5}, {0.5, 0}});
  const std::vector<Complex> exact =
      solve(paint(strip), 2 * pi, PlaneWave{1}, {.engine = Engine::boundary}).total(points);
  for (const double angle : {0.0, pi / 6, pi / 4}) {
    const Similarity turn = {std::polar(1.0, angle)};
    std::vector<Point> turned = points;
    for (Point& point : turned) point = turn(point);
    const Field field = solve(paint(strip, turn), 2 * pi, PlaneWave{1 + angle},
                              {.tolerance = 1e-3, .engine = Engine::tree});
    CHECK(field.tolerance_met());
    CHECK(largest_difference(field.total(turned), exact) <= field.error_estimate());
  }
}

TEST_CASE("a jump and a kink hidden in a function") {
  const RadialMedium profile = {
      {0, 0}, {0.2, 0.4}, [](double r) { return 1 + 5 * std::abs(r - 0.2); }};
  const auto contrast = [&](double x, double y) {
    return std::hypot(x, y) < 0.4 ? profile.contrast(std::hypot(x, y)) : 0;
  };
  check_tolerance(Medium::from_contrast(unit_square, contrast), profile, 7, PlaneWave{2}, 1e-5);
}

TEST_CASE("a radius that sweeps across a leaf's edge") {
  for (const double radius : {0.25 - 1e-9, 0.25, 0.25 + 1e-9, 0.2503}) {
    // The empty square fixes the tree.
    const Medium medium = Medium::from_contrast(unit_square, 0.0).add(Disc{{0, 0}, radius}, 2.0);
    const Field field =
        Solver(medium, 8, {.tolerance = 1e-8, .order = 12, .level = 3}).solve(PlaneWave{});
    const RadialSolution exact({{0, 0}, {radius}, [](double) { return 2.0; }}, 8, PlaneWave{});
    CHECK(std::abs(field.total({1, 0.3}) - exact.total({1, 0.3}).first) < 2e-5);
  }
}

TEST_CASE("a resonance is noticed and met") {
  // The whispering-gallery mode n = 4 of a disc of index 3.
  const RadialMedium profile = {{0, 0}, {0.5}, [](double) { return 8.0; }};
  const auto strength = [&](double k) {
    return std::abs(RadialSolution(profile, k, PlaneWave{}).total({0.4, 0}).first);
  };
  double peak = 3.9;
  for (int step = 0; step < 100; ++step) {
    peak = strength(3.9 + 0.003 * step) > strength(peak) ? 3.9 + 0.003 * step : peak;
  }
  REQUIRE(strength(peak) > 6);
  check_disc({{0, 0}, 0.5}, 8, peak, 1e-4);
}

TEST_CASE("weak and tiny scatterers keep their far field's digits") {
  check_disc({{0, 0}, 0.3}, {1e-5, 1e-6}, 10, 1e-6);
  check_disc({{0, 0}, 1e-3}, {3, 1}, 1, 1e-6);
}

TEST_CASE("nothing depends on the unit, the origin or an empty margin") {
  for (const double unit : {1e-7, 1e3}) {
    check_disc({{300 * unit, -40 * unit}, 0.3 * unit}, {1, 0.1}, 6 / unit, 1e-5);
  }
  const auto bump = [](double x, double y) { return 1.5 * std::exp(-160 * (x * x + y * y)); };
  const Summary wide = check_tolerance(Medium::from_contrast(Rectangle{{-30, -11}, {17, 20}}, bump),
                                       gaussian_profile(), 30, PlaneWave{}, 1e-6);
  CHECK(wide.nodes < 4 * plan(gaussian_medium(), 30).summary.nodes);
}

TEST_CASE("each shipped scheme converges at its order") {
  struct Case {
    int order;
    NodeFamily family;
    int level;
  };
  const Complex exact = RadialSolution(gaussian_profile(), 40, PlaneWave{}).total({0.5, 0}).first;
  for (const Case scheme : {Case{4, NodeFamily::uniform, 6},
                            {8, NodeFamily::chebyshev, 3},
                            {8, NodeFamily::gauss, 3},
                            {12, NodeFamily::gauss, 2},
                            {16, NodeFamily::gauss, 2}}) {
    const auto error = [&](int level) {
      const Solver solver(
          gaussian_medium(), 40,
          {.tolerance = 1e-9, .order = scheme.order, .nodes = scheme.family, .level = level});
      return std::abs(solver.solve(PlaneWave{}).total({0.5, 0}) - exact);
    };
    const double fine = error(scheme.level + 1);
    INFO(name(scheme.family), scheme.order, " error ", fine);
    CHECK(std::log2(error(scheme.level) / fine) > 0.9 * scheme.order);
    if (scheme.order == 8) CHECK(fine < (scheme.family == NodeFamily::gauss ? 6e-8 : 4e-6));
  }
}

TEST_CASE("reciprocity, rotation, the optical theorem and absorption") {
  const auto medium = [](double turn) {
    const auto at = [&](double x, double y) {
      const Complex z = Complex(x, y) * std::polar(1.0, turn);
      return Point{z.real(), z.imag()};
    };
    return Medium::from_contrast(Ellipse{at(0.1, 0), 0.3, 0.15, 0.5 + turn}, Complex(1.5, 0.4))
        .add(Polygon{{at(-0.4, -0.1), at(0, 0.05), at(-0.3, 0.3)}}, -2.0);
  };
  constexpr double tolerance = 1e-5;
  const Point inside = {0.15, 0.03};
  const Point outside = {-0.2, -0.7};
  const Solver solver(medium(0), 8, {.tolerance = tolerance, .expected = {PointSource{inside}}});
  CHECK(solver.solve(PointSource{inside}).tolerance_met());
  CHECK(std::abs(solver.solve(PointSource{inside}).total(outside) -
                 solver.solve(PointSource{outside}).total(inside)) < 0.2 * tolerance);
  const Field field = solver.solve(PlaneWave{0.3});
  CHECK(std::abs(field.far_field(2) - solver.solve(PlaneWave{2 + pi}).far_field(0.3 + pi)) <
        tolerance);
  const CrossSections sections = field.cross_sections().value_or(CrossSections{});
  CHECK(sections.absorption > 0.01);
  const double forward =
      -std::sqrt(8 * pi / 8) * (field.far_field(0.3) * std::polar(1.0, pi / 4)).real();
  CHECK(std::abs(forward / sections.extinction - 1) < 10 * tolerance);
  CHECK(std::abs(Solver(medium(1), 8, {.tolerance = tolerance}).solve(PlaneWave{1.3}).far_field(3) -
                 field.far_field(2)) < 2 * tolerance);
}

TEST_CASE("parts hundreds of wavelengths apart") {
  const Disc first = {{0, 0}, 0.2};
  const Point far = {200, 90};
  const Solver both(Medium::from_contrast(first, 1.0).add(Disc{far, 0.2}, 1.0), 10,
                    {.tolerance = 1e-4});
  CHECK(both.summary().nodes <
        4 * plan(Medium::from_contrast(first, 1.0), 10, {.tolerance = 1e-4}).summary.nodes);
  // To the first disc, the second one's scattered field is nearly a plane wave from its direction,
  // and so is the echo of its own.
  const auto alone = [](Point center, double angle) {
    return RadialSolution({center, {0.2}, [](double) { return 1.0; }}, 10, PlaneWave{angle});
  };
  const double toward = std::atan2(far.y, far.x);
  const auto scattered = [&](Point center, double angle, Point point) {
    return alone(center, angle).total(point).first -
           incident_field(PlaneWave{angle}, 10, {&point, 1})[0];
  };
  const Complex echo = scattered({}, 0, far) * std::polar(1.0, -10 * std::hypot(far.x, far.y)) *
                       scattered(far, toward, {});
  const Complex arriving = scattered(far, 0, {}) + echo;
  const Complex expected =
      alone({}, 0).total({0.1, 0}).first + arriving * alone({}, toward + pi).total({0.1, 0}).first;
  CHECK(std::abs(both.solve(PlaneWave{}).total({0.1, 0}) - expected) < 1e-4);
  CHECK(std::abs(arriving) > 2e-3);
}

TEST_CASE("a dense grid meets the tolerance inside the medium and around it") {
  const RadialMedium disc = {{0, 0}, {0.3}, [](double) { return 1.0; }};
  for (const bool smooth : {true, false}) {
    const Field field =
        Solver(smooth ? gaussian_medium() : Medium::from_contrast(Disc{{}, 0.3}, 1.0), 15,
               {.tolerance = 1e-5})
            .solve(PlaneWave{});
    const RadialSolution exact(smooth ? gaussian_profile() : disc, 15, PlaneWave{});
    std::vector<Point> points = Random(22).points(40'000, {}, 0.6);
    for (int k = 0; k < 30; ++k) points[k] = {0.2999 * std::cos(k), 0.2999 * std::sin(k)};
    const std::vector<Complex> values = field.total(points);
    for (int k = 0; k < 80; ++k) CHECK(std::abs(values[k] - exact.total(points[k]).first) < 1e-5);
  }
}

TEST_CASE("jumps that meet at the corners of leaves") {
  const Rectangle square = {{-0.3, -0.3}, {0.3, 0.3}};
  const Medium metal = Medium::from_contrast(square, Complex(-8, 1));
  const Medium board = Medium::from_contrast(square, Samples{2, 2, {3, 0.5, 0, 2}});
  for (const Medium& medium : {metal, board}) {
    const Solver solver(medium, 15, {.tolerance = 1e-8});
    CHECK(solver.summary().tolerance_met);
    // Reciprocity: far away, a source's field is a plane wave's at the source.
    const Point source = {0.8, -0.5};
    const Complex far = solver.solve(PointSource{source}).far_field(1) *
                        std::polar(std::sqrt(8 * pi * 15), -pi / 4);
    CHECK(std::abs(far - solver.solve(PlaneWave{1 + pi}).scattered(source)) < 1e-8);
  }

  // Interpolation between dense points is hardest at such a corner.
  const Field field = Solver(metal, 15, {.tolerance = 1e-5}).solve(PlaneWave::from_degrees(-60));
  std::vector<Point> points = Random(23).points(50'000, {}, 0.6);
  points[0] = {-0.3, 0.3};
  CHECK(std::abs(field.total(points)[0] - field.total(points[0])) < field.error_estimate());
}

TEST_CASE("what cannot be met is reported") {
  const Medium rod = Medium::from_contrast(Disc{{}, 0.4}, 1.25);
  const Solver limited(rod, 10, {.tolerance = 1e-11, .max_memory = 200'000'000});
  const Field best = limited.solve(PlaneWave{});
  CHECK_FALSE(limited.summary().tolerance_met);
  CHECK_FALSE(best.tolerance_met());
  const double error = std::abs(
      best.total({1, 0}) - RadialSolution({{}, {0.4}, [](double) { return 1.25; }}, 10, PlaneWave{})
                               .total({1, 0})
                               .first);
  CHECK(error < best.error_estimate());
  CHECK(best.error_estimate() < 1e-2);
  CHECK_FALSE(Solver(gaussian_medium(), 20).solve(PointSource{{0.02, 0.03}}).tolerance_met());
}

TEST_SUITE_END();
