// Chooses the mesh and the compression for a tolerance, and tightens them after a miss.
#pragma once

#include <lipscat/options.hpp>

#include "field/estimate.hpp"
#include "mesh/refinement.hpp"

namespace lipscat::detail {

class Design {
 public:
  /// Checks the input and builds the first mesh. The arguments must outlive the design.
  /// Throws `MemoryLimit` if the mesh outgrows the limit before it is complete.
  Design(const Medium& medium, double wavenumber, const Options& options);

  const Mesh& mesh() const { return mesh_; }
  double threshold() const { return threshold_for(mesh_, compression_); }
  double memory() const;

  /// What this design aims at: the user's tolerance, unless that needs too much memory.
  double aim() const { return aim_; }

  /// For a few incident fields, it is faster to compress coarsely and to polish each solution.
  bool polishes() const { return polishes_on(mesh_); }

  /// Throws `MemoryLimit`, with what to change, unless the design fits.
  void require_fit() const;

  /// Adapts to a measurement on the present design, of which `solver_error` is due to compression.
  /// Returns false, and changes nothing, if no better design fits in memory.
  bool tighten(const Mesh& measured_mesh, const Measurement& measurement, double solver_error);

 private:
  [[noreturn]] void refuse(const char* how_much, double bytes) const;
  bool polishes_on(const Mesh& mesh) const;
  double threshold_for(const Mesh& mesh, double compression) const;
  void aim_at(double tolerance);

  const Options& options_;
  MeshRequest request_;
  double index_ = 1;  ///< the largest that fills a leaf, for messages
  double aim_ = 0;
  double compression_ = 0;  ///< the error allowed to all leaves together
  Budget budget_;
  Mesh mesh_;
};

/// A measured error is accepted up to this part of the tolerance. The rest is for the incident
/// fields that were not measured, and for evaluation.
inline constexpr double accepted_share = 0.8;

}  // namespace lipscat::detail
