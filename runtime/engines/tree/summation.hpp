// The volume potential of polynomial densities, by the fast multipole method.
#pragma once

#include "engines/tree/potential.hpp"
#include "radiation/fast_sum.hpp"

namespace lipscat::detail::tree {

/// Polynomial densities on boxes that do not overlap: a block of rows for each box, and a column
/// for each density.
struct BoxSources {
  std::span<const Box> boxes;
  const Matrix& coefficients;
};

class Summation final : public FastSum {
 public:
  Summation(const Potential& potential, const BoxSources& density, double accuracy);

  /// At the nodes of each box, one box after another. The boxes must not overlap, and must keep to
  /// `largest_kappa_l`.
  Matrix on_boxes(std::span<const Box> boxes);

  /// The level of the finest source that touches or overlaps the box, or -1.
  int finest_level_at(const Box& box) const;

 private:
  Slot coefficients() const { return {&Cell::data, potential_.scheme().function_images}; }
  void expand_leaves(std::vector<Transfer> leaves) override;
  void add_near(std::span<const Cell* const> near, std::span<const Point> points,
                const Indices& indices, std::span<const Component> components,
                std::span<Matrix> sums) const override;
  void fill_split_leaves() override;

  const Potential& potential_;
};

}  // namespace lipscat::detail::tree
