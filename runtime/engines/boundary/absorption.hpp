// The power that the domains absorb, from their own traces and so independently of extinction.
#pragma once

#include "engines/boundary/panels.hpp"

namespace lipscat::detail::boundary {

/// For each column of `unknowns`, whose error is `errors`. However weak the loss, it is good to
/// `accuracy` relative to itself, or to rounding relative to the power that passes through.
RealVector absorbed_power(const PanelMesh& mesh, const Matrix& unknowns,
                          std::span<const double> errors, double accuracy);

}  // namespace lipscat::detail::boundary
