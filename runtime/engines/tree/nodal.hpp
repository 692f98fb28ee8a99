// The paper's system at the nodes, for users who bring their own solver or inverse method. These
// are the numerics behind the members of `Solver` and `Sensitivity` that bear the same names.
#pragma once

#include "engines/tree/discretization.hpp"

namespace lipscat::detail::tree {

std::vector<Point> nodes(const TreeDiscretization& tree);
std::vector<double> weights(const TreeDiscretization& tree);
std::vector<Complex> block(const TreeDiscretization& tree, std::span<const std::size_t> rows,
                           std::span<const std::size_t> columns);
std::vector<Complex> solve_density(const TreeDiscretization& tree,
                                   std::span<const Complex> right_hand_sides);
std::vector<Complex> density(const TreeSolution& solution);

/// A change δq radiates as the density κ² δq u. By reciprocity, what a unit density at y causes at
/// a receiver is the total field g at y of a source at that receiver: δu = κ² ∫ g δq u.
class Linearization {
 public:
  Linearization(const TreeDiscretization& tree, const TreeSolution& solution,
                std::span<const Point> receivers);

  std::vector<Complex> apply(std::span<const Complex> contrast_change) const;
  std::vector<Complex> adjoint(std::span<const Complex> receiver_values) const;

 private:
  Matrix fields_;     ///< u at the nodes
  Matrix receivers_;  ///< κ² g at the nodes, times their weights
};

}  // namespace lipscat::detail::tree
