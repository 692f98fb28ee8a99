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

  static constexpr int widest = 4;

  /// y += a x, for one vector or for `widest`. They are interleaved: entry k of vector j is at
  /// k × width + j.
  void add_product(const Complex* x, int width, Complex* y) const;

 private:
  Index rows_ = 0;
  Index columns_ = 0;
  /// Each is made of strips of a few rows. A strip's column has its real parts first.
  std::array<std::vector<float>, 2> terms_;
};

}  // namespace lipscat::detail
