// The few rows of a tall matrix that span all others, found without ever holding all of it. Runs of
// neighbouring rows are compressed first, and then what is left of each two.
#pragma once

#include <functional>
#include <memory>

#include "numerics/interpolative.hpp"

namespace lipscat::detail {

class Skeleton {
 public:
  /// The matrix's rows for some leaves: the first of them, and how many.
  using Rows = std::function<Matrix(Index first, Index count)>;

  /// Each leaf has `leaf_rows`. The matrix is compressed to `threshold`, with these weights on its
  /// rows and its columns.
  Skeleton(Index leaf_rows, const RealVector& row_weights, const RealVector& column_weights,
           const Rows& rows, double threshold)
      : Skeleton(0, row_weights.size() / leaf_rows,
                 {leaf_rows, row_weights, column_weights, rows, threshold}) {}

  Index rank() const { return std::ssize(indices_); }

  /// The rows that are kept, their weights with all that they stand for, and their entries.
  const Indices& indices() const { return indices_; }
  const RealVector& weights() const { return weights_; }
  const Matrix& entries() const { return entries_; }

  /// With T the real matrix for which the whole one is Tᵀ × `entries`: the products Tᵀ x and T x.
  Matrix spread(const View& x) const;
  Matrix gather(const View& x) const;

 private:
  struct Input {
    Index leaf_rows;
    const RealVector& row_weights;
    const RealVector& column_weights;
    const Rows& rows;
    double threshold;
  };

  Skeleton(Index first, Index count, const Input& input);

  Index size_;
  std::vector<Skeleton> halves_;
  Interpolative interpolation_;
  Indices indices_;
  RealVector weights_;
  Matrix entries_;
};

}  // namespace lipscat::detail
