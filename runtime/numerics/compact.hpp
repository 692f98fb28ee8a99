// A matrix that is stored in single precision and applied in double, so that it takes half the
// memory and is still exactly linear. It is for the many small blocks of a preconditioner, on which
// a BLAS spends more time packing its operands than multiplying them.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail {

class CompactMatrix {
 public:
  CompactMatrix() = default;

  /// If it `keeps_rest`, a second term holds what rounding leaves, and it saves no memory.
  CompactMatrix(const View& a, bool keeps_rest);

  /// The number of vectors, of at least `count`, that `add_product` takes at once.
  static Index width_for(Index count) {
    return count == 1 ? 1 : (count + narrow - 1) / narrow * narrow;
  }

  /// y += a x, for vectors that are interleaved: entry k of vector j is at k × width + j.
  void add_product(const Complex* x, Index width, Complex* y) const;

 private:
  static constexpr Index narrow = 4;

  Index rows_ = 0;
  Index columns_ = 0;
  /// Each is made of strips of a few rows. A strip's column has its real parts first.
  std::array<std::vector<float>, 2> terms_;
};

}  // namespace lipscat::detail
