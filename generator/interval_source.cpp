// The bubbles of the elements engine. The integrals ψₖ of Legendre's L₁ to Lₚ₋₁ are orthonormal in
// the stiffness, so the bubbles are the eigenvectors of their mass matrix. Jacobi's method finds
// those, and keeps the zeros that parity gives them exact.
#include <fmt/ranges.h>

#include <boost/math/special_functions/legendre.hpp>
#include <numeric>

#include "engines/elements/interval_tables.hpp"
#include "nodes.hpp"
#include "sources.hpp"

namespace lipscat::generator {
namespace {

/// The eigenvalues span a factor of about p⁴, and 30 digits must be left.
constexpr int interval_digits = 50;
constexpr double converged = 1e-45;

/// ∫ ψⱼ ψₖ, from ψₖ = c(k + 1) Lₖ₊₁ - c(k) Lₖ₋₁. With only p points, a Gauss rule misses Lₚ.
Rows mass_of_integrals(int order, bool is_reduced) {
  const auto c = [](int k) { return Real(1 / (2 * sqrt(Real(4 * k * k - 1)))); };
  Rows mass(order - 1, Reals(order - 1, 0));
  for (int k = 1; k < order; ++k) {
    mass[k - 1][k - 1] = c(k) * c(k);
    if (!is_reduced || k + 1 < order) mass[k - 1][k - 1] += c(k + 1) * c(k + 1);
    if (k + 2 < order) mass[k - 1][k + 1] = mass[k + 1][k - 1] = -c(k + 1) * c(k + 2);
  }
  return mass;
}

/// Turns `matrix` into its eigenvalues, and returns its eigenvectors as rows.
Rows diagonalize(Rows& matrix) {
  const std::size_t n = matrix.size();
  Rows vectors(n, Reals(n, 0));
  for (std::size_t i = 0; i < n; ++i) vectors[i][i] = 1;
  for (bool turned = true; std::exchange(turned, false);) {
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = i + 1; j < n; ++j) {
        if (abs(matrix[i][j]) < converged) continue;
        turned = true;
        const Real angle = atan(2 * matrix[i][j] / (matrix[i][i] - matrix[j][j])) / 2;
        const auto turn = [c = Real(cos(angle)), s = Real(sin(angle))](Real& a, Real& b) {
          const Real first = c * a + s * b;
          b = c * b - s * a;
          a = first;
        };
        for (std::size_t k = 0; k < n; ++k) turn(matrix[i][k], matrix[j][k]);
        for (std::size_t k = 0; k < n; ++k) turn(matrix[k][i], matrix[k][j]);
        for (std::size_t k = 0; k < n; ++k) turn(vectors[i][k], vectors[j][k]);
      }
    }
  }
  return vectors;
}

/// The ends, and the extrema of Pₚ. One of those lies between each two of its zeros.
Reals lobatto_nodes(int order) {
  constexpr int halvings = 150;
  const Reals zeros = make_rule("gauss", order).nodes;
  Reals nodes = {-0.5};
  for (int i = 1; i < order; ++i) {
    const auto rises = [&](const Real& x) {
      return boost::math::legendre_p_prime(order, Real(2 * x)) > 0;
    };
    std::array<Real, 2> ends = {zeros[i - 1], zeros[i]};
    const bool rises_first = rises(ends[0]);
    for (int step = 0; step < halvings; ++step) {
      const Real middle = (ends[0] + ends[1]) / 2;
      ends[rises(middle) == rises_first ? 0 : 1] = middle;
    }
    nodes.push_back(2 * i == order ? Real(0) : ends[0]);
  }
  nodes.emplace_back(0.5);
  return nodes;
}

std::string line_of(const Reals& numbers) {
  std::string line = "   ";
  for (const Real& x : numbers) {
    line += x == 0 ? " 0," : fmt::format(" {:a},", static_cast<double>(x));
  }
  return line + "\n";
}

/// Appends the array of one table's numbers, and returns the table's initializer.
std::string add_table(const std::string& name, int order, bool is_reduced, std::string& arrays) {
  Rows mass = mass_of_integrals(order, is_reduced);
  const Rows vectors = diagonalize(mass);
  std::vector<int> ranks(mass.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  std::sort(ranks.begin(), ranks.end(), [&](int i, int j) { return mass[i][i] > mass[j][j]; });
  Reals masses;
  std::string slopes;
  for (const int i : ranks) {
    masses.push_back(mass[i][i]);
    slopes += line_of(vectors[i]);
  }
  arrays += fmt::format("constexpr double {}[] = {{\n{}{}{}}};\n", name,
                        line_of(lobatto_nodes(order)), order > 1 ? line_of(masses) : "", slopes);
  return fmt::format("table({}, {})", order, name);
}

}  // namespace

SourceFile interval_source(int highest_order) {
  set_digits(interval_digits);
  std::string arrays;
  std::string tables;
  for (int order = 1; order <= highest_order; ++order) {
    tables += "    " + add_table(fmt::format("order{}", order), order, false, arrays) + ",\n";
  }
  const std::string absorber = add_table("absorber", tables::absorber_order, true, arrays);
  return {
      "intervals.cpp",
      fmt::format(
          R"(// Generated; do not edit. The layout is in runtime/engines/elements/interval_tables.hpp.
// Command: lipscat-tablegen --intervals {}
// Precision: {} decimal digits. Each number had converged to 1e-30 before it was rounded.
#include "engines/elements/interval_tables.hpp"

namespace lipscat::tables {{
namespace {{

// Each array has a line of Lobatto's nodes, one of masses, and one for each bubble's slope.
{}
constexpr IntervalTable table(int p, std::span<const double> numbers) {{
  return {{p, numbers.subspan(p + 1, p - 1), numbers.subspan(2 * p), numbers.first(p + 1)}};
}}

constexpr IntervalTable all[] = {{
{}}};

}}  // namespace

constinit const std::span<const IntervalTable> interval_tables = all;
constinit const IntervalTable absorber_table = {};

}}  // namespace lipscat::tables
)",
          highest_order, interval_digits, arrays, tables, absorber)};
}

}  // namespace lipscat::generator
