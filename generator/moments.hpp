// The near-field moments of one target, by adaptive quadrature along the box's edges.
#pragma once

#include "nodes.hpp"

namespace lipscat::generator {

class MomentIntegrator {
 public:
  /// Works at the precision that is current now.
  MomentIntegrator(int order, int terms);

  /// The power rows and then the log rows, as `Table::moments` defines them.
  /// Throws if the quadrature cannot reach the working precision.
  Rows moments(const Target& target) const;

 private:
  Reals log_panel(const Real& height, const Real& from, const Real& to) const;
  Reals log_integrals(const Real& height, const Real& from, const Real& to, const Reals& whole,
                      int depth) const;
  void add_edge(Rows& sums, int axis, int side, const Target& target) const;
  Reals to_legendre(const Reals& monomial, const Rows& in_x, const Rows& in_y) const;

  int order_;
  int terms_;
  int powers_;  ///< edge integrals are needed for s⁰ up to, not including, this power
  Rule gauss_;
  Real tolerance_;
  Rows chebyshev_;  ///< row m holds T_m(2r²/R² - 1) in powers of r²
};

}  // namespace lipscat::generator
