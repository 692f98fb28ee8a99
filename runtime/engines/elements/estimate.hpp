// The error of a fine mesh's field, from its difference d to a coarser one's. If the finer mesh
// leaves the share ρ of the coarser one's error, its own is at most d ρ/(1 - ρ).
//
// Where the field is smooth, ρ is far below a half and d itself is taken. Beside a corner with the
// term r^λ, ρ is s^λ, where s is the ratio of the meshes' resolutions h/p² there (Babuška and Suri,
// SIAM J. Numer. Anal. 24, 1987). What a corner sends to other places has ρ = s^2λ.
#pragma once

#include "engines/elements/form.hpp"
#include "engines/elements/piecewise.hpp"

namespace lipscat::detail::elements {

/// A figure at each node of a mesh's cells, and one for all places beyond those.
struct ErrorMap {
  std::shared_ptr<const Problem> problem;
  Lines places;
  Eigen::ArrayXXf values;
  double beyond = 0;

  /// The largest of that and of those around the points.
  double at(std::span<const Point> points) const;
};

class Estimator {
 public:
  /// The blocks cover the same rectangle.
  Estimator(const Survey& survey, const Space& coarse, Block of_coarse, const Space& fine,
            Block of_fine);

  /// What the difference of any output that is far from the corners must be multiplied by.
  double far_factor() const { return far_factor_; }

  /// On the scale of the tolerance, for a field of that size. It leaves `beyond` to the caller.
  ErrorMap errors(const View& coarse, const View& fine, double size) const;

 private:
  void mark_corners(const Space& coarse);

  const Survey& survey_;
  const Space& space_;
  Block block_;
  std::array<Banded, 2> prolongation_;
  Samplings nodes_;
  double far_factor_ = 1;
  Eigen::ArrayXXf cell_factors_;
  Eigen::ArrayXXf gradient_weights_;  ///< at each node; they fall to zero toward a corner
};

}  // namespace lipscat::detail::elements
