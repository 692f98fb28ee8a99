// Low-rank approximation of a block of W from some of its rows and columns.
#pragma once

#include "solver/block_system.hpp"

namespace lipscat::detail {

/// left · rightᵀ.
struct LowRank {
  Matrix left;
  Matrix right;
};

/// The block from the unknowns of `sources` to the nodes of `targets`, to `threshold` in the
/// system's weighted norm, as confirmed on fresh rows and columns. The same call gives the same
/// bits.
LowRank cross_approximation(const BlockSystem& system, const Cluster& targets,
                            const Cluster& sources, double threshold);

}  // namespace lipscat::detail
