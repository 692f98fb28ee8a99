// The paper's solver. Between the two children of each cluster, W ≈ U V. With Y = A⁻¹ B U for each
// child's own matrix A, the cluster's system is that of its children plus a small one for V c.
#include "numerics/parallel.hpp"
#include "solver/cross.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail {
namespace {

class Hodlr final : public Factorization {
 public:
  Hodlr(const BlockSystem& system, double threshold)
      : system_(system), tree_(system.tree()), nodes_(tree_.clusters().size()) {
    double done = 0;
    for (const Indices& clusters : tree_.by_height()) {
      report("factor", done++ / static_cast<double>(tree_.by_height().size()));
      std::vector<double> costs;
      for (const int i : clusters) costs.insert(costs.end(), 2, std::pow(tree_[i].count, 2));
      parallel_by_cost(costs, [&](Index job) { compress(clusters[job / 2], job % 2, threshold); });
      parallel_for(std::ssize(clusters), [&](Index k) { couple(clusters[k]); });
    }
  }

  void solve(MutableView density, MutableView field) const override {
    solve_within(tree_.root(), density);
    if (field.rows() == 0) return;
    for (const Indices& clusters : tree_.by_height()) {
      parallel_for(std::ssize(clusters),
                   [&](Index k) { add_potential(clusters[k], density, field); });
    }
  }

 private:
  struct Node {
    std::array<LowRank, 2> from_sibling;  ///< for each child
    std::array<Matrix, 2> response;       ///< Y
    Lu lu;
  };

  void compress(int index, Index side, double threshold) {
    const Cluster& cluster = tree_[index];
    if (cluster.is_leaf()) return;
    const int own = cluster.children[side];
    Node& node = nodes_[index];
    node.from_sibling[side] =
        cross_approximation(system_, tree_[own], tree_[cluster.children[1 - side]], threshold);
    node.response[side] = system_.apply_local(tree_[own].first, node.from_sibling[side].left);
    solve_within(own, node.response[side]);
  }

  void couple(int index) {
    const Cluster& cluster = tree_[index];
    Node& node = nodes_[index];
    if (cluster.is_leaf()) {
      node.lu = factor_block(system_, cluster, system_.self_block(cluster.first));
      return;
    }
    const Index m0 = node.response[0].cols();
    const Index m1 = node.response[1].cols();
    Matrix coupling = Matrix::Identity(m0 + m1, m0 + m1);
    multiply(coupling.topRightCorner(m0, m1), node.from_sibling[0].right, node.response[1], 0, -1,
             Transposed::left);
    multiply(coupling.bottomLeftCorner(m1, m0), node.from_sibling[1].right, node.response[0], 0, -1,
             Transposed::left);
    node.lu = Lu(std::move(coupling));
  }

  /// Solves with the cluster's own matrix, for `x` with that cluster's rows.
  void solve_within(int index, MutableView x) const {
    const Node& node = nodes_[index];
    if (tree_[index].is_leaf()) return node.lu.solve(x);
    std::array<MutableView, 2> parts = {x.topRows(node.response[0].rows()),
                                        x.bottomRows(node.response[1].rows())};
    parallel_for(2, [&](Index side) { solve_within(tree_[index].children[side], parts[side]); });
    const Index m0 = node.response[0].cols();
    const Index m1 = node.response[1].cols();
    Matrix exchanged(m0 + m1, x.cols());
    multiply(exchanged.topRows(m0), node.from_sibling[0].right, parts[1], 0, 1, Transposed::left);
    multiply(exchanged.bottomRows(m1), node.from_sibling[1].right, parts[0], 0, 1,
             Transposed::left);
    node.lu.solve(exchanged);
    multiply(parts[0], node.response[0], exchanged.topRows(m0), 1);
    multiply(parts[1], node.response[1], exchanged.bottomRows(m1), 1);
  }

  void add_potential(int index, const MutableView& density, MutableView& field) const {
    const auto unknowns = [&](const Cluster& c) {
      return density.middleRows(c.first * system_.leaf_unknowns(),
                                c.count * system_.leaf_unknowns());
    };
    const auto values = [&](const Cluster& c) {
      return field.middleRows(c.first * system_.leaf_nodes(), c.count * system_.leaf_nodes());
    };
    const Cluster& cluster = tree_[index];
    if (cluster.is_leaf()) {
      return multiply(values(cluster), system_.self_block(cluster.first), unknowns(cluster), 1);
    }
    for (const int side : {0, 1}) {
      const LowRank& block = nodes_[index].from_sibling[side];
      Matrix exchanged(block.left.cols(), density.cols());
      multiply(exchanged, block.right, unknowns(tree_[cluster.children[1 - side]]), 0, 1,
               Transposed::left);
      multiply(values(tree_[cluster.children[side]]), block.left, exchanged, 1);
    }
  }

  const BlockSystem& system_;
  const ClusterTree& tree_;
  std::vector<Node> nodes_;
};

}  // namespace

std::unique_ptr<Factorization> factor_hodlr(const BlockSystem& system, double threshold) {
  return std::make_unique<Hodlr>(system, threshold);
}

}  // namespace lipscat::detail
