// Node families, the targets that they place near a box, and the basis pseudoinverse.
#pragma once

#include <array>
#include <string_view>

#include "real.hpp"

namespace lipscat::generator {

/// Ascending nodes on [-1/2, 1/2], with the weights that the least-squares fit gives them.
struct Rule {
  Reals nodes;
  Reals weights;
};

/// For "gauss" the weights are the quadrature weights; for the other families they are all one.
Rule make_rule(std::string_view family, int order);

using Target = std::array<Real, 2>;

/// The nodes of the box itself, its colleagues and its fine and coarse neighbours that lie in the
/// near zone: one from each set that the square's symmetries relate, sorted.
std::vector<Target> near_targets(const Reals& nodes);

/// Row a holds the coefficients of L_a(centre + s) in powers of s.
Rows shifted_legendre(int order, const Real& centre);

/// (QᵀWQ)⁻¹ QᵀW, where Q evaluates the basis at the nodes and W holds their weights.
Rows pseudoinverse(const Rule& rule);

}  // namespace lipscat::generator
