// The flow of power, Im(ū a ∇u), as arrows.
#pragma once

#include <lipscat/solver.hpp>

namespace lipscat::tools {

/// Arrows on a lattice over the area, for the one solution in `field`. Their length goes with the
/// square root of the flow, so that a focus does not hide the rest.
std::vector<Polyline> flow_arrows(const Medium& medium, double wavenumber, const Incident& incident,
                                  const Fields& field, const Rectangle& area);

}  // namespace lipscat::tools
