// One order and node family: its nodes and basis on the unit box, and their symmetries.
#pragma once

#include <lipscat/options.hpp>

#include "engines/tree/mesh.hpp"
#include "engines/tree/table_layout.hpp"
#include "numerics/legendre.hpp"
#include "radiation/symmetry.hpp"

namespace lipscat::detail::tree {

/// Null if the build has no such table.
const tables::Table* find_table(int order, NodeFamily family);

struct Scheme {
  explicit Scheme(const tables::Table& source);

  /// The nodes of a box, with x running fastest.
  std::vector<Point> points(const Box& box) const;

  /// Takes values at a box's nodes to those of their interpolant at the nodes of child k.
  Matrix values_on_child(int k, const Matrix& values) const;

  /// How much coefficient n of an interpolant, indexed as the nodes are, tells of its error.
  double tail_weight(int n) const;

  const tables::Table& table;
  int order;
  int node_count;
  int basis_size;
  std::vector<double> nodes;
  RealVector weights;                       ///< of the p² nodes, for integrating over the unit box
  std::vector<std::array<int, 2>> degrees;  ///< in x and y, of each basis function
  RealMatrix basis;                         ///< Q, which takes coefficients to values at the nodes
  RealMatrix pseudoinverse;                 ///< Q†
  RealMatrix to_legendre;                   ///< takes values on a line of nodes to coefficients
  RealMatrix derivative;                    ///< and to the slopes of their interpolant there
  std::array<RealMatrix, 4> to_child;       ///< takes a box's coefficients to those of each child
  std::array<RealMatrix, 2> to_half;        ///< interpolates from the nodes to those of each half
  Images node_images;
  Images function_images;
};

}  // namespace lipscat::detail::tree
