// How far two meshes' solutions are apart in all that follows from their traces, and in what the
// parts absorb. The traces' errors are mostly ripples, which radiate far less than their size.
#pragma once

#include "engines/elements/solutions.hpp"

namespace lipscat::detail::elements {

/// For each field, on the scale of the tolerance.
struct DistantDifferences {
  /// Of the far field, the modes, the absorption and those of the problem's points that lie beyond
  /// the zone.
  std::vector<double> of_outputs;

  /// Of those, and at any other point there.
  std::vector<double> anywhere;
};

/// The traces are the fine solution's.
DistantDifferences distant_differences(const NearSolution& coarse, const NearSolution& fine,
                                       const Matrix& traces);

}  // namespace lipscat::detail::elements
