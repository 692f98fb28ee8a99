// Static condensation: each cell's bubbles are eliminated, which leaves a matrix on its outline.
//
// On a cell of one material, with α = a hy/hx, β = a hx/hy and γ = κ²b hx hy, the matrix is
//
//   α Kx⊗My + β Mx⊗Ky - γ Mx⊗My.
//
// Its block on the bubbles is diagonal, and each of them couples to only eight nodes of the
// outline. So that takes p² steps, and nothing is stored. A cell with a formula is factored as it
// is.
#pragma once

#include "engines/elements/form.hpp"

namespace lipscat::detail::elements {

class Condensation {
 public:
  /// The matrix is the form's on the whole mesh, with b times `mass_factor`. The arguments must
  /// outlive it.
  Condensation(const Painting& painting, const Space& space, const Form& form, Complex mass_factor);

  /// Sets the lower triangle of a cell's matrix, as `Dissection` takes it. It is called once for
  /// each cell, on any thread.
  void condense(int i, int j, Matrix& matrix);

  /// Moves the bubbles' share of a right-hand side to the outlines.
  void reduce(MutableView values) const;

  /// Solves for the bubbles, once the outlines hold their solution.
  void complete(MutableView values) const;

 private:
  struct Dense {
    Indices bubbles;  ///< among the cell's nodes, with x running fastest
    Indices outline;
    Lu factors;
    Matrix coupling;  ///< the bubbles' response to the outline, negated
  };

  const Fill& fill(int i, int j) const { return painting_(space_[0][i].strip, space_[1][j].strip); }
  std::size_t number(int i, int j) const { return i + std::size_t{1} * j * space_[0].size(); }
  std::array<Complex, 3> scales(int i, int j) const;

  template <typename Visit>
  void for_each_bubble(int i, int j, const Visit& visit) const;

  void condense_constant(int i, int j, Matrix& matrix) const;
  void condense_formula(int i, int j, Matrix& matrix);
  void add_walls(int i, int j, Matrix& matrix) const;

  const Painting& painting_;
  const Space& space_;
  const Form& form_;
  Complex mass_factor_;
  bool has_admittance_ = false;
  std::vector<std::unique_ptr<Dense>> dense_;  ///< for each cell that has a formula
};

/// The place of a node of a cell's outline in ascending order, for orders p along x and q along y.
inline int on_outline(int x, int y, int p, int q) {
  if (y == 0) return x;
  return p + 2 * y - 1 + (y == q ? x : (x == 0 ? 0 : 1));
}

/// Calls `visit(place, x, y)` on each of those nodes, in that order.
template <typename Visit>
void for_each_on_outline(int p, int q, const Visit& visit) {
  for (int y = 0, place = 0; y <= q; ++y) {
    for (int x = 0; x <= p; x += y == 0 || y == q ? 1 : p) visit(place++, x, y);
  }
}

}  // namespace lipscat::detail::elements
