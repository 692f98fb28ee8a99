// The norm in which W is compressed. Columns are weighted by the expected size of their
// coefficient, which falls with its degree and with q, and rows by what an error in the field there
// would radiate. An error of ε in W, so weighted, changes the field by about ε.
#pragma once

#include "engines/tree/scheme.hpp"
#include "solver/block_system.hpp"

namespace lipscat::detail::tree {

/// Leaves of one level whose contrast is of like size are of one kind, and share their weights.
class Weights {
 public:
  Weights(std::span<const Leaf> leaves, const Scheme& scheme, double wavenumber);

  int kind(Index leaf) const { return kinds_[leaf]; }
  const LeafWeights& of(Index leaf) const { return by_kind_[kinds_[leaf]]; }

  /// √|κ²q| where most of the scattering happens: the weight of a unit area of the medium.
  double typical() const { return typical_; }

 private:
  Indices kinds_;
  std::vector<LeafWeights> by_kind_;
  double typical_;
};

}  // namespace lipscat::detail::tree
