// Sums the domains' representations at any targets. This shares no compression with the solvers.
#pragma once

#include "engines/boundary/kernel.hpp"
#include "engines/boundary/wave_terms.hpp"

namespace lipscat::detail::boundary {

/// K x at the mesh's own nodes, to the mesh's accuracy.
Matrix represented_traces(const PanelMesh& mesh, const Matrix& unknowns);

/// The same at the nodes of another mesh with the same domains. A node that lies on this one is
/// taken to be just above it, or just to the right.
Matrix represented_on(const PanelMesh& mesh, const Matrix& unknowns, const PanelMesh& targets);

/// Sets the matrix of that sum, for a run of the targets' panels.
void set_block(const PanelMesh& mesh, const PanelMesh& targets, PanelRun run, MutableView block);

/// The sum at nodes that belong to no mesh.
Matrix represented_at(const PanelMesh& mesh, const Matrix& unknowns, std::span<const Node> targets);

/// The representations' value at the points, or else their ∂x and ∂y.
std::vector<Matrix> represented_field(const PanelMesh& mesh, const Matrix& unknowns,
                                      std::span<const Point> points, bool gradient);

/// The same to another accuracy than the mesh's, and faster at very many points.
std::vector<Matrix> represented_field_to(double accuracy, const PanelMesh& mesh, Matrix unknowns,
                                         std::span<const Point> points, bool gradient);

/// What that accuracy must be for a solution's `evaluation_accuracy`.
double summing_accuracy(const Interfaces& interfaces, double evaluation_accuracy, bool gradient);

/// The Fourier transform of the background's representation, as `Solution::fourier` defines it.
Matrix represented_fourier(const PanelMesh& mesh, const Matrix& unknowns,
                           std::span<const double> angles, Point origin);

}  // namespace lipscat::detail::boundary
