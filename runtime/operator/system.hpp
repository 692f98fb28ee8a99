// The linear system c = g + B W c on one mesh, as the solvers see it: a tree, and blocks on
// request. A vector holds its leaves one after another, in the tree's order.
#pragma once

#include "mesh/clusters.hpp"
#include "operator/multiplier.hpp"
#include "operator/potential.hpp"
#include "operator/weights.hpp"

namespace lipscat::detail {

class System {
 public:
  /// `wavenumber` is the user's. `tolerance` is the error in the field that the entries may cause.
  System(const Medium& medium, double wavenumber, Mesh mesh, const tables::Table& table,
         double tolerance);
  System(const System&) = delete;
  System& operator=(const System&) = delete;
  ~System() = default;

  const Mesh& mesh() const { return mesh_; }
  const ClusterTree& tree() const { return tree_; }
  const Scheme& scheme() const { return scheme_; }
  const Potential& potential() const { return potential_; }
  const Multiplier& multiplier() const { return multiplier_; }
  const BoxContrast& contrast(Index leaf) const { return contrasts_[leaf]; }

  Index leaves() const { return std::ssize(mesh_.leaves); }
  Index leaf_nodes() const { return scheme_.node_count; }
  Index leaf_unknowns() const { return scheme_.basis_size; }

  /// In units of the root. Solvers use it only to space their proxy points.
  double wavenumber() const { return potential_.wavenumber(); }

  Patch all_nodes(const Box& box) const { return {box, counting_}; }
  Patch all_unknowns(const Box& box) const {
    return {box, std::span(counting_).first(leaf_unknowns())};
  }

  /// Entries of W.
  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const {
    return potential_.block(nodes, unknowns);
  }

  /// The rows that W would have for nodes at `points`.
  Matrix to_points(std::span<const Point> points, std::span<const Patch> unknowns) const {
    return potential_.at_points(points, unknowns);
  }

  /// The columns that W would have for unit charges at `points`.
  Matrix from_points(std::span<const Patch> nodes, std::span<const Point> points) const;

  /// B times `fields`, which cover the leaves from `first` on, as many as they have rows for.
  Matrix apply_contrast(Index first, const View& fields) const;

  const Weights& weights() const { return weights_; }

  /// Whether a leaf is rough or lossy, so that using a solution takes its field at the nodes.
  bool needs_node_values() const;

  /// An incident field at the nodes of a box.
  Vector incident_on(const Incident& incident, const Box& box) const;

 private:
  Mesh mesh_;
  ClusterTree tree_;
  Scheme scheme_;
  Potential potential_;
  Multiplier multiplier_;
  double user_wavenumber_;
  Indices counting_;
  std::vector<BoxContrast> contrasts_;
  Weights weights_;
};

}  // namespace lipscat::detail
