// Interpolative decomposition of a real matrix, at the speed of matrix products.
#pragma once

#include <optional>
#include "numerics/dense.hpp"

namespace lipscat::detail {

/// a[:, redundant] ≈ a[:, skeleton] · coefficients. Both lists ascend.
struct Interpolative {
  Indices skeleton;
  Indices redundant;
  RealMatrix coefficients;

  Index rank() const { return std::ssize(skeleton); }
  Index size() const { return rank() + std::ssize(redundant); }

  /// With T the rank × size matrix for which a ≈ a[:, skeleton] T: the products T x, Tᵀ x and x Tᵀ.
  /// In the first and last, x may cover only the columns of T from `first` on.
  Matrix gather(const View& x, Index first = 0) const;
  Matrix spread(const View& x) const;
  Matrix gather_columns(const View& x, Index first = 0) const;

  /// Makes a decomposition of a·diag(weights) one of a. Returns the weight of each skeleton column
  /// together with all that it stands for.
  RealVector unweight(const RealVector& weights);
};

/// Picks columns as pivoted QR would, until each of the others is within `threshold` of their span
/// or rounding errors take over.
Interpolative interpolative(const RealView& a, double threshold);

/// a ≈ a[:, chosen] · weights, for a complex matrix.
struct SpanningColumns {
  Indices chosen;
  Matrix weights;
};

/// The same choice, for a low rank. Each column is matched to `threshold` of its own size. There is
/// none if that takes more than `most` columns.
std::optional<SpanningColumns> spanning_columns(Matrix a, double threshold, Index most);

}  // namespace lipscat::detail
