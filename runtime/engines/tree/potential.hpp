// W, which takes the coefficients of a density on a box to its potential ∫ G ψ.
#pragma once

#include <tuple>

#include "engines/tree/multipole.hpp"
#include "engines/tree/near_field.hpp"
#include "numerics/cache.hpp"
#include "solver/block_system.hpp"

namespace lipscat::detail::tree {

/// The best relative accuracy that entries can have.
inline constexpr double full_precision = 1e-15;

/// Some of a box's nodes, or some of its basis functions.
struct BoxPatch {
  Box box;
  std::span<const int> indices;
};

using BoxPatches = std::vector<BoxPatch>;

/// All members may be called from several threads at once. Boxes must keep to `largest_kappa_l`.
class Potential {
 public:
  Potential(const Scheme& scheme, Complex wavenumber, double accuracy)
      : scheme_(scheme), green_(wavenumber), accuracy_(accuracy) {}

  const Scheme& scheme() const { return scheme_; }
  const Green& green() const { return green_; }
  Complex wavenumber() const { return green_.wavenumber(); }
  double accuracy() const { return accuracy_; }
  const Multipole& multipole(int level) const;

  /// Entry (i, l) is the potential of the source's basis function l at point i, wherever that is.
  Matrix at_points(std::span<const Point> points, const Box& source,
                   Component component = Component::value) const;

  /// The potentials of the chosen basis functions at any points.
  Matrix at_points(std::span<const Point> points, std::span<const BoxPatch> sources) const;

  /// The potentials of the chosen basis functions at the chosen nodes.
  Matrix block(std::span<const BoxPatch> targets, std::span<const BoxPatch> sources) const;

  /// Whether the boxes are colleagues, or fine, coarse or separated fine neighbours, or the target
  /// is a child of the source.
  static bool are_close(const Box& target, const Box& source);

  /// The whole block between two close boxes, whose offset must lie in the first octant. It is
  /// computed once for each level and offset.
  const Matrix& close_block(const Box& target, const Box& source) const;

 private:
  Matrix at_local_points(std::span<const Point> points, int level, Component component) const;
  Vector in_zone(Point point, int level, Component component) const;
  void fill(std::span<const Point> offsets, std::span<const int> rows, const BoxPatch& source,
            MutableView out) const;
  void copy_close(const BoxPatch& target, const BoxPatch& source, MutableView out) const;

  const Scheme& scheme_;
  Green green_;
  double accuracy_;
  Cache<int, Multipole> multipoles_;
  Cache<int, NearTable> near_tables_;
  Cache<int, PolarQuadrature> quadratures_;
  Cache<std::tuple<int, int, double, double>, Matrix> close_blocks_;
};

}  // namespace lipscat::detail::tree
