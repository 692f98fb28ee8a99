#include <doctest/doctest.h>

#include "input/formula_features.hpp"
#include "input/problem.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::tools;
using namespace lipscat::testing;

namespace {

/// The medium of a problem file with that formula on the unit square.
Medium medium_of(const std::string& formula, std::vector<std::string>& warnings,
                 const std::string& more = "") {
  const std::string file = fmt::format(
      "wavenumber = 1\n[[medium]]\nrectangle = {{ x = [-0.5, 0.5], y = [-0.5, 0.5] }}\n"
      "contrast = \"{}\"\n{}",
      formula, more);
  return parse_problem(file, "features.toml").medium(1, warnings);
}

std::size_t warnings_for(const std::string& formula, const std::string& more = "") {
  std::vector<std::string> warnings;
  medium_of(formula, warnings, more);
  return warnings.size();
}

std::string squared_distance(Point from) {
  return fmt::format("((x - {})^2 + (y - {})^2)", from.x, from.y);
}

}  // namespace

TEST_SUITE_BEGIN("features");

TEST_CASE("a ball holds the values of an analytic formula at complex points") {
  using Continued = Complex (*)(Complex, Complex);
  const std::map<std::string, Continued> cases = {
      {"x * y - x / y", [](Complex x, Complex y) { return x * y - x / y; }},
      {"exp(-(r / 2)^4)", [](Complex x, Complex y) { return exp(-pow(x * x + y * y, 2) / 16.0); }},
      {"hypot(x, y)", [](Complex x, Complex y) { return sqrt(x * x + y * y); }},
      {"y / cosh(3 * x)^2", [](Complex x, Complex y) { return y / pow(cosh(3.0 * x), 2); }},
      {"x / (1 + exp(4 * y))", [](Complex x, Complex y) { return x / (1.0 + exp(4.0 * y)); }},
      {"x^y", [](Complex x, Complex y) { return pow(x, y); }},
      {"x^-3", [](Complex x, Complex) { return 1.0 / (x * x * x); }},
      {"(x / 3)^70", [](Complex x, Complex) { return pow(x / 3.0, 70); }},
      {"tan(theta)", [](Complex x, Complex y) { return y / x; }},
      {"log2(x)", [](Complex x, Complex) { return log(x) / std::log(2); }},
      {"sqrt(x)", [](Complex x, Complex) { return sqrt(x); }},
      {"sin(x)", [](Complex x, Complex) { return sin(x); }},
      {"cos(x)", [](Complex x, Complex) { return cos(x); }},
      {"tan(x)", [](Complex x, Complex) { return tan(x); }},
      {"asin(x)", [](Complex x, Complex) { return asin(x); }},
      {"atan(x)", [](Complex x, Complex) { return atan(x); }},
      {"cosh(x)", [](Complex x, Complex) { return cosh(x); }},
      {"tanh(x)", [](Complex x, Complex) { return tanh(x); }},
      {"asinh(x)", [](Complex x, Complex) { return asinh(x); }},
      {"acosh(x)", [](Complex x, Complex) { return acosh(x); }},
      {"atanh(x)", [](Complex x, Complex) { return atanh(x); }},
      {"erf(x)", [](Complex x, Complex) {
         Complex sum = 0;
         Complex term = x * 2.0 * std::numbers::inv_sqrtpi;
         for (int n = 0; n < 90; ++n, term *= -x * x / double(n)) sum += term / (2.0 * n + 1);
         return sum;
       }}};
  Random random(1);
  for (const auto& [text, continued] : cases) {
    INFO(text);
    const Formula formula(text, 1);
    int bounded = 0;
    double worst = 0;
    for (const Point point : random.points(400, {}, 2)) {
      const Point radii = {random.log_between(0.01, 1.5), random.log_between(0.01, 1.5)};
      const Ball ball = formula.bound({&point, 1}, radii)[0];
      if (!std::isfinite(ball.center + ball.radius)) continue;
      ++bounded;
      for (int k = 0; k < 40; ++k) {
        const Complex value = continued(point.x + std::polar(radii.x, random.between(0, 7)),
                                        point.y + std::polar(radii.y, random.between(0, 7)));
        worst = std::max(worst, std::abs(value - ball.center) / ball.radius);
      }
    }
    CHECK(bounded > 40);
    CHECK(worst <= 1 + 1e-9);
    CHECK(worst > 0.5);  // and no bound is idle
  }
}

TEST_CASE("a ball is bounded only where a formula is smooth") {
  Random random(2);
  for (const char* text :
       {"abs(x)", "sign(x)", "floor(x)", "ceil(y)", "round(x)", "fmod(x, 0.7)", "min(x, y)",
        "max(x, 0.3)", "x < y ? 1 : 2", "x >= 0 && y > 0", "x > 1 || y <= 0", "theta"}) {
    INFO(std::string(text));
    const Formula formula(text, 1);
    int bounded = 0;
    double sharpest = 0;
    for (const Point point : random.points(1000, {}, 2)) {
      constexpr double radius = 0.1;
      const Point step = random.near({}, radius);
      if (!std::isfinite(formula.bound({&point, 1}, {radius, radius})[0].radius)) continue;
      if (std::hypot(point.x, point.y) < 1 && text == std::string("theta")) continue;
      ++bounded;
      const std::vector<double> u = formula(std::vector<Point>{
          Point{point.x - step.x, point.y - step.y}, point, {point.x + step.x, point.y + step.y}});
      sharpest = std::max(sharpest, std::abs(u[0] - 2 * u[1] + u[2]));
    }
    CHECK(bounded > 400);
    CHECK(sharpest < (text == std::string("theta") ? 0.03 : 1e-12));
  }
}

TEST_CASE("a broad formula needs few lines, and they pass through a bump however faint") {
  CHECK(find_features(Formula("1.5 * exp(-160 * r^2)", 1), unit_square).lines < 200);
  for (const unsigned seed : seeds(100)) {
    Random random(seed);
    const double width = random.log_between(1e-4, 0.1);
    const std::string text =
        fmt::format("exp(-20 * r^2) + {} * exp(-{} / {}^2)", random.log_between(1e-10, 1),
                    squared_distance(random.near({}, 0.5)), width);
    INFO(text);
    CHECK(find_features(Formula(text, 1), unit_square).lines > 1 / width);
  }
}

TEST_CASE("a formula that is scanned coarsely is solved to its tolerance") {
  for (const unsigned seed : seeds(6)) {
    Random random(seed);
    const Point center = random.near({}, 0.05);
    const double height = random.between(-0.9, 3);
    const double core = random.log_between(1e-8, 2);
    const double width = random.log_between(0.012, 0.08);
    const double wavenumber = random.log_between(1, 40);
    const Engine engine = seed % 3 == 2 ? Engine::elements : Engine::grid;
    const double tolerance = random.log_between(engine == Engine::grid ? 1e-10 : 1e-6, 1e-2);
    const std::string text = fmt::format("{1} * exp(-160 * {0}) + {2} * exp(-{0} / {3}^2)",
                                         squared_distance(center), height, core, width);
    INFO(text, " at ", wavenumber, " to ", tolerance);
    const auto contrast = [&](double r) -> Complex {
      return height * std::exp(-160 * r * r) + core * std::exp(-std::pow(r / width, 2));
    };
    const RadialSolution exact({center, {0.45}, contrast}, wavenumber, PlaneWave{1});
    std::vector<std::string> warnings;
    const Medium medium = medium_of(text, warnings);
    const Field field =
        solve(medium, wavenumber, PlaneWave{1}, {.tolerance = tolerance, .engine = engine});
    CHECK(detail::lines_to_scan(medium) < detail::scan_lines);
    CHECK(field.tolerance_met());
    for (const double reach : {width, 0.2, 1.0}) {
      const Point point = random.near(center, reach);
      CHECK(std::abs(field.total(point) - exact.total(point).first) <= field.error_estimate());
    }
  }
}

TEST_CASE("a spot of any width is found") {
  for (const unsigned seed : seeds(200)) {
    Random random(seed);
    const Point place = random.near({}, 0.48);
    const double width = random.log_between(1e-8, 7e-4);
    const std::string scaled = fmt::format("{} / {}^2", squared_distance(place), width);
    const std::array spots = {
        "(" + scaled + " < 1)", "exp(-" + scaled + ")", "1 / (1 + 4 * " + scaled + ")",
        "1 / cosh(2 * sqrt(" + scaled + "))^2", "1 / (1 + exp(6 * sqrt(" + scaled + ") - 4))"};
    // The jump passes close to the spot.
    const std::array<std::string, 3> others = {
        "sin(3 * x) * y", "1e-3 / cosh((x + 0.4) / 2e-3)",
        fmt::format("(x + 0.3 * y < {})", place.x + 0.3 * place.y + random.between(0.003, 0.02))};
    const std::string text =
        fmt::format("{} * {} + {}", spots[seed % 5], random.log_between(1, 1e6), others[seed % 3]);
    INFO(text);
    std::vector<std::string> warnings;
    const Medium medium = detail::with_parts_for_narrow_features(medium_of(text, warnings));
    const Rectangle last = bounds(medium.parts().back().region);
    CHECK(warnings.empty());
    CHECK((last.lower.x < place.x && place.x < last.upper.x));
    CHECK((last.lower.y < place.y && place.y < last.upper.y));
    CHECK(last.upper.x - last.lower.x <
          (seed % 5 == 0 ? 1000 : 1500) * width);  // the others have tails
  }
}

TEST_CASE("a medium with a narrow core is solved to its tolerance") {
  for (const unsigned seed : seeds(2)) {
    Random random(seed);
    const Point center = random.near({}, 0.1);
    const double width = random.log_between(1e-6, 5e-4);
    const double wavenumber = random.between(2, 12);
    const double height = random.between(0.02, 0.5) / std::pow(wavenumber * width, 2);
    const double tolerance = random.log_between(1e-6, 1e-3);
    const bool jumps = seed % 2 == 1;
    const std::string text =
        fmt::format(fmt::runtime(jumps ? "exp(-200 * {0}) + {1} * ({0} < {2}^2)"
                                       : "exp(-200 * {0}) + {1} * exp(-{0} / {2}^2)"),
                    squared_distance(center), height, width);
    INFO(text, " at ", wavenumber, " to ", tolerance);
    const auto contrast = [&](double r) -> Complex {
      const double core = jumps ? (r < width ? 1 : 0) : std::exp(-std::pow(r / width, 2));
      return std::exp(-200 * r * r) + height * core;
    };
    const RadialSolution exact({center, {width, 8 * width, 0.4}, contrast}, wavenumber,
                               PlaneWave{1});
    std::vector<std::string> warnings;
    const Field field =
        solve(medium_of(text, warnings), wavenumber, PlaneWave{1}, {.tolerance = tolerance});
    CHECK(field.tolerance_met());
    for (const double reach : {2 * width, 0.3, 1.0}) {
      const Point point = random.near(center, reach);
      CHECK(std::abs(field.total(point) - exact.total(point).first) <= field.error_estimate());
    }
  }
}

TEST_CASE("the leaves beside a resonant core count, however little they hold") {
  const Point center = {-0.0583, 0.0404};
  const auto contrast = [&](double r) -> Complex {
    return std::exp(-200 * r * r) + 6.4e6 * std::exp(-std::pow(r / 2e-5, 2));
  };
  const RadialSolution exact({center, {2e-5, 1.6e-4, 0.4}, contrast}, 9.3, PlaneWave{1});
  std::vector<std::string> warnings;
  const Medium medium = medium_of(
      fmt::format("exp(-200 * {0}) + 6.4e6 * exp(-{0} / 2e-5^2)", squared_distance(center)),
      warnings);
  const Field field = solve(medium, 9.3, PlaneWave{1}, {.tolerance = 8e-5});
  const Point point = {center.x + 2e-6, center.y};
  CHECK(std::abs(field.total(point) - exact.total(point).first) <= field.error_estimate());
}

TEST_CASE("a thin line is warned of, unless another part covers it") {
  for (const unsigned seed : seeds(60)) {
    Random random(seed);
    const double width = random.log_between(1e-8, 3e-4);
    const std::string across = fmt::format(
        "({} - {})", std::array{"x", "r", "y + 0.4 * x"}[seed % 3], random.between(0.1, 0.3));
    const std::string text = seed % 2 == 0 ? fmt::format("abs{} < {} ? 5 : x", across, width)
                                           : fmt::format("exp(-({} / {})^2)", across, width);
    INFO(text);
    CHECK(warnings_for(text) == 1);
    CHECK(warnings_for(text, "[[medium]]\ndisc = { center = [0, 0], radius = 1 }\nindex = 2") == 0);
  }
}

TEST_CASE("a long jump does not hide a short thin line") {
  for (const char* line : {"(abs(y - 0.2113) < 2e-5 && abs(x + 0.137) < 0.1)",
                           "(y > 0) / cosh((x - 0.2113) / 2e-5)"}) {
    INFO(std::string(line));
    CHECK(warnings_for(fmt::format("(r < 0.45 ? 0.5 : 0) + 100 * {}", line)) == 1);
  }
}

TEST_CASE("the grid does not pass over a thin part beside a broad formula") {
  const auto on_grid = [](const std::string& formula, const std::string& more) {
    std::vector<std::string> warnings;
    solve(medium_of(formula, warnings, more), 10, PlaneWave{},
          {.tolerance = 1e-4, .engine = Engine::grid});
  };
  CHECK_NOTHROW(on_grid("exp(-80 * r^2)", ""));
  CHECK_THROWS_WITH(
      on_grid("exp(-80 * r^2)",
              "[[medium]]\ncontrast = '2 + 0.1 * x'\npolygon = [[-0.4, -0.4], [0.4, -0.4], "
              "[0.4, 0.4], [0.3975, 0.4], [0.3975, -0.3975], [-0.4, -0.3975]]"),
      doctest::Contains("too rough"));
  CHECK_THROWS_WITH(on_grid("1 + 0.1 * x",
                            "[[medium]]\ncontrast = 'exp(-80 * r^2)'\n"
                            "rectangle = { x = [-0.4975, 0.5], y = [-0.5, 0.5] }"),
                    doctest::Contains("too rough"));
}

TEST_CASE("jumps, corners and cones are not narrow") {
  for (const char* text :
       {"r < 0.4 ? 2 : 0", "max(0, 1 - r / 0.4)", "y > -0.1 && y < 0.3 - 3 * abs(x) + 0.3 * x",
        "r < 0.3 + 0.15 * cos(20 * theta)", "sign(sin(60 * x) * sin(50 * y + x))",
        "sin(30 * r) / r", "tanh(1e5 * (r - 0.3))", "sqrt(0.2 - r^2)", "abs(x - 0.1) < 0.001",
        "2000 * exp(-(r / 0.001)^2)"}) {
    INFO(std::string(text));
    const detail::Features features = find_features(Formula(text, 1), unit_square);
    CHECK(features.in_spots.size() + features.on_thin_lines.size() == 0);
  }
}
