// What a scan of the contrast shows: where its mass lies, and how rough it is. A scan is an array
// of q on a fine lattice, whose first index runs along x.
#pragma once

#include "numerics/dense.hpp"

namespace lipscat::detail::grid {

/// Bounds on the sums of |q| over each line of constant x, and over each line of constant y.
std::array<RealVector, 2> line_masses(const View& scan);

/// Neighbouring lines are averaged this many at a time, with weights that rise evenly from 1 to 2.
/// Rising weights cancel no wave across the lines (Eneström and Kakeya), and these dilute none by
/// more than about the second number.
inline constexpr Index averaged_lines = 8;
inline constexpr double most_dilution = 24;

/// Those averages of the lines along `axis`.
Matrix averaged(const View& scan, int axis);

/// How rough the roughest of some lines is.
struct Roughness {
  RealVector tails;   ///< entry k is the most that the frequencies from k on add to any line
  double difference;  ///< the largest between neighbours
  Index period;       ///< in steps

  /// The scan's own aliasing spoils the spectrum above this.
  Index top() const { return std::max<Index>(1, 2 * tails.size() / 3); }
};

/// Each line along `axis` is taken as one period, after a few zeros.
Roughness roughness_along(const View& scan, int axis);

}  // namespace lipscat::detail::grid
