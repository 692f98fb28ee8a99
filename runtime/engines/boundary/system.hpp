// The boundary engine's system of equations, on one mesh.
//
// A domain Ω with the Green function G = (i/4) H₀(κ|x - y|) has the single and the double layer
//
//   S σ(x) = ∫ G σ ds,   D σ(x) = ∫ ∂G/∂n(y) σ ds,
//
// over its outline, with n pointing out of it. By Green's formula, its representation
//
//   R = u_inc + S ∂u/∂n - D u
//
// is the field within Ω and zero outside, where u_inc is the field of the sources in Ω, and for
// the background the incident waves too. So u = Σ R everywhere, and on an edge the mean of the
// sum's two limits gives
//
//   φ = Σ R,   χ = Σ ∂R/∂n,
//
// for the field φ and the mean χ of its normal derivatives on the two sides. The two domains of an
// edge have ∂D/∂n with opposite signs, so its hypersingular part cancels, and the equation is of
// the second kind. That is Müller's (Foundations of the Mathematical Theory of Electromagnetic
// Waves, 1969), with the sum over all domains of Greengard and Lee (J. Comput. Phys. 231, 2012)
// where three of them meet. `Interfaces` says which domains count, and how ∂u/∂n follows from φ and
// χ.
//
// A hard wall, or one with an impedance, is one more domain. Its field is made up, but it cancels
// the hypersingular part as a material's would. On a soft wall φ is zero, and χ alone must satisfy
// both equations. It is given their combination
//
//   χ = Σ (∂R/∂n - iηR),   with n out of the wall and η > 0,
//
// of Burton and Miller (Proc. R. Soc. A 323, 1971), which no wavenumber makes singular.
//
// In the solvers' terms, this is x = B (g + K x) for x = (φ, χ). g holds the traces of u_inc, K x
// those of the layers, and B makes that combination on soft walls and is the identity elsewhere.
// On an endless edge, B has the window of endless.hpp as a factor, and bare_terms.hpp gives g.
#pragma once

#include "engines/boundary/panels.hpp"
#include "solver/block_system.hpp"

namespace lipscat::detail::boundary {

/// A tree over the panels' near zones. Whatever lies outside a cluster then meets it through the
/// plain Gauss rule, and so through fields that proxies can stand for.
ClusterTree cluster_panels(const PanelMesh& mesh);

/// What a soft panel adds of the equation for φ to that for χ, which is ∓iη.
Complex coupling_on(const PanelMesh& mesh, Index panel);

/// Applies B to values on the panels from `first` on, as many as they have rows for.
Matrix combined_on_walls(const PanelMesh& mesh, Matrix values, Index first = 0);

class System final : public BlockSystem {
 public:
  /// The mesh must be in the order of `tree`, and must outlive the system.
  System(const PanelMesh& mesh, ClusterTree clusters);

  const PanelMesh& mesh() const { return mesh_; }

  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const override;
  const Matrix& self_block(int leaf) const override { return *near_block(leaf, leaf); }
  Matrix apply_local(Index first, const View& fields) const override {
    return combined_on_walls(mesh_, fields, first);
  }
  const LeafWeights& weights(int leaf) const override { return weights_[leaf]; }
  /// Those of all leaves, one after another.
  RealVector all_weights(RealVector LeafWeights::*kind) const;
  Index least_to_compress() const override;
  std::vector<Channel> channels(const Cluster& cluster, const Rectangle& window,
                                Direction direction) const override;
  Matrix proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                     Channel channel, Direction direction) const override;
  double proxy_weight(double area) const override;

 private:
  /// Null unless a node of the target is near the source.
  const Matrix* near_block(int target, int source) const;

  /// Sets the block between the nodes and some unknowns of one panel by the plain Gauss rule. The
  /// rows of patches that are `skipped` are left alone.
  void plain_block(std::span<const Patch> nodes, const std::vector<bool>& skipped,
                   const Patch& source, MutableView out) const;

  const PanelMesh& mesh_;
  std::vector<LeafWeights> weights_;
  std::vector<std::vector<std::pair<int, Matrix>>> near_blocks_;  ///< by source; targets ascend
};

}  // namespace lipscat::detail::boundary
