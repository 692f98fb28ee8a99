// Compresses a wide matrix, given in pieces, to about as many columns as it has rows. Each column
// is added to a few random ones with random signs, which keeps the dependences among the rows.
#pragma once

#include <random>

#include "numerics/interpolative.hpp"

namespace lipscat::detail {

class Sketch {
 public:
  /// The shape of the whole matrix. One that is not wide is kept as it is.
  Sketch(Index rows, Index columns);

  /// Adds the next columns, each times its weight.
  void add(const Matrix& piece, const RealVector& weights);

  /// Picks the rows that span the rest, and returns their weights in place of all `weights`.
  Interpolative decompose(RealVector& weights, double threshold) const;

 private:
  bool exact_;
  Matrix sum_;
  Index filled_ = 0;
  std::mt19937 random_;
};

}  // namespace lipscat::detail
