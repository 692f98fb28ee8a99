// The layout of the generated bases of the elements engine.
//
// On [-1/2, 1/2], the polynomials of degree p are spanned by two hats and by p - 1 bubbles φᵢ,
// which vanish at both ends. These bubbles diagonalize the stiffness and the mass at once:
//
//   ∫ φᵢ' φⱼ' = δᵢⱼ,   ∫ φᵢ φⱼ = μᵢ δᵢⱼ.
//
// So the interior of a rectangle of any constant material has a diagonal matrix (Lynch, Rice and
// Thomas, Numer. Math. 6, 1964).
#pragma once

#include <span>

namespace lipscat::tables {

struct IntervalTable {
  int order;  ///< p

  /// μᵢ, descending.
  std::span<const double> masses;

  /// For one bubble after another, the coefficients of φ' on L₁ to Lₚ₋₁. Those are Legendre's
  /// polynomials, orthonormal on the interval.
  std::span<const double> slopes;

  /// The p + 1 nodes of the Gauss-Lobatto rule, ascending.
  std::span<const double> lobatto;
};

/// For each order from 1 up.
extern const std::span<const IntervalTable> interval_tables;

/// The same for the absorber's intervals, whose mass is taken with only p Gauss points.
inline constexpr int absorber_order = 3;
extern const IntervalTable absorber_table;

}  // namespace lipscat::tables
