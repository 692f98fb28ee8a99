// The potentials of one box's basis functions, far from the box.
#pragma once

#include "engines/tree/scheme.hpp"
#include "medium/incident.hpp"
#include "radiation/waves.hpp"

namespace lipscat::detail::tree {

/// The expansion is used from this distance from the centre, in box sizes. Its terms shrink at
/// least as 0.59ⁿ there.
inline constexpr double multipole_reach = 1.2;

class Multipole {
 public:
  /// `accuracy` is relative to the largest potential at the same distance. `green` must outlive
  /// this.
  Multipole(const Scheme& scheme, const Green& green, double size, double accuracy);

  /// Entry (k, l) is ∫ regular_k b_l over the box.
  const Matrix& moments() const { return moments_[0]; }

  /// Sets out(rows[i], j) to the potential of basis function `functions[j]` at `offsets[i]` from
  /// the centre.
  void evaluate(std::span<const Point> offsets, std::span<const int> rows,
                std::span<const int> functions, Component component, MutableView out) const;

 private:
  int order_at(double distance) const;

  const Scheme& scheme_;
  const Green& green_;
  int max_order_;
  Waves waves_;
  std::array<Matrix, 3> moments_;               ///< for each `Component`
  std::vector<std::pair<double, int>> orders_;  ///< enough from each distance on, farthest first
};

}  // namespace lipscat::detail::tree
