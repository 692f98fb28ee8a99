// The direct solvers for c = g + B W c. A new solver starts here.
#pragma once

#include <memory>

#include "operator/system.hpp"

namespace lipscat::detail {

class Factorization {
 public:
  Factorization() = default;
  Factorization(const Factorization&) = delete;
  Factorization& operator=(const Factorization&) = delete;
  virtual ~Factorization() = default;

  /// Overwrites each column g of `density` with its solution c. Adds W c to `field`, unless
  /// that has no rows. May be called from several threads at once.
  virtual void solve(Slot density, Slot field) const = 0;
};

/// Factors the system, which must outlive the result. W is compressed to `threshold`, in the norm
/// that the system's weights define.
std::unique_ptr<Factorization> factor(Method method, const System& system, double threshold);

/// The most memory that `factor` is expected to use on this mesh, in bytes. `wavenumber` is the
/// user's.
double predict_memory(Method method, const Mesh& mesh, double wavenumber, double threshold);

/// A number of leaves that certainly needs more than `bytes`.
double leaves_beyond(double bytes, int order);

std::unique_ptr<Factorization> factor_nested(const System& system, double threshold);
std::unique_ptr<Factorization> factor_hodlr(const System& system, double threshold);

/// The block of W between all nodes and all unknowns of a cluster's leaves.
Matrix diagonal_block(const System& system, const Cluster& cluster);

/// Factors I - B W for such a block.
Lu factor_block(const System& system, const Cluster& cluster, const Matrix& block);

}  // namespace lipscat::detail
