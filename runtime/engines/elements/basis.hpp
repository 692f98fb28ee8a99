// The polynomials of one order on the reference interval [-1/2, 1/2]. They are numbered as the
// nodes are: the left hat, the bubbles of `interval_tables.hpp`, and the right hat.
#pragma once

#include "numerics/legendre.hpp"

namespace lipscat::detail::elements {

/// Some functions at the nodes of a rule, with a row for each node.
struct Tabulation {
  Quadrature rule;
  RealMatrix values;
  RealMatrix slopes;
};

/// The highest order that has a table.
int highest_order();

struct Basis {
  Basis(int p, bool absorbs);

  Tabulation at(Quadrature rule) const;

  int order;
  RealMatrix legendre;        ///< a column of coefficients for each function
  RealMatrix legendre_slope;  ///< the same for its derivative
  RealMatrix mass;            ///< ∫ φᵢ φⱼ
  RealMatrix stiffness;       ///< ∫ φᵢ' φⱼ'
  Tabulation gauss;           ///< on the rule that gives exactly those
  Tabulation rich;            ///< on one with room for a coefficient that varies

  std::vector<double> lobatto;  ///< the nodes of interpolation
  RealMatrix interpolation;     ///< takes values there to coefficients
};

/// Legendre's polynomials up to that order, in place of the basis.
Tabulation legendre_at(Quadrature rule, int order);

}  // namespace lipscat::detail::elements
