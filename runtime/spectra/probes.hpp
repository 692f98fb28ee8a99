// The sources that excite a medium's modes, and the receivers that see them. A mode's residue is
// its overlap with the first times its values at the second. Both lie in and near the parts, where
// that is of order one however high the quality is.
#pragma once

#include "engines/problem.hpp"
#include "radiation/lattice_sum.hpp"

namespace lipscat::detail {

class Probes {
 public:
  /// `count` probes for a problem at a real wavenumber. They are point sources beside the outlines
  /// if `are_points`, and otherwise sums of waves as fast as any in the medium.
  Probes(const Problem& problem, double bloch, bool are_points, Index count);

  Index count() const { return mixing_.cols(); }
  const std::vector<Point>& receivers() const { return receivers_; }

  /// As `Probing` has it.
  const Rectangle& area() const { return area_; }

  /// The combinations of the probes that have those weights, with a column for each.
  std::vector<Incident> fields(const Matrix& weights) const;

 private:
  void place_waves(const Problem& problem, double bloch, double fastest, Index count);

  Rectangle area_;
  std::vector<Point> sources_;
  std::vector<ComplexWave> waves_;
  Matrix mixing_;  ///< takes the probes to the sources or the waves
  std::vector<Point> receivers_;
};

}  // namespace lipscat::detail
