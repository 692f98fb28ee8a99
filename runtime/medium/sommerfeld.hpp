// The field of point sources in a stack along x, by Sommerfeld's integral:
//
//   G(x, x') = (1/2π) ∫ f₋(y<) f₊(y>) / W exp(iξ (x - x')) dξ.
//
// f₋ and f₊ are the solutions that are outgoing below and above, W is their Wronskian, and y< and
// y> are the lesser and the greater of the two heights. G solves ∇·(a∇G) + a k² G = -δ.
//
// The path passes below the poles and branch points of the positive axis, and above those of the
// negative one, at a depth that the distance allows. Beyond them, both of its tails turn to the
// side on which exp(iξ (x - x')) fades. So one path serves all sources, and targets at any height.
#pragma once

#include "medium/waveguide.hpp"

namespace lipscat::detail {

/// No target may lie within the sources' bounds, unless there is only one source. The work grows
/// with the targets' distance, and one that is too far throws `InvalidInput`.
Sampled field_in_stack(const Waveguide& guide, const PointSources& sources,
                       std::span<const Place> targets, double accuracy);

}  // namespace lipscat::detail
