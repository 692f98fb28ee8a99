// Nested bases for W. A cluster's basis depends on the places of its leaves and on their weights,
// which follow the contrast in coarse steps. Clusters that agree in both share one basis.
//
// All interpolation is real. For a real wavenumber, the conjugate of a field that solves the
// Helmholtz equation does so too, so this costs no rank and halves the work. For a complex one it
// costs up to twice the rank.
#pragma once

#include <deque>

#include "numerics/interpolative.hpp"
#include "solver/surroundings.hpp"

namespace lipscat::detail {

/// Some nodes, or some unknowns, of a cluster.
struct Selection {
  Indices leaves;   ///< ascending, counted from the cluster's first
  Indices indices;  ///< within each of those
  RealVector weights;
};

/// The field that a child's sibling causes at the child's incoming skeleton, for given outgoing
/// coefficients o of the sibling, is `rows.spread(block · o)`.
struct Coupling {
  Interpolative rows;
  Matrix block;
  RealVector weights;  ///< of the block's rows
};

/// What all clusters that are alike share.
struct Basis {
  Indices members;

  /// A field from outside is known on the cluster once it is on the incoming skeleton; the field
  /// outside is that of a density on the outgoing skeleton. The candidates are the children's
  /// skeletons, one after the other, or for a leaf all of its nodes and unknowns.
  Interpolative incoming;
  Interpolative outgoing;
  std::array<Selection, 2> skeletons;  ///< incoming and outgoing

  std::array<Coupling, 2> couplings;  ///< for each child
};

class Bases {
 public:
  Bases(const BlockSystem& system, double threshold);

  const Basis& operator[](Index cluster) const { return bases_[basis_of_[cluster]]; }

 private:
  Indices classify(const Indices& clusters);
  Selection candidates(const Cluster& cluster, Direction direction) const;
  Patches patches(const Cluster& cluster, const Selection& selection) const;
  void keep_skeletons(const Indices& clusters);
  Surroundings surroundings(const Basis& basis, Direction direction) const;
  void compress(Basis& basis, Direction direction);
  void couple(Basis& basis, int side);

  const BlockSystem& system_;
  const ClusterTree& tree_;
  double threshold_;
  std::deque<Basis> bases_;
  Indices basis_of_;
  Indices leaf_bases_;  ///< by leaf

  /// What is left of a leaf in the skeleton of the highest cluster compressed so far.
  struct Remainder {
    std::span<const int> indices;
    const double* weights = nullptr;
  };
  std::array<std::vector<Remainder>, 2> remainders_;  ///< by direction and leaf
};

}  // namespace lipscat::detail
