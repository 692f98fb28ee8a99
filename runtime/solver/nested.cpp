// The nested-basis solver. A cluster's scattering matrix S takes the field f on its incoming
// skeleton to the coefficients o on its outgoing one: o = s + S f, where s comes from the
// right-hand side.
//
// Two children exchange fields through a few values a, since they meet along one side only:
// child i gets f_i = U_i f + L_i a_i, with a_i = R_i o_j for its sibling j. Eliminating a gives
//
//   K a = R s + (R S U) f,   K = I - R S L,   S_parent = Z S U + (Z S L) K⁻¹ (R S U).
#include <map>

#include "numerics/cache.hpp"
#include "numerics/parallel.hpp"
#include "solver/bases.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail {
namespace {

class Nested final : public Factorization {
 public:
  Nested(const BlockSystem& system, double threshold)
      : system_(system),
        tree_(system.tree()),
        bases_(system, threshold),
        nodes_(tree_.clusters().size()) {
    const Indices last_use = find_models();
    std::vector<Matrix> scattering(nodes_.size());
    std::vector<Indices> unused(tree_.by_height().size());
    for (int height = 0; height < std::ssize(unused); ++height) {
      report("factor", height / static_cast<double>(unused.size()));
      Indices models = tree_.by_height()[height];
      std::erase_if(models, [&](int i) { return model_[i] != i; });
      for_each(models, 3, [&](int i) {
        scattering[i] = tree_[i].is_leaf() ? factor_leaf(i) : merge(i, scattering);
      });
      for (const int i : models) unused[last_use[i]].push_back(i);
      for (const int i : unused[height]) scattering[i] = Matrix();
    }
  }

  void solve(MutableView density, MutableView field) const override {
    // On the way up these hold s, and on the way down f.
    std::vector<Matrix> passed(nodes_.size());
    std::vector<Matrix> exchanged(nodes_.size());
    for (const Indices& clusters : tree_.by_height()) {
      for_each(clusters, 2, [&](int i) { ascend(i, density, passed, exchanged[i]); });
    }
    for (auto clusters = tree_.by_height().rbegin(); clusters != tree_.by_height().rend();
         ++clusters) {
      for_each(*clusters, 2,
               [&](int i) { descend(i, density, field, passed, std::move(exchanged[i])); });
    }
  }

 private:
  struct Node {
    Lu lu;             ///< of K, or for a leaf of I - B W
    Matrix response;   ///< takes f to a, or for a leaf to its coefficients
    Matrix radiation;  ///< Z S L
  };

  /// Sets `model_`. Returns for each model the height of the last parent that needs its S.
  Indices find_models() {
    std::map<std::tuple<const Basis*, int, int>, int> known;
    Indices last_use(nodes_.size());
    for (int i = 0; i <= tree_.root(); ++i) {
      const Cluster& cluster = tree_[i];
      std::array<int, 2> inside = {system_.local_kind(cluster.first), -1};
      for (int side = 0; side < 2 && !cluster.is_leaf(); ++side) {
        inside[side] = model_[cluster.children[side]];
        last_use[inside[side]] = std::max(last_use[inside[side]], cluster.height);
      }
      model_.push_back(known.try_emplace({&bases_[i], inside[0], inside[1]}, i).first->second);
      last_use[i] = cluster.height;
    }
    return last_use;
  }

  /// Runs over clusters whose work grows as that power of their rank.
  template <typename Work>
  void for_each(const Indices& clusters, double power, const Work& work) const {
    std::vector<double> costs;
    for (const int i : clusters) costs.push_back(std::pow(bases_[i].outgoing.size(), power));
    parallel_by_cost(costs, [&](Index k) { work(clusters[k]); });
  }

  Matrix factor_leaf(int i) {
    const Basis& basis = bases_[i];
    const int leaf = tree_[i].first;
    Node& node = nodes_[i];
    node.lu = factor_block(system_, tree_[i], system_.self_block(leaf));
    node.response = system_.apply_local(leaf, interpolations_.get(&basis, [&] {
      return basis.incoming.spread(Matrix::Identity(basis.incoming.rank(), basis.incoming.rank()));
    }));
    node.lu.solve(node.response);
    return basis.outgoing.gather(node.response);
  }

  /// Returns the parent's S.
  Matrix merge(int i, const std::vector<Matrix>& scattering) {
    const Basis& basis = bases_[i];
    const std::array<Index, 2> ranks = {basis.couplings[0].rows.rank(),
                                        basis.couplings[1].rows.rank()};
    const Index exchanged = ranks[0] + ranks[1];
    Node& node = nodes_[i];
    node.response.resize(exchanged, basis.incoming.rank());
    node.radiation.resize(basis.outgoing.rank(), exchanged);
    Matrix k = Matrix::Identity(exchanged, exchanged);
    std::array<Matrix, 2> direct;
    parallel_for(2, [&](Index side) {
      const Matrix& s = scattering[model_[tree_[i].children[side]]];
      const Index own = side * ranks[0];
      const Index other = (1 - side) * ranks[0];
      const Matrix& to_sibling = basis.couplings[1 - side].block;
      const Matrix su = basis.incoming.gather_columns(s, side * (basis.incoming.size() - s.cols()));
      const Matrix sl = basis.couplings[side].rows.gather_columns(s);
      const Index first_outgoing = side * (basis.outgoing.size() - s.rows());
      multiply(node.response.middleRows(other, ranks[1 - side]), to_sibling, su);
      multiply(k.block(other, own, ranks[1 - side], ranks[side]), to_sibling, sl, 0, -1);
      node.radiation.middleCols(own, ranks[side]) = basis.outgoing.gather(sl, first_outgoing);
      direct[side] = basis.outgoing.gather(su, first_outgoing);
    });
    node.lu = Lu(std::move(k), joined(basis.couplings[0].weights, basis.couplings[1].weights));
    node.lu.solve(node.response);
    direct[0] += direct[1];
    multiply(direct[0], node.radiation, node.response, 1);
    return std::move(direct[0]);
  }

  void ascend(int i, MutableView& density, std::vector<Matrix>& passed, Matrix& exchanged) const {
    const Cluster& cluster = tree_[i];
    const Basis& basis = bases_[i];
    const Node& node = nodes_[model_[i]];
    if (cluster.is_leaf()) {
      auto own =
          density.middleRows(cluster.first * system_.leaf_unknowns(), system_.leaf_unknowns());
      Matrix packed = own;
      node.lu.solve(packed);
      own = packed;
      passed[i] = basis.outgoing.gather(packed);
      return;
    }
    const Matrix first = std::move(passed[cluster.children[0]]);
    const Matrix second = std::move(passed[cluster.children[1]]);
    exchanged.resize(node.response.rows(), density.cols());
    multiply(exchanged.topRows(basis.couplings[0].rows.rank()), basis.couplings[0].block, second);
    multiply(exchanged.bottomRows(basis.couplings[1].rows.rank()), basis.couplings[1].block, first);
    node.lu.solve(exchanged);
    passed[i] = basis.outgoing.gather(first) + basis.outgoing.gather(second, first.rows());
    multiply(passed[i], node.radiation, exchanged, 1);
  }

  void descend(int i, MutableView& density, MutableView& field, std::vector<Matrix>& passed,
               Matrix exchanged) const {
    const Cluster& cluster = tree_[i];
    const Basis& basis = bases_[i];
    const Matrix incoming = std::move(passed[i]);
    if (cluster.is_leaf()) {
      auto own =
          density.middleRows(cluster.first * system_.leaf_unknowns(), system_.leaf_unknowns());
      multiply(own, nodes_[model_[i]].response, incoming, 1);
      if (field.rows() == 0) return;
      auto values = field.middleRows(cluster.first * system_.leaf_nodes(), system_.leaf_nodes());
      values += basis.incoming.spread(incoming);
      return multiply(values, system_.self_block(cluster.first), own, 1);
    }
    multiply(exchanged, nodes_[model_[i]].response, incoming, 1);
    const Matrix spread = basis.incoming.spread(incoming);
    const Interpolative& first = basis.couplings[0].rows;
    const Interpolative& second = basis.couplings[1].rows;
    passed[cluster.children[0]] =
        spread.topRows(first.size()) + first.spread(exchanged.topRows(first.rank()));
    passed[cluster.children[1]] =
        spread.bottomRows(second.size()) + second.spread(exchanged.bottomRows(second.rank()));
  }

  const BlockSystem& system_;
  const ClusterTree& tree_;
  Bases bases_;
  std::vector<Node> nodes_;
  Indices model_;  ///< for each cluster, the first that is equal to it; only those have a node
  Cache<const Basis*, Matrix> interpolations_;  ///< U, for the leaves' bases
};

}  // namespace

std::unique_ptr<Factorization> factor_nested(const BlockSystem& system, double threshold) {
  return std::make_unique<Nested>(system, threshold);
}

}  // namespace lipscat::detail
