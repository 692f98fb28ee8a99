#include <doctest/doctest.h>

#include <algorithm>

#include "engines/elements/basis.hpp"
#include "engines/elements/interval_tables.hpp"
#include "engines/tree/potential.hpp"
#include "generator/sources.hpp"
#include "generator/verify.hpp"
#include "support/brute_force.hpp"
#include "support/samples.hpp"

using namespace lipscat;
using namespace lipscat::detail;
using namespace lipscat::detail::tree;
using namespace lipscat::testing;
using tables::Table;

namespace {

std::string label(const Table& table) {
  return std::string(table.family) + std::to_string(table.order);
}

/// The targets nearest to an edge, the corner and the two symmetry axes, and a random one.
std::vector<int> hard_targets(const Table& table, Random& random) {
  const Indices all = first_indices(table.targets);
  const auto nearest = [&](auto distance) {
    return *std::min_element(all.begin(), all.end(), [&](int a, int b) {
      return distance(table.target(a)[0], table.target(a)[1]) <
             distance(table.target(b)[0], table.target(b)[1]);
    });
  };
  return {nearest([](double x, double y) { return std::abs(x - 0.5) + y / 100; }),
          nearest([](double x, double y) { return std::hypot(x - 0.5, y - 0.5); }),
          nearest([](double x, double y) { return x - y + x / 100; }),
          nearest([](double x, double y) { return y - x / 100; }), random.below(table.targets)};
}

double relative_error(const Vector& got, const Vector& exact) {
  return (got - exact).cwiseAbs().maxCoeff<Eigen::PropagateNaN>() / exact.cwiseAbs().maxCoeff();
}

}  // namespace

TEST_SUITE_BEGIN("tables");

TEST_CASE("stored moments match closed forms to an ulp") {
  Random random(1);
  for (const Table* table : tables::compiled()) {
    const generator::Finding worst =
        generator::check_moments(*table, hard_targets(*table, random), 2);
    INFO(label(*table), ": ", worst.place);
    CHECK(worst.error <= 1);
    CHECK(worst.error > 0.25);  // rounding alone reaches this, so the check is looking
  }
}

TEST_CASE("one corrupted entry fails the check") {
  const Table& table = *tables::compiled()[0];
  std::vector<std::int64_t> words(table.words.begin(), table.words.end());
  Table copy = table;
  copy.words = words;
  words[&table.moments(3, true, 5).mantissas()[7] - table.words.data()] += 3;
  const generator::Finding found = generator::check_moments(copy, std::array{2, 3}, 1);
  CHECK(found.error > generator::allowed_ulps);
  CHECK(found.place.ends_with("log term 5, basis function 7"));
  words[&table.pseudoinverse(2).mantissas()[4] - table.words.data()] += 1'000'000;
  CHECK(generator::check_pseudoinverse(copy).error > generator::allowed_identity_error);
}

TEST_CASE("the pseudoinverse reproduces polynomials") {
  for (const Table* table : tables::compiled()) {
    INFO(label(*table));
    CHECK(generator::check_pseudoinverse(*table).error <= generator::allowed_identity_error);
    const Scheme scheme(*table);
    const std::vector<Point> nodes = scheme.points({0, 0, 0});
    Matrix values(nodes.size(), 1);
    for (int n = 0; n < values.rows(); ++n) {
      values(n) = std::pow(0.3 + 0.9 * nodes[n].x - 0.5 * nodes[n].y, table->order - 1);
    }
    CHECK(relative_error(product(scheme.basis, product(scheme.pseudoinverse, values)), values) <
          1e-13);
  }
}

TEST_CASE("every neighbour's nodes in the near zone are tabulated") {
  for (const Table* table : tables::compiled()) {
    const Scheme scheme(*table);
    const NearTable near(scheme, 1);
    const Box source = Box::around({0.4, 0.4}, 3);
    int missing = 0;
    int found = 0;
    for (int level = 2; level <= 4; ++level) {
      for (int i = 0; i < 1 << 2 * level; ++i) {
        const Box box = Box::around(
            {std::ldexp(i % (1 << level), -level), std::ldexp(i >> level, -level)}, level);
        if (gap(box, source) != 0 && box != source) continue;
        for (const Point node : scheme.points(box)) {
          if (in_near_zone(source.to_local(node))) {
            ++(near.find(source.to_local(node)) ? found : missing);
          }
        }
      }
    }
    INFO(label(*table));
    CHECK(missing == 0);
    CHECK(found >= scheme.node_count);
  }
}

TEST_CASE("assembled entries match direct integration for every κL") {
  Random random(2);
  for (const Table* table : tables::compiled()) {
    const Scheme scheme(*table);
    for (const double kappa_l : {1e-6, 0.7, table->max_kappa_l}) {
      const NearTable near(scheme, kappa_l);
      for (const int t : hard_targets(*table, random)) {
        const Point point = {table->target(t)[0], table->target(t)[1]};
        INFO(label(*table), " κL ", kappa_l, " target ", t);
        CHECK(relative_error(near.find(point).value_or(Vector::Zero(scheme.basis_size)),
                             brute_force_potential(table->order, kappa_l, point)) < 1e-13);
      }
    }
  }
}

TEST_CASE("all eight symmetries hold") {
  for (const Table* table : tables::compiled()) {
    const Scheme scheme(*table);
    const NearTable near(scheme, 5);
    for (int k = 0; k < 8; ++k) {
      const Point point = Symmetry{k % 2 == 1, k / 2 % 2 == 1,
                                   k / 4 == 1}({scheme.nodes[0], scheme.nodes[table->order / 2]});
      INFO(label(*table), " symmetry ", k);
      CHECK(relative_error(near.find(point).value_or(Vector::Zero(scheme.basis_size)),
                           brute_force_potential(table->order, 5, point)) < 1e-13);
    }
  }
}

TEST_CASE("tables agree with multipoles of small enough pieces") {
  for (const Table* table : tables::compiled()) {
    const Scheme scheme(*table);
    const Potential potential(scheme, 9, 1e-15);
    const NearTable near(scheme, 9);
    const int t = table->targets - 1;  // the farthest out
    const Point point = {table->target(t)[0], table->target(t)[1]};
    if (point.x < 0.5) continue;
    const std::function<Matrix(const Box&)> by_multipoles = [&](const Box& box) {
      if (std::hypot(point.x - box.x, point.y - box.y) >= 2 * box.size()) {
        return potential.at_points({&point, 1}, box);
      }
      Matrix sum = Matrix::Zero(1, scheme.basis_size);
      for (int k = 0; k < 4; ++k) {
        sum += product(by_multipoles(box.child(k)), scheme.to_child[k]);
      }
      return sum;
    };
    INFO(label(*table));
    CHECK(relative_error(near.find(point).value_or(Vector::Zero(scheme.basis_size)),
                         by_multipoles({0, 0, 0}).transpose()) < 1e-13);
  }
}

TEST_CASE("the generator is reproducible, and refuses to miss its target") {
  const auto quiet = [](int, int) {};
  const generator::Request request = {"gauss", 3, 4};
  const generator::OwnedTable one = generator::generate(request, 1, quiet);
  CHECK(generator::table_sources(one)[0].text ==
        generator::table_sources(generator::generate(request, 3, quiet))[0].text);
  CHECK(generator::check_moments(one.view(), first_indices(one.targets), 2).error <= 1);
  CHECK_THROWS_AS(generator::generate({"gauss", 3, 16, 20}, 2, quiet), std::runtime_error);
}

// The integrals are taken here by Gauss's rule, which the generator does not use. Rounding its
// nodes moves a slope by the square of the order.
TEST_CASE("the elements' bubbles diagonalize the stiffness and the mass, for every order") {
  for (const tables::IntervalTable& table : tables::interval_tables.subspan(1)) {
    CAPTURE(table.order);
    const elements::Tabulation own =
        elements::Basis(table.order, false).at(gauss_rule(table.order + 1));
    const auto integrals = [&](const RealMatrix& functions) -> RealMatrix {
      const auto bubbles = functions.middleCols(1, table.order - 1);
      return bubbles.transpose() *
             RealVector::Map(own.rule.weights.data(), table.order + 1).asDiagonal() * bubbles;
    };
    const RealMatrix masses = RealVector::Map(table.masses.data(), table.order - 1).asDiagonal();
    CHECK((integrals(own.slopes) - RealMatrix::Identity(masses.rows(), masses.rows()))
              .cwiseAbs()
              .maxCoeff() < 2e-16 * table.order * table.order);
    CHECK((integrals(own.values) - masses).cwiseAbs().maxCoeff() < 3e-16);
    // Lobatto's inner nodes are the extrema of Legendre's polynomial.
    const std::vector<double> inner(table.lobatto.begin() + 1, table.lobatto.end() - 1);
    const RealMatrix slopes = elements::legendre_at({inner, inner}, table.order).slopes;
    CHECK(slopes.rightCols(1).cwiseAbs().maxCoeff() < 1e-15 * std::pow(table.order, 4));
  }
  // The bubbles tend to the sines, whose masses are 1/(nπ)².
  for (const int n : {1, 2, 3, 4}) {
    CHECK(std::abs(tables::interval_tables.back().masses[n - 1] * std::pow(n * pi, 2) - 1) < 1e-15);
  }
}

TEST_SUITE_END();
