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

std::unique_ptr<Linearization> linearize(const TreeDiscretization& tree,
                                         const TreeSolution& solution,
                                         std::span<const Point> receivers);

}  // namespace lipscat::detail::tree
