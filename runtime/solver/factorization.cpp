// The choice of solver, and the plain one that checks the others.
#include "solver/factorization.hpp"

namespace lipscat::detail {
namespace {

class Dense final : public Factorization {
 public:
  explicit Dense(const BlockSystem& system) {
    if (system.leaves() == 0) return;
    const Cluster& all = system.tree()[system.tree().root()];
    Patches nodes;
    Patches unknowns;
    for (int leaf = 0; leaf < all.count; ++leaf) {
      nodes.push_back(system.all_nodes(leaf));
      unknowns.push_back(system.all_unknowns(leaf));
    }
    block_ = system.block(nodes, unknowns);
    lu_ = factor_block(system, all, block_);
  }

  void solve(MutableView density, MutableView field) const override {
    lu_.solve(density);
    if (field.rows() > 0) multiply(field, block_, density, 1);
  }

 private:
  Matrix block_;
  Lu lu_;
};

}  // namespace

Lu factor_block(const BlockSystem& system, const Cluster& cluster, const Matrix& block) {
  Matrix matrix = system.apply_local(cluster.first, block);
  matrix = -matrix;
  matrix.diagonal().array() += 1;
  return Lu(std::move(matrix));
}

std::unique_ptr<Factorization> factor(Method method, const BlockSystem& system, double threshold) {
  if (method == Method::dense || system.leaves() <= 1) return std::make_unique<Dense>(system);
  return method == Method::nested ? factor_nested(system, threshold)
                                  : factor_hodlr(system, threshold);
}

}  // namespace lipscat::detail
