// The Lippmann-Schwinger system c = g + B W c on one mesh: W is the volume potential, and B the
// product with κ²q.
#pragma once

#include "engines/tree/multiplier.hpp"
#include "engines/tree/potential.hpp"
#include "engines/tree/weights.hpp"

namespace lipscat::detail::tree {

/// Builds the tree of clusters, and puts the leaves into its order.
ClusterTree sort_into_clusters(std::vector<Leaf>& leaves);

class System final : public BlockSystem {
 public:
  /// `wavenumber` is the user's. `tolerance` is the error in the field that the entries may cause.
  System(const Medium& medium, Complex wavenumber, Mesh mesh, const tables::Table& table,
         double tolerance);

  const Mesh& mesh() const { return mesh_; }
  const std::vector<Box>& boxes() const { return boxes_; }
  const Scheme& scheme() const { return scheme_; }
  const Potential& potential() const { return potential_; }
  const Multiplier& multiplier() const { return multiplier_; }
  const BoxContrast& contrast(Index leaf) const { return contrasts_[leaf]; }

  /// In units of the root.
  Complex wavenumber() const { return potential_.wavenumber(); }

  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const override;
  const Matrix& self_block(int leaf) const override;
  Matrix apply_local(Index first, const View& fields) const override;
  const LeafWeights& weights(int leaf) const override { return weights_.of(leaf); }
  int kind(int leaf) const override { return weights_.kind(leaf); }
  std::vector<Channel> channels(const Cluster& cluster, const Rectangle& window,
                                Direction direction) const override;
  Matrix proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                     Channel channel, Direction direction) const override;
  double proxy_weight(double area) const override { return weights_.typical() * std::sqrt(area); }

  /// The least size of the gradient of a field of unit size, in units of the root. At low
  /// frequencies, the medium's own strength sets it.
  double typical_slope() const {
    return std::max(std::abs(wavenumber()), std::min(1.0, weights_.typical()));
  }

  /// Whether a leaf is rough or lossy, so that using a solution takes its field at the nodes.
  bool needs_node_values() const;

  /// An incident field at the nodes of a box.
  Vector incident_on(const Incident& incident, const Box& box) const;

 private:
  BoxPatches on_boxes(std::span<const Patch> patches) const;

  Mesh mesh_;
  std::vector<Box> boxes_;
  Scheme scheme_;
  Potential potential_;
  Multiplier multiplier_;
  Complex user_wavenumber_;
  std::vector<BoxContrast> contrasts_;
  Weights weights_;
};

}  // namespace lipscat::detail::tree
