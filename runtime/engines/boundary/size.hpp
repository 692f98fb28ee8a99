// The boundary engine's models of time and memory, fitted to the problems of `lipscat-bench
// engines` and `lipscat-bench gratings`.
#pragma once

#include "engines/boundary/interfaces.hpp"

namespace lipscat::detail::boundary {

class Size {
 public:
  /// For a mesh of that many panels, which aims at that error. Where parts repeat, only a share
  /// of the factorization is distinct.
  Size(const Interfaces& interfaces, double panels, int order, double aim, double distinct_share);

  double unknowns() const { return unknowns_per_node_ * order_ * panels_; }

  /// For one attempt.
  double seconds(double solves) const;
  double bytes(Method method) const;

 private:
  double panels_;
  double order_;
  double digits_;
  double unknowns_per_node_;
  double top_rank_;  ///< of the largest cluster
  double slowing_;
  double distinct_share_;

  // These are zero without a period or far layers.
  double border_rank_ = 0;
  double image_columns_ = 0;  ///< the near images' unknowns, and the waves that carry the rest
};

}  // namespace lipscat::detail::boundary
