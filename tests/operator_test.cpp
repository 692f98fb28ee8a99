#include <doctest/doctest.h>

#include <boost/math/special_functions/bessel.hpp>

#include "engines/tree/summation.hpp"
#include "numerics/hankel.hpp"
#include "numerics/interpolative.hpp"
#include "support/brute_force.hpp"
#include "support/trees.hpp"

using namespace lipscat;
using namespace lipscat::detail;
using namespace lipscat::detail::tree;
using namespace lipscat::testing;

namespace {

double largest(const Matrix& a) { return a.cwiseAbs().maxCoeff<Eigen::PropagateNaN>(); }

}  // namespace

TEST_SUITE_BEGIN("operator");

TEST_CASE("Hankel functions match Boost's") {
  Random random(3);
  std::vector<double> x = {1e-300, 1e-8, 8 - 1e-15, 8, 1e5};
  while (x.size() < 2000) x.push_back(std::exp(random.between(-5, 7)));
  std::vector<Complex> h0(x.size());
  std::vector<Complex> h1(x.size());
  hankel01(x, h0, h1);
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (const int n : {0, 1}) {
      const Complex exact = {boost::math::cyl_bessel_j(n, x[i]), boost::math::cyl_neumann(n, x[i])};
      INFO("order ", n, " at ", x[i]);
      REQUIRE(std::abs((n == 0 ? h0 : h1)[i] / exact - 1.0) < 5e-15);
    }
  }
}

TEST_CASE("an interpolative decomposition finds the rank and keeps its threshold") {
  Random random(4);
  const auto noise = [&](Index rows, Index columns) {
    return RealMatrix(
        RealMatrix::NullaryExpr(rows, columns, [&] { return random.between(-1, 1); }));
  };
  RealMatrix left = noise(200, 100);
  for (int j = 0; j < 100; ++j) left.col(j) *= std::pow(10, -j / 6.0) / 8;
  RealMatrix a(200, 150);
  multiply(a, left, noise(100, 150));
  for (const int digits : {2, 6, 9, 13}) {
    const Interpolative id = interpolative(a, std::pow(10, -digits));
    const Matrix columns = a.transpose().cast<Complex>();
    CHECK((id.spread(rows_of(columns, id.skeleton)) - columns).rowwise().norm().maxCoeff() <
          1.5 * std::pow(10, -digits));
    CHECK(id.rank() < 6 * digits + 12);
  }
}

TEST_CASE("blocks match brute force for every kind of neighbour on random trees") {
  Random random(5);
  for (const auto& choice :
       {std::pair{4, NodeFamily::uniform}, {8, NodeFamily::chebyshev}, {12, NodeFamily::gauss}}) {
    const int order = choice.first;
    const Scheme scheme(*find_table(order, choice.second));
    const Indices nodes = first_indices(scheme.node_count);
    const Indices functions = first_indices(scheme.basis_size);
    for (const double wavenumber : {4e-6, 64.0}) {
      const Potential potential(scheme, wavenumber, 1e-15);
      const std::vector<Box> boxes = random_tree(random, 2, 30);
      // One pair for each difference in level and each gap up to twice the source's size.
      std::map<std::pair<int, double>, std::pair<Box, Box>> kinds;
      for (const Box& source : boxes) {
        for (const Box& target : boxes) {
          const double distance =
              std::min(2.0, std::floor(2 * gap(target, source) / source.size()) / 2);
          if (std::abs(target.level - source.level) <= 2) {
            kinds.try_emplace({target.level - source.level, distance}, target, source);
          }
        }
      }
      // Self, colleague, fine, coarse, separated fine, subdivided separated, and far.
      for (const auto& kind :
           {std::pair{0, -1.0}, {0, 0}, {1, 0}, {-1, 0}, {1, 0.5}, {2, 0.5}, {0, 2}}) {
        REQUIRE(kinds.contains(kind));
      }
      for (const auto& entry : kinds) {
        const Box target = entry.second.first;
        const Box source = entry.second.second;
        const Matrix block =
            potential.block(BoxPatches{{target, nodes}}, BoxPatches{{source, functions}});
        for (int trial = 0; trial < 2; ++trial) {
          const int n = random.below(scheme.node_count);
          const Point middle = source.to_local(target.center());
          const double ratio = target.size() / source.size();
          const Vector exact = std::pow(source.size(), 2) *
                               brute_force_potential(order, wavenumber * source.size(),
                                                     {middle.x + ratio * scheme.nodes[n % order],
                                                      middle.y + ratio * scheme.nodes[n / order]});
          INFO("order ", order, " κ ", wavenumber, " levels ", entry.first.first, " gap ",
               entry.first.second);
          CHECK(largest(block.row(n).transpose() - exact) < 1e-13 * largest(block));
        }
      }
    }
  }
}

TEST_CASE("values and gradients are right inside, on edges and corners, and far away") {
  const Scheme scheme(*find_table(12, NodeFamily::gauss));
  const Potential potential(scheme, 11, 1e-15);
  for (const Point point : std::vector<Point>{{0.13, -0.31},
                                              {0.5, 0.2},
                                              {-0.5, 0.5},
                                              {0.1, 0.5 - 1e-9},
                                              {0.53, -0.55},
                                              {-0.7, 0.1},
                                              {30, -20}}) {
    for (const Component component : {Component::value, Component::dx, Component::dy}) {
      const Vector exact = brute_force_potential(12, 11, point, component);
      INFO("at ", point.x, ", ", point.y, " component ", static_cast<int>(component));
      CHECK(largest(potential.at_points({&point, 1}, {0, 0, 0}, component).transpose() - exact) <
            2e-12 * largest(exact));
    }
  }
}

TEST_CASE("fast summation matches the plain sum at any frequency") {
  Random random(6);
  const Scheme scheme(*find_table(8, NodeFamily::gauss));
  for (const double wavenumber : {1e-6, 20.0, 120.0}) {
    const Potential potential(scheme, wavenumber, 1e-14);
    const std::vector<Box> boxes = random_tree(random, 3, 12);
    const std::vector<Complex> values = random.values(boxes.size() * scheme.basis_size);
    const Matrix density = reshaped(values, std::ssize(values), 1);
    const auto plain = [&](std::span<const Point> points, Component component) {
      Matrix sum = Matrix::Zero(std::ssize(points), 1);
      for (Index i = 0; i < std::ssize(boxes); ++i) {
        multiply(sum, potential.at_points(points, boxes[i], component),
                 density.middleRows(i * scheme.basis_size, scheme.basis_size), 1);
      }
      return sum;
    };
    Summation summation(potential, {boxes, density}, 1e-10);
    const std::vector<Point> points = random.points(400, {0.9, 0.9}, 0.6);
    INFO("κ ", wavenumber);
    for (const Component component : {Component::value, Component::dx, Component::dy}) {
      const Matrix exact = plain(points, component);
      CHECK(largest(summation.at_points(points, {&component, 1})[0] - exact) <
            1e-10 * largest(exact));
    }
    const Box box = boxes.back().child(1).child(2);
    const Matrix exact = plain(scheme.points(box), Component::value);
    CHECK(largest(summation.on_boxes({&box, 1}) - exact) < 1e-9 * largest(exact));
  }
}

TEST_SUITE_END();
