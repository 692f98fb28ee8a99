// The integrals over a panel for a target that lies on it or near it, at any distance.
#pragma once

#include "engines/boundary/kernel.hpp"

namespace lipscat::detail::boundary {

struct CloseTarget {
  Node node;                   ///< its weight is not used
  std::array<bool, 2> counts;  ///< for each side of the source
  int own_node = -1;           ///< if it is one of the source panel's nodes, which
};

/// Grades Gauss rules toward the panel's nearest point, and ends with a logarithmic rule on the
/// panel itself. That holds for any wavenumber, since it only ever evaluates the whole kernel.
class CloseQuadrature {
 public:
  explicit CloseQuadrature(const PanelMesh& mesh);

  /// Has `rows_for(quantity)` rows for each target, and a column for each of the panel's unknowns.
  /// On the panel, it is the mean of the limits from the two sides. May be called from several
  /// threads at once.
  Matrix block(Index panel, std::span<const CloseTarget> targets, Quantity quantity) const;

 private:
  /// Steps in the parameter from the nearest point, and their weights.
  struct Rule {
    std::vector<double> steps;
    std::vector<double> weights;
  };

  void add_side(Index panel, double reach, double distance, double speed, Rule& rule) const;

  const PanelMesh& mesh_;
  double digits_;
  std::vector<Quadrature> gauss_;  ///< by their number of points
  RealMatrix projection_;
};

}  // namespace lipscat::detail::boundary
