// A rational fit to samples of a matrix-valued function R(z), by the Loewner framework of Mayo and
// Antoulas (Linear Algebra Appl. 425, 2007). The samples are dealt into two sets, at μᵢ and λⱼ.
// With the block matrices
//
//   L = [(R(μᵢ) - R(λⱼ)) / (μᵢ - λⱼ)],   S = [(μᵢ R(μᵢ) - λⱼ R(λⱼ)) / (μᵢ - λⱼ)],
//
// the function [R(λⱼ)] (S - zL)⁻¹ [R(μᵢ)] interpolates them all. The pencil is cut to its rank, and
// its eigenvalues are then the poles. One whose residue has the rank k appears k times, and poles
// that nearly coincide are told apart by their residues' directions, without any loss of digits.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail {

struct MatrixSample {
  Complex place;
  Matrix value;
  double error = 0;  ///< of any entry
};

/// The term left × right / (z - place), whose residue has the rank one.
struct PoleTerm {
  Complex place;
  Vector left;
  Eigen::RowVectorXcd right;

  double strength() const { return left.norm() * right.norm(); }
  Matrix at(Complex z) const { return left * (right / (z - place)); }
};

class LoewnerFit {
 public:
  /// The places should lie within about 1 of the origin, and neighbours in the list should be
  /// neighbours in the plane. Each sample needs at least as many rows as columns, and an error.
  explicit LoewnerFit(std::span<const MatrixSample> samples);

  Matrix at(Complex z) const;

  /// Those of its finite poles.
  std::vector<PoleTerm> terms() const;

 private:
  // The fit is outputs (I - (z - shift) step)⁻¹ inputs.
  Matrix outputs_;
  Matrix step_;
  Matrix inputs_;
};

/// A term, and how far the errors of its samples may have moved it.
struct BoundedTerm {
  PoleTerm term;
  double error = 0;
};

/// What two samples say of a function that is a sum of a few terms and nothing else.
struct LocalFit {
  std::vector<BoundedTerm> terms;
  double unexplained = 0;  ///< the 2-norm of what no such sum could give
  double clearness = 0;    ///< the weakest term's part of the samples, over their errors
};

/// The same pencil, with one sample on each side. Here a sample's error is in the 2-norm, and each
/// needs more rows and columns than there are terms.
LocalFit fit_terms(const MatrixSample& one, const MatrixSample& other, Index count);

/// The singular values, descending.
RealVector singular_values(const Matrix& a);

/// The x that makes |ax - b| least.
Matrix least_squares(const Matrix& a, const Matrix& b);

}  // namespace lipscat::detail
