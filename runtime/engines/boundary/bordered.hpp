// The direct solver for a grating. With K for the unit cell alone, the equation of system.hpp is
//
//   x = B (g + K x + P C(α) T x + E c),   D c = h + F x.
//
// The images see the cell only through a skeleton T x of its unknowns, and their field is known in
// the cell once it is on a skeleton of its nodes, from which P spreads it. Neither depends on the
// angle, which enters only the small matrix C. The amplitudes c, their sheets E, their probes F and
// their couplings D are those of faces.hpp.
//
// So I - BK is factored once, by any of the solvers, and each angle factors only the border that is
// left when x is eliminated (Gillman and Barnett, arXiv 1301.1247).
#pragma once

#include "engines/boundary/faces.hpp"
#include "engines/boundary/system.hpp"
#include "solver/factorization.hpp"
#include "solver/skeleton.hpp"

namespace lipscat::detail::boundary {

/// The factors for one angle.
struct AngleFactors {
  Matrix coupling;  ///< C
  Matrix sheets;    ///< (I - BK)⁻¹ B E
  Matrix probes;    ///< Fᵀ
  Lu lu;
};

class BorderedSolver {
 public:
  /// The images' field is compressed to `threshold`. The other arguments must outlive the solver.
  BorderedSolver(const System& system, const Factorization& cell, const Images& images,
                 double threshold);

  /// What the factors for one angle take, in bytes.
  double bytes_for(const FaceTerms& terms) const;

  std::vector<AngleFactors> factor(std::span<const FaceTerms> angles) const;

  /// Overwrites B g and h with x and c, which have a column and an element for each angle.
  void solve(std::span<const AngleFactors> angles, Matrix& traces,
             std::vector<Vector>& amplitudes) const;

 private:
  Skeleton skeleton_of_nodes(double threshold) const;
  Skeleton skeleton_of_unknowns(double threshold) const;
  Matrix coupling_at(double alpha) const;
  void solve_cell(Matrix& traces) const;

  const System& system_;
  const Factorization& cell_;
  const Images& images_;
  Indices steps_;      ///< of the near images, each once
  Skeleton nodes_;     ///< its columns are the near images' unknowns, and then the waves
  Skeleton unknowns_;  ///< its columns are that skeleton for each step, and then the waves
  Matrix responses_;   ///< (I - BK)⁻¹ B P
  Matrix scattering_;  ///< T times that
};

}  // namespace lipscat::detail::boundary
