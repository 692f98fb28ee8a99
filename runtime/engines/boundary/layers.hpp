// Sums the domains' representations at any targets. This shares no compression with the solvers.
#pragma once

#include "engines/boundary/kernel.hpp"

namespace lipscat::detail::boundary {

/// K x at the mesh's own nodes, to the mesh's accuracy.
Matrix layer_traces(const PanelMesh& mesh, const Matrix& unknowns);

/// The layers' value at the points, or else their ∂x and ∂y.
std::vector<Matrix> layers_at(const PanelMesh& mesh, const Matrix& unknowns,
                              std::span<const Point> points, bool gradient);

/// The Fourier transform of the background's layers, as `Solution::fourier` defines it.
Matrix layer_fourier(const PanelMesh& mesh, const Matrix& unknowns, std::span<const double> angles,
                     Point origin);

}  // namespace lipscat::detail::boundary
