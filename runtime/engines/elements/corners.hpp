// The points at which the field is not smooth.
//
// Where four quadrants meet, it has a term r^λ. With their coefficients a₁ to a₄ in turn,
//
//   cos²(πλ/2) = (a₁a₃ - a₂a₄)² / ((a₁ + a₂)(a₂ + a₃)(a₃ + a₄)(a₄ + a₁)),
//
// which follows from matching r^λ (A cos λθ + B sin λθ) around the point (Kellogg, Applicable
// Anal. 4, 1974). A hard wall is the limit a → 0, and a soft one a → ∞. Where only b jumps, the
// term is r² log r.
#pragma once

#include "engines/elements/painting.hpp"

namespace lipscat::detail::elements {

/// The field has about the term amplitude × r^exponent, relative to its scale. The exponents 0, 1
/// and 2 come with log r.
struct Singularity {
  Point place;
  double exponent = 1;
  double amplitude = 0;

  /// The distance up to which that holds.
  double reach = 0;

  /// Within this distance, the gradient's error may grow as the inverse of the distance.
  double excused = 0;

  /// If this is not zero, the field is smooth, but its continuation is singular this far away.
  double offset = 0;

  /// The painting's lines that cross there, if it is one of its vertices.
  std::array<int, 2> lines = {-1, -1};

  /// The factor -κ²m/4a of a term that `Cusps` takes out. The others then speak of what is left.
  Complex cusp = 0;
};

/// A cusp is taken out over about this many radians at most. Farther out its term would outgrow the
/// field.
inline constexpr double cusp_phase = 1.5;

/// Those of the painting's vertices. Throws `Refusal` where there is no field of finite energy.
std::vector<Singularity> find_corners(const Painting& painting);

}  // namespace lipscat::detail::elements
