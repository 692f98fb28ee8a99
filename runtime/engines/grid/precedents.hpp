// Fields that have been solved on one grid, as the start of the iterations for others.
//
// Across a medium of radius R, only about 2κR incident fields are independent. Once that many are
// solved, any other is a combination of them. If the medium is lossless, half as many are enough:
// the conjugate ū of a solution is the same wave run backward in time, and solves the equation for
// the incident field ū - VQū.
//
// Nothing here is trusted. A guess is only a start, from which the residual is measured as usual.
#pragma once

#include "engines/grid/level.hpp"

namespace lipscat::detail::grid {

class Precedents {
 public:
  /// For the `wanted` fields, which are numbered from 0. The level must outlive it.
  Precedents(const Level& level, std::span<const Incident> wanted, double tolerance);

  /// The most solutions that are kept for that many wanted fields, if the grid is `phase` radians
  /// wide.
  static Index capacity(double phase, Index wanted);

  /// For each wanted field, the share of it that no combination of the precedents gives.
  RealVector misfits() const;

  /// Sets the columns of `scattered` to guesses for the chosen fields, where the misfit is at most
  /// `worst`.
  void guess(const Indices& chosen, double worst, MutableView scattered) const;

  /// Takes the solutions of the chosen fields.
  void add(const Indices& chosen, std::span<const Incident> fields, const Matrix& total);

 private:
  Matrix sampled(const Matrix& fields) const;
  void keep(const Matrix& incident, const Matrix& scattered);

  const Level& level_;
  double noise_;   ///< of a solution, over its size
  bool reverses_;  ///< whether conjugates are kept too
  Indices nodes_;  ///< at which incident fields are compared
  RealVector node_weights_;
  RealVector norms_;  ///< of the wanted fields there

  Index count_ = 0;
  Matrix scattered_;  ///< a column for each precedent, whose incident field has the norm 1

  // Tikhonov's least squares: below its samples, precedent k has `noise_` in row k. What
  // Gram-Schmidt leaves of a wanted field in those rows is then its weights times -`noise_`.
  Matrix basis_;
  Matrix rests_;
};

}  // namespace lipscat::detail::grid
