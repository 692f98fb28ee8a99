// The parts of the engines, each by itself against a closed form or an identity.
#include <doctest/doctest.h>

#include <boost/math/quadrature/tanh_sinh.hpp>
#include <boost/math/special_functions/hankel.hpp>
#include <map>

#include "engines/boundary/meshing.hpp"
#include "engines/boundary/representation.hpp"
#include "engines/grid/convolution.hpp"
#include "medium/materials.hpp"
#include "numerics/krylov.hpp"
#include "solver/dissection.hpp"
#include "support/paintings.hpp"
#include "support/scenes.hpp"

namespace lipscat::detail {
namespace {

using namespace testing;

Matrix random_matrix(Random& random, Index rows, Index columns) {
  return Matrix::Map(random.values(rows * columns).data(), rows, columns);
}

double least_exponent_in(const Medium& medium) {
  double least = HUGE_VAL;
  for (const boundary::Corner& corner :
       boundary::find_corners(boundary::Interfaces({medium, 1, {}}))) {
    if (corner.sharp) least = std::min(least, corner.exponent);
  }
  return least;
}

}  // namespace

TEST_SUITE_BEGIN("parts");

TEST_CASE("close quadrature keeps Green's formula at any distance from any panel") {
  // Outside a part, the background's representation of a plane wave's traces is zero. Inside, it is
  // minus the wave.
  for (const unsigned seed : seeds(12)) {
    CAPTURE(seed);
    Random random(seed);
    std::vector<Point> marks;
    const Region region = random_region(random, {}, marks);
    const Problem problem = {
        Medium().add_material(region, Material::light(4, Polarization::hz)), 5, {}};
    const boundary::Interfaces real(problem);
    const std::vector<boundary::Corner> corners = boundary::find_corners(real);
    const boundary::Mesher mesher(real, corners, 1e-11, 1);
    const Complex wavenumber = real.domains[0].wavenumber();
    auto alone = std::make_shared<boundary::Interfaces>(real.edges, real.domains[0].bounds,
                                                        std::array{wavenumber, wavenumber});
    alone->domains[1].networks.clear();
    const boundary::PanelMesh mesh(alone, mesher.first_panels({}), mesher.order(), 1e-13);
    const auto wave = [&](Point p) {
      return std::exp(Complex(0, 0.6 * p.x + 0.8 * p.y) * wavenumber);
    };
    Matrix traces(2 * mesh.nodes().size(), 1);
    std::vector<Point> points;
    std::vector<Complex> exact;
    for (Index n = 0; n < std::ssize(mesh.nodes()); ++n) {
      const boundary::Node& node = mesh.nodes()[n];
      traces(2 * n, 0) = wave(node.place.high);
      traces(2 * n + 1, 0) =
          Complex(0, dot({0.6, 0.8}, node.normal)) * wavenumber * wave(node.place.high);
      const Point point = random.near(node.place.high, random.log_between(1e-10, 0.1));
      const auto is_inside = [&](double x, double y) {
        return contains(region, real.frame.to_user(point + 1e-13 * Point{x, y}));
      };
      if (is_inside(1, 0) != is_inside(-1, 0) || is_inside(0, 1) != is_inside(0, -1)) continue;
      points.push_back(point);
      exact.push_back(is_inside(0, 0) ? -wave(point) : 0);
    }
    const Matrix found = boundary::represented_field(mesh, traces, points, false)[0];
    CHECK(largest_difference({found.data(), exact.size()}, exact) < 1e-10);
  }
}

TEST_CASE("the exponents at corners are those of the closed forms") {
  const Polygon wedge = {{{0, 0}, {1, -0.2}, {1, 0.2}}};
  const double tip = 2 * std::atan(0.2);
  for (const Wall& wall : {Wall::soft(), Wall::hard()}) {
    CHECK(least_exponent_in(Medium().add_wall(unit_square, wall)) ==
          doctest::Approx(2.0 / 3).epsilon(1e-6));
    CHECK(least_exponent_in(Medium().add_wall(wedge, wall)) ==
          doctest::Approx(pi / (2 * pi - tip)).epsilon(1e-6));
  }
  // Meixner's for a right angle: cos(νπ/2) = |ε - 1| / 2(ε + 1).
  for (const double permittivity : {0.1, 4.0, 80.0}) {
    const Medium square =
        Medium().add_material(unit_square, Material::light(permittivity, Polarization::hz));
    CHECK(least_exponent_in(square) ==
          doctest::Approx(2 / pi * std::acos(std::abs(permittivity - 1) / (2 * permittivity + 2)))
              .epsilon(1e-6));
  }
  CHECK(least_exponent_in(Medium::from_contrast(unit_square, 3.0)) == 2);
  CHECK(least_exponent_in(Medium().add_wall(Curve::rounded(unit_square, 0.1), Wall::hard())) ==
        HUGE_VAL);
}

TEST_CASE("each edge of an arrangement has on its sides the parts that are seen there") {
  for (const unsigned seed : seeds(60)) {
    CAPTURE(seed);
    Random random(seed);
    Medium medium = seed % 2 == 0 ? paint(lattice_painting(random)) : Medium();
    std::vector<Point> marks;
    while (medium.parts().size() < 4) {
      medium.add(random_region(random, random.near({}, 0.2), marks), 1.0);
    }
    std::vector<Region> regions;
    for (const Medium::Part& part : medium.parts()) regions.push_back(part.region);
    const boundary::Arrangement found = boundary::arrange(regions, {}, 4e-14);
    std::map<std::pair<int, int>, int> balance;
    for (const boundary::Edge& edge : found.edges) {
      CHECK(length(edge.arc.start() - found.vertices[edge.vertices[0]]) < 1e-13);
      CHECK(length(edge.arc.end() - found.vertices[edge.vertices[1]]) < 1e-13);
      const double t = edge.arc.from() + random.between(0.3, 0.7) * edge.arc.span();
      const Point along = 1e-10 / length(edge.arc.tangent(t)) * edge.arc.tangent(t);
      for (const boundary::Side side : {boundary::left, boundary::right}) {
        const Point beside = edge.arc.at(t) + boundary::sign_of(side) * Point{-along.y, along.x};
        CHECK(part_at(medium, beside).value_or(medium.parts().size()) == edge.sides[side]);
        ++balance[{edge.vertices[side], edge.sides[side]}];
        --balance[{edge.vertices[1 - side], edge.sides[side]}];
      }
    }
    // What is seen of each part has a closed outline.
    CHECK(
        std::all_of(balance.begin(), balance.end(), [](auto entry) { return entry.second == 0; }));
  }
}

// For a radial density, V ψ(r) = (iπ/2) ∫ J₀(κ min(r, s)) H₀(κ max(r, s)) ψ(s) s ds.
TEST_CASE("the convolution gives the potential of a Gaussian") {
  const double wavenumber = 20;
  const auto density = [](double r) { return std::exp(-150 * r * r); };
  const grid::Grid mesh = grid::Grid::over({{0, 0}, {1, 1}}, 1.0 / 64);
  const auto radius = [&](Index n) { return length(mesh.node(n) - Point{0.5, 0.5}); };
  Matrix values(mesh.size(), 1);
  for (Index n = 0; n < mesh.size(); ++n) values(n, 0) = density(radius(n));
  const Matrix found = grid::Convolution(mesh, 0, wavenumber, 1e-12).apply(values);
  boost::math::quadrature::tanh_sinh<double> rule;
  for (Index n = 5; n < mesh.size(); n += 331) {
    const double r = radius(n);
    const auto integrand = [&](double s) {
      return boost::math::cyl_bessel_j(0, wavenumber * std::min(r, s)) *
             boost::math::cyl_hankel_1(0, wavenumber * std::max(r, s)) * density(s) * s;
    };
    const Complex exact = Complex(0, pi / 2) *
                          (rule.integrate(integrand, 0.0, r) + rule.integrate(integrand, r, 1.0));
    CHECK(std::abs(found(n, 0) - exact) < 1e-13);
  }
}

TEST_CASE("nested dissection inverts a random nine-point operator on a grid of any shape") {
  Random random(5);
  for (const auto& [first, second] : {std::pair{2, 2}, {2, 37}, {23, 2}, {31, 18}}) {
    const Index columns = first;
    const Index rows = second;
    std::vector<Dissection::Stencil> stencils(columns * rows);
    for (Dissection::Stencil& stencil : stencils) {
      (stencil = random_matrix(random, 3, 3))(1, 1) += 6;
    }
    const auto times = [&](const Matrix& x) {
      Matrix values = Matrix::Zero(x.rows(), x.cols());
      for (Index n = 0; n < values.rows(); ++n) {
        for (int k = 0; k < 9; ++k) {
          const Index i = n % columns + k % 3 - 1;
          const Index j = n / columns + k / 3 - 1;
          if (i < 0 || i >= columns || j < 0 || j >= rows) continue;
          values.row(n) += stencils[n](k % 3, k / 3) * x.row(j * columns + i);
        }
      }
      return values;
    };
    const Dissection factors(columns, rows,
                             [&](Index i, Index j) { return stencils[j * columns + i]; });
    // The factors have single precision, so one correction gives the other digits.
    for (const Index count : {1, 2, 5}) {
      const Matrix exact = random_matrix(random, columns * rows, count);
      Matrix values = times(exact);
      factors.solve(values);
      Matrix correction = times(exact - values);
      factors.solve(correction);
      CHECK((values + correction - exact).norm() < 1e-12 * exact.norm());
    }
  }
}

TEST_CASE(
    "GMRES ends after as many steps as there are eigenvalues, and reports its true residual") {
  Random random(6);
  const Matrix right = random_matrix(random, 60, 3);
  const RealVector goals = RealVector::Constant(3, 1e-10);
  Vector few(60);
  for (Index i = 0; i < few.size(); ++i) {
    few[i] = std::polar(1.0 + static_cast<double>(i % 5), static_cast<double>(i % 5));
  }
  const Iterated exact =
      gmres([&](const Matrix& x) { return Matrix(few.asDiagonal() * x); }, right, goals, 50, 50);
  CHECK(exact.iterations == 5);
  CHECK(exact.inverse_norm <= 1 + 1e-9);
  CHECK(exact.inverse_norm > 0.5);

  const Matrix full = Matrix::Identity(60, 60) + 0.08 * random_matrix(random, 60, 60);
  for (const int most : {7, 200}) {
    const Iterated found =
        gmres([&](const Matrix& x) { return product(full, x); }, right, goals, most, 4);
    const RealVector residuals = (right - product(full, found.solution)).colwise().norm();
    CHECK((residuals - found.residuals).norm() < 1e-12);
    CHECK(found.reached(goals) == (most == 200));
  }
}

TEST_SUITE_END();

}  // namespace lipscat::detail
