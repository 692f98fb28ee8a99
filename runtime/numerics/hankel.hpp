// The Hankel functions H₀ and H₁ of real argument.
#pragma once

#include <lipscat/geometry.hpp>
#include <span>

#include "numerics/simd.hpp"

namespace lipscat::detail {

struct Hankel01 {
  Lanes j0, y0, j1, y1;
};

/// H₀ and H₁ of the first kind, for arguments from 1e-300 to 1e15. Relative to |H|, the error is a
/// few ulps plus the effect of rounding the argument.
void hankel01(const Lanes& x, Hankel01& h);

/// The same for any number of arguments. `h1` may be empty.
void hankel01(std::span<const double> x, std::span<Complex> h0, std::span<Complex> h1);

}  // namespace lipscat::detail
