// The potential of a density, by the fast multipole method. It shares nothing with the solvers'
// compression, and so can measure their error.
#pragma once

#include "field/expansions.hpp"

namespace lipscat::detail {

/// For use by one thread. Results have a column for each density.
class Summation {
 public:
  Summation(const Potential& potential, const Density& density, double accuracy);

  /// At the nodes of each box, one box after another. The boxes must not overlap, and must keep to
  /// the table's κL.
  Matrix on_boxes(std::span<const Box> boxes);

  /// A matrix for each component, with a row for each point.
  std::vector<Matrix> at_points(std::span<const Point> points,
                                std::span<const Component> components);

  /// ∫ exp(-iκ (cos θ, sin θ) · (y - origin)) ψ(y) dy, with a row for each angle θ.
  Matrix fourier(std::span<const double> angles, Point origin);

  /// The level of the finest source that touches or overlaps the box, or -1.
  int finest_level_at(const Box& box) const;

  int top_level() const { return expansions_.top_level(); }

 private:
  struct Lists {
    std::vector<Transfer> far;
    std::vector<Transfer> near;
  };

  void pair_up(Site& target, Site& source, Lists& lists);
  Lists gather(Forest& targets);
  void expand_sources();

  const Potential& potential_;
  Expansions expansions_;
  Forest sources_;
  Index columns_;
};

}  // namespace lipscat::detail
