// The direct solvers for c = g + B W c. A new solver starts here.
#pragma once

#include <lipscat/options.hpp>
#include <memory>

#include "solver/block_system.hpp"

namespace lipscat::detail {

class Factorization {
 public:
  Factorization() = default;
  Factorization(const Factorization&) = delete;
  Factorization& operator=(const Factorization&) = delete;
  virtual ~Factorization() = default;

  /// Overwrites each column g of `density` with its solution c. Adds W c to `field`, unless
  /// that has no rows. May be called from several threads at once.
  virtual void solve(MutableView density, MutableView field) const = 0;
};

/// Factors the system, which must outlive the result. W is compressed to `threshold`, in the norm
/// that the system's weights define.
std::unique_ptr<Factorization> factor(Method method, const BlockSystem& system, double threshold);

std::unique_ptr<Factorization> factor_nested(const BlockSystem& system, double threshold);
std::unique_ptr<Factorization> factor_hodlr(const BlockSystem& system, double threshold);

/// Factors I - B W, given the block of W between all nodes and all unknowns of a cluster.
Lu factor_block(const BlockSystem& system, const Cluster& cluster, const Matrix& block);

}  // namespace lipscat::detail
