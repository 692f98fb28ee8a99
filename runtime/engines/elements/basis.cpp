#include "engines/elements/basis.hpp"

#include <Eigen/LU>

#include "engines/elements/interval_tables.hpp"

namespace lipscat::detail::elements {

int highest_order() { return static_cast<int>(tables::interval_tables.size()); }

Basis::Basis(int p, bool absorbs) : order(p) {
  const tables::IntervalTable& table =
      absorbs ? tables::absorber_table : tables::interval_tables[p - 1];
  legendre_slope = RealMatrix::Zero(p + 1, p + 1);
  legendre_slope(0, 0) = -1;
  legendre_slope(0, p) = 1;
  legendre_slope.block(1, 1, p - 1, p - 1) = RealMatrix::Map(table.slopes.data(), p - 1, p - 1);

  // The integral of Lₖ is c(k + 1) Lₖ₊₁ - c(k) Lₖ₋₁.
  const auto c = [](int k) { return 0.5 / std::sqrt(4.0 * k * k - 1); };
  legendre = RealMatrix::Zero(p + 1, p + 1);
  legendre(0, 0) = legendre(0, p) = 0.5;
  for (int k = 0; k < p; ++k) {
    legendre.row(k + 1) += c(k + 1) * legendre_slope.row(k);
    if (k > 0) legendre.row(k - 1) -= c(k) * legendre_slope.row(k);
  }

  const int points = absorbs ? p : p + 1;
  mass = legendre.topRows(points).transpose() * legendre.topRows(points);
  mass.block(1, 1, p - 1, p - 1) = RealVector::Map(table.masses.data(), p - 1).asDiagonal();
  stiffness = RealMatrix::Identity(p + 1, p + 1);
  stiffness(0, p) = stiffness(p, 0) = -1;
  gauss = at(gauss_rule(points));
  rich = absorbs ? gauss : at(gauss_rule(p + 2));

  // The hats take the values at the ends, and the bubbles what is left in between.
  lobatto.assign(table.lobatto.begin(), table.lobatto.end());
  const RealMatrix between = at({lobatto, {}}).values.middleRows(1, p - 1);
  interpolation = RealMatrix::Identity(p + 1, p + 1);
  if (p == 1) return;
  RealMatrix rest = interpolation.middleRows(1, p - 1);
  for (const int hat : {0, p}) rest.col(hat) = -between.col(hat);
  interpolation.middleRows(1, p - 1) = between.middleCols(1, p - 1).partialPivLu().solve(rest);
}

Tabulation Basis::at(Quadrature rule) const {
  const RealMatrix values = legendre_values(rule.nodes, order + 1);
  return {std::move(rule), values * legendre, values * legendre_slope};
}

Tabulation legendre_at(Quadrature rule, int order) {
  const RealMatrix values = legendre_values(rule.nodes, order + 1);
  return {std::move(rule), values, values * legendre_derivative(order + 1)};
}

}  // namespace lipscat::detail::elements
