// Predicts memory from the tree alone. Ranks grow with the leaf edges along which a cluster meets
// others; the constants were fitted to measured peaks.
#include <algorithm>
#include <bit>

#include "engines/problem.hpp"
#include "engines/tree/memory.hpp"
#include "engines/tree/system.hpp"

namespace lipscat::detail::tree {
namespace {

constexpr double bytes_per_entry = sizeof(Complex);

/// The blocks between neighbours that each level keeps, and that compressing a leaf works on.
constexpr double cached_blocks_per_level = 12;

/// Vectors of the mesh's size that the error estimate holds at once.
constexpr double working_vectors = 37;

struct Ranks {
  std::vector<double> outer;     ///< against all other leaves
  std::vector<double> coupling;  ///< between a cluster's two children
};

/// Counts an edge of a cluster's hull where leaves of the cluster and others meet across it.
Ranks predict_ranks(const ClusterTree& tree, const Mesh& mesh, Complex root_wavenumber,
                    double threshold) {
  // Real interpolation takes the waves that absorption weakens and those that it would strengthen.
  const double absorbing = 1 + std::min(0.5, root_wavenumber.imag() / 10);
  const double wavenumber = std::abs(root_wavenumber);
  const double digits = -std::log10(threshold);
  const double unknowns = tables::basis_size(mesh.order);
  Ranks ranks;
  for (const Cluster& cluster : tree.clusters()) {
    // A part for the digits, one for the waves along the hull, and one for each leaf that touches.
    double rank =
        1.5 * digits + 0.4 * wavenumber * (extent(cluster.hull, 0) + extent(cluster.hull, 1));
    for (const int leaf : tree.leaves_around(cluster, inflated(cluster.hull, touching_gap))) {
      const Leaf& other = mesh.leaves[leaf];
      const double phase = wavenumber * other.box.size() * std::sqrt(other.strength);
      // A small leaf adds less, and far less if its density is smooth.
      const double decades = std::log10(std::max(phase, 1e-9) / 9);
      rank += std::clamp(1.4 * (digits + (other.rough ? 1.5 : 5) * decades),
                         other.rough ? 1.0 : 0.5, 1.5 * mesh.order);
    }
    const auto [a, b] = cluster.children;
    const double candidates = cluster.is_leaf() ? unknowns : ranks.outer[a] + ranks.outer[b];
    rank = cluster.count == std::ssize(mesh.leaves) ? 0 : std::min(absorbing * rank, candidates);
    ranks.outer.push_back(rank);
    ranks.coupling.push_back(cluster.is_leaf() ? 0
                                               : std::min({ranks.outer[a], ranks.outer[b],
                                                           (candidates - rank) / 2 + 2 * digits}));
  }
  return ranks;
}

}  // namespace

double predict_memory(Method method, const Mesh& mesh, Complex wavenumber, double threshold) {
  const double nodes = mesh.order * mesh.order;
  const double unknowns = tables::basis_size(mesh.order);
  const auto leaves = static_cast<double>(mesh.leaves.size());
  std::uint64_t levels = 0;
  for (const Leaf& leaf : mesh.leaves) levels |= std::uint64_t{1} << leaf.box.level;
  double entries = working_vectors * leaves * nodes +
                   cached_blocks_per_level * std::popcount(levels) * nodes * unknowns;
  if (method == Method::dense) {
    return fixed_bytes +
           bytes_per_entry * (entries + leaves * leaves * unknowns * (nodes + unknowns));
  }

  Mesh sorted = mesh;
  const ClusterTree tree = sort_into_clusters(sorted.leaves);
  const Ranks ranks = predict_ranks(tree, sorted, wavenumber * mesh.frame.size, threshold);
  double passing = 0;  // the most that one height holds only until the next is done
  for (const Indices& clusters : tree.by_height()) {
    double held = 0;
    for (const int i : clusters) {
      const double r = ranks.outer[i];
      const double m = ranks.coupling[i];
      if (tree[i].is_leaf()) entries += unknowns * (unknowns + (method == Method::nested ? r : 0));
      // What a merge keeps: see the `Node` of either solver, and the nested one's bases.
      if (method == Method::hodlr) {
        entries += 1.2 * m * tree[i].count * (nodes + 2 * unknowns) + 4 * m * m;
        held += m * tree[i].count * nodes;
      } else {
        entries += 4 * m * m + 4 * m * r + 1.5 * m * (r + 2 * m);
        held += 2 * r * r;
      }
    }
    passing = std::max(passing, held);
  }
  return fixed_bytes + bytes_per_entry * (entries + passing);
}

double leaves_beyond(double bytes, int order) {
  // Each leaf holds its own LU and, in the clusters above it, never less than this many entries.
  constexpr double least_shared = 8000;
  return bytes / (bytes_per_entry * (1.5 * std::pow(tables::basis_size(order), 2) + least_shared));
}

}  // namespace lipscat::detail::tree
