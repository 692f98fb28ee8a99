// The boundary engine's models of time and memory, fitted to the problems of `lipscat-bench
// engines` and `lipscat-bench gratings`.
#pragma once

#include "engines/boundary/islands.hpp"

namespace lipscat::detail::boundary {

class Size {
 public:
  /// For a mesh of that many panels, which aims at that error.
  Size(const Interfaces& interfaces, double panels, int order, double aim,
       const std::optional<Islands>& islands);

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
  double island_entries_;
  double work_share_;  ///< of the solver, which islands lower

  // These are zero without a period or far layers.
  double border_rank_ = 0;
  double image_columns_ = 0;  ///< the near images' unknowns, and the waves that carry the rest
};

}  // namespace lipscat::detail::boundary
