// A wave N = Σ cₘ exp(iαₘx) of orders that graze exactly has no slope along y. So it meets the
// condition on any level hard wall, and on upright ones that stand at its crests. If it meets no
// other edge, it solves the problem without any source, and the solution is not unique.
//
// Just beside the anomaly, Green's identity with N shows that the solution has none of it. That
// limit is the one to take.
#pragma once

#include "engines/boundary/panels.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail::boundary {

/// Its amplitude in one order, on a face beyond which it reaches infinity.
struct FreeTerm {
  int face;
  int order;  ///< its index
  Complex amplitude;
};

using FreeWave = std::vector<FreeTerm>;

/// Nearly always, there are none.
std::vector<FreeWave> free_waves(const PanelMesh& mesh, const Orders& orders);

}  // namespace lipscat::detail::boundary
