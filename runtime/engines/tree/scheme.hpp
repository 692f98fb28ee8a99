// One order and node family: its nodes and basis on the unit box, and their symmetries.
#pragma once

#include <lipscat/options.hpp>

#include "engines/tree/mesh.hpp"
#include "engines/tree/table_layout.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail::tree {

/// Null if the build has no such table.
const tables::Table* find_table(int order, NodeFamily family);

/// One of the square's eight symmetries: reflections, and then perhaps an exchange of the axes.
struct Symmetry {
  bool flip_x = false;
  bool flip_y = false;
  bool exchange = false;

  /// The one that takes `point` into the octant 0 ≤ y ≤ x.
  static Symmetry toward_octant(Point point) {
    return {point.x < 0, point.y < 0, std::abs(point.x) < std::abs(point.y)};
  }
  Point operator()(Point point) const {
    return on_axis(exchange ? 1 : 0, flip_x ? -point.x : point.x, flip_y ? -point.y : point.y);
  }
};

struct Scheme {
  explicit Scheme(const tables::Table& source);

  /// The nodes of a box, with x running fastest.
  std::vector<Point> points(const Box& box) const;

  /// The node to which a symmetry takes `node`.
  int image_of_node(Symmetry symmetry, int node) const;

  /// The l' and the sign for which b_l(y) = sign · b_l'(symmetry(y)).
  std::pair<int, double> image_of_function(Symmetry symmetry, int l) const;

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
};

}  // namespace lipscat::detail::tree
