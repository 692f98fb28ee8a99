// An approximate inverse of I - VQ, where Q = κ²q, after Ying (arXiv 1408.4495).
//
// If two 3 × 3 stencils satisfy A ≈ -(Δ + κ²)B on the waves that the medium holds, then
// (I - VQ)⁻¹ r ≈ r + (A - BQ)⁻¹ BQ r. Only waves need that correction, so its grid is no finer than
// they need, however fine the solution's is.
#pragma once

#include "engines/grid/grid.hpp"
#include "solver/dissection.hpp"

namespace lipscat::detail::grid {

using Stencil = Dissection::Stencil;

class Preconditioner {
 public:
  /// `strength` is Q on the grid.
  Preconditioner(const Grid& grid, const Vector& strength, Complex wavenumber);

  /// Its own grid, for a solution on `grid` with the background's and the largest local wavenumber.
  static Grid grid_for(const Grid& grid, double wavenumber, double largest_wavenumber);

  /// The way from its grid to the solution's, or to another over the same box.
  Prolongation way_to(const Grid& grid) const;

  /// (A - BQ)⁻¹ B times densities on its own grid.
  Matrix respond(const Matrix& densities) const;

  /// How many radians more or less another medium delays a straight ray, at most.
  double drift(const Grid& grid, const Vector& strength) const;

 private:
  Grid grid_;
  double wavenumber_;
  Matrix strength_;  ///< on its own grid
  Stencil mass_;     ///< B
  std::optional<Dissection> factors_;
};

}  // namespace lipscat::detail::grid
