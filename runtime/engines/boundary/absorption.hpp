// The power that the domains absorb, from their own traces and so independently of extinction.
#pragma once

#include "engines/boundary/panels.hpp"

namespace lipscat::detail::boundary {

/// Whether any bounded domain has a loss or a gain.
bool absorbs(const Interfaces& interfaces);

/// A row for each column of `unknowns`, whose error is `errors`, and a column for each bounded
/// domain that has a loss or a gain. However weak that is, it does not magnify the error beyond
/// `accuracy`.
RealMatrix absorbed_power(const PanelMesh& mesh, const Matrix& unknowns,
                          std::span<const double> errors, double accuracy);

}  // namespace lipscat::detail::boundary
