// The integral equation x = g + K x for the traces x on one mesh. K x is the sum of the domains'
// representations, and g holds the traces of the incident field. B is the identity.
#pragma once

#include "engines/boundary/panels.hpp"
#include "solver/block_system.hpp"

namespace lipscat::detail::boundary {

/// A tree over the panels' near zones. Whatever lies outside a cluster then meets it through the
/// plain Gauss rule, and so through fields that proxies can stand for.
ClusterTree cluster_panels(const PanelMesh& mesh);

class System final : public BlockSystem {
 public:
  /// The mesh must be in the order of `tree`, and must outlive the system.
  System(const PanelMesh& mesh, ClusterTree clusters);

  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const override;
  const Matrix& self_block(int leaf) const override { return *near_block(leaf, leaf); }
  Matrix apply_local(Index /*first*/, const View& fields) const override { return fields; }
  const LeafWeights& weights(int leaf) const override { return weights_[leaf]; }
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
