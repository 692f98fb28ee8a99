// How smooth the coefficients that vary are along each axis, and where they jump or kink.
#pragma once

#include "engines/elements/painting.hpp"

namespace lipscat::detail::elements {

/// A range of one axis on which a region's coefficients are polynomials, on every line across it.
struct SmoothRange {
  static constexpr int degree = 16;

  double lower = 0;
  double upper = 0;
  double wavenumber = 0;  ///< the largest

  /// How far the region differs from its surroundings, up to 1. The far field is wanted relative to
  /// its own size, and so errors are taken over this.
  double strength = 1;

  /// The largest Legendre coefficients of a and 1/a, relative to those, and of κ²b/a.
  std::array<double, degree + 1> of_a = {};
  std::array<double, degree + 1> of_b = {};

  /// About the field's error from what they hold beyond an order, on a part of the range.
  double error(double width, int order) const;
};

struct Smoothness {
  std::array<std::vector<SmoothRange>, 2> ranges;
  Lines breaks;  ///< where a coefficient jumps or kinks
};

/// Looks at each region on that many lines each way, and finds the features that they meet. Throws
/// `Refusal` if there are too many breaks, or if there are any and `may_break` is not set.
Smoothness find_smoothness(const Painting& painting, double aim, int lines, bool may_break);

}  // namespace lipscat::detail::elements
