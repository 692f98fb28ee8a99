// A map's local part takes Taylor polynomials of the field, and a point source has none. So the
// source's core, which is the local part of its Green function, is taken out of the field, and the
// core's own local part is added as if Q were its mean around the point.
#pragma once

#include "engines/grid/level.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail::grid {

class SourceCores {
 public:
  SourceCores(const Profile& profile, const Grid& grid, double tau,
              std::span<const Incident> fields);

  /// Whether any core reaches the nodes from which the field is interpolated at the point.
  bool reach(Point point) const;

  /// The cores of one field at a block of nodes, subtracted from `values`.
  void remove(Index field, std::array<Index, 2> first, MutableView values) const;

  /// For Q = 1, the local potential of one field's cores over that of a constant: its value, ∂x and
  /// ∂y.
  std::array<Complex, 3> potential(Index field, Point point) const;

 private:
  struct Core {
    Complex weight;
    Point place;
    std::array<Index, 2> first;  ///< the node at which `values` start
    Matrix values;
  };

  /// A core is below 1e-9 beyond this many cells.
  static constexpr Index cells = 11;

  Complex wavenumber_;
  double step_;
  double tau_;
  Quadrature rule_;
  std::vector<std::vector<Core>> cores_;  ///< for each field
};

}  // namespace lipscat::detail::grid
