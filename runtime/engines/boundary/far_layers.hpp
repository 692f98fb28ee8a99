// The layers of a tall stack that lie far from the parts need no mesh. The last layer that has an
// edge takes the Green function of all that lie beyond it, which is its own G plus
//
//   G_r = (i/4π) ∫ ρ(ξ) exp(iξ(x - x') + iβ(s + s')) / β dξ,   β² = k² - ξ²,
//
// where ρ is their reflection coefficient at the middle of that layer, and s is the depth from
// there toward the parts. A rule for the integral makes G_r a sum of plane waves, of low rank.
#pragma once

#include "engines/boundary/system.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail::boundary {

/// Adds the reflections' part of K x.
void add_reflected(const PanelMesh& mesh, const Matrix& unknowns, Matrix& traces);

/// Takes the factors of a system without them to those of the whole, by Woodbury's formula. Their
/// field is compressed to `threshold`.
std::unique_ptr<Factorization> with_reflections(std::unique_ptr<Factorization> factors,
                                                const System& system, double threshold);

}  // namespace lipscat::detail::boundary
