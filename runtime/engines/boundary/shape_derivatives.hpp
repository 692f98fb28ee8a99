// Derivatives with respect to the parts' shapes and materials, from the traces of two solutions.
//
// An output of the field u is its reaction with some sources, and v is the field of those. Within
// each material, the tensor
//
//   T = a (∇u ⊗ ∇v + ∇v ⊗ ∇u) + (κ²b uv - a ∇u·∇v) I
//
// has no divergence. If the edges move with the normal velocity V, the output changes by
//
//   ∫ V (n·Tn on the left - n·Tn on the right + τ × curvature) ds,
//
// which is Hadamard's formula (Sokołowski and Zolésio, Introduction to Shape Optimization, 1992).
// T is zero within a wall, and τ is iκY uv on one with the admittance Y.
//
// At a corner T may be too singular to integrate. The velocity is then split into that of the
// corner itself and a rest that vanishes there. The first part takes the flux of T through a circle
// around the corner, as in Rice's J-integral (J. Appl. Mech. 35, 1968).
//
// A change of a part's material gives ∫ (κ² δb uv - δa ∇u·∇v) over its area. The identities of
// Rellich and of Green take both terms to its outline:
//
//   2κ²b ∫ uv = ∮ x·Tn ds + Σ x·∇v at the sources of u + Σ x·∇u at those of v,
//   a ∫ ∇u·∇v = κ²b ∫ uv + ∮ a v ∂u/∂n ds + Σ v at the sources of u.
#pragma once

#include "engines/boundary/corners.hpp"
#include "engines/boundary/panels.hpp"
#include "engines/engine.hpp"

namespace lipscat::detail::boundary {

/// As `Discretization::vary_shapes`, for solutions on that mesh. An edge that two outlines share
/// moves with the later part.
Matrix shape_derivatives(const Problem& problem, const PanelMesh& mesh,
                         std::span<const Corner> corners, const Solution& forward,
                         const Solution& adjoint, std::span<const Pairing> pairings);

}  // namespace lipscat::detail::boundary
