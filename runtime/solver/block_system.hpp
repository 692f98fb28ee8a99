// The linear system c = g + B W c, as the direct solvers see it: a tree of clusters, and blocks on
// request. W takes the unknowns of each leaf to values at the nodes of all leaves, and B takes the
// values of one leaf to its own unknowns. A vector holds its leaves in the tree's order.
#pragma once

#include "solver/clusters.hpp"

namespace lipscat::detail {

/// A cluster receives fields at its nodes, and sends fields out from its unknowns.
enum Direction { incoming, outgoing };

/// Some of a leaf's nodes, or some of its unknowns.
struct Patch {
  int leaf;
  std::span<const int> indices;
  Point shift = {};  ///< moves the leaf; only ever set if two leaves are of one kind
};

using Patches = std::vector<Patch>;

/// The number of indices in all of the patches.
template <typename Range>
Index total_size(const Range& patches) {
  Index size = 0;
  for (const auto& patch : patches) size += std::ssize(patch.indices);
  return size;
}

/// The norm in which W is compressed: a column counts as much as its unknown is expected to be
/// large, and a row as much as an error there would matter. An error of ε in W, so weighted,
/// changes the field by about ε.
struct LeafWeights {
  RealVector nodes;
  RealVector unknowns;
};

/// One of the Helmholtz kernels of which W is made.
struct Channel {
  int index;          ///< means something only to the system
  double wavenumber;  ///< its magnitude, which spaces the proxies
};

/// All members may be called from several threads at once.
class BlockSystem {
 public:
  BlockSystem(const BlockSystem&) = delete;
  BlockSystem& operator=(const BlockSystem&) = delete;
  virtual ~BlockSystem() = default;

  const ClusterTree& tree() const { return tree_; }
  Index leaves() const { return std::ssize(tree_.leaves()); }
  Index leaf_nodes() const { return std::ssize(counting_); }
  Index leaf_unknowns() const { return leaf_unknowns_; }

  Patch all_nodes(int leaf) const { return {leaf, counting_}; }
  Patch all_unknowns(int leaf) const { return {leaf, std::span(counting_).first(leaf_unknowns_)}; }

  /// Entries of W. The indices of each patch ascend.
  virtual Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const = 0;

  /// The whole block of W between a leaf and itself.
  virtual const Matrix& self_block(int leaf) const = 0;

  /// B times `fields`, which cover the leaves from `first` on, as many as they have rows for.
  virtual Matrix apply_local(Index first, const View& fields) const = 0;

  virtual const LeafWeights& weights(int leaf) const = 0;

  /// Leaves of one kind are translates of each other, in W and in their weights.
  virtual int kind(int leaf) const { return leaf; }

  /// Leaves of one local kind have the same B too.
  virtual int local_kind(int leaf) const { return leaf; }

  /// A cluster with no more nodes or unknowns than this keeps them all, as compressing would save
  /// too few.
  virtual Index least_to_compress() const { return 0; }

  /// The kernels through which a cluster meets the leaves beyond a window around it.
  virtual std::vector<Channel> channels(const Cluster& cluster, const Rectangle& window,
                                        Direction direction) const = 0;

  /// A column for each proxy. It holds the field of a unit charge there at the patches' nodes, or
  /// else the field there of each of the patches' unknowns.
  virtual Matrix proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                             Channel channel, Direction direction) const = 0;

  /// The weight of a proxy that stands for this area of the surroundings.
  virtual double proxy_weight(double area) const = 0;

 protected:
  /// A leaf has no more unknowns than nodes.
  BlockSystem(ClusterTree tree, Index leaf_nodes, Index leaf_unknowns)
      : tree_(std::move(tree)),
        counting_(first_indices(leaf_nodes)),
        leaf_unknowns_(leaf_unknowns) {}

 private:
  ClusterTree tree_;
  Indices counting_;
  Index leaf_unknowns_;
};

}  // namespace lipscat::detail
