// The choice of solver, and the plain one that checks the others.
#include "solver/factorization.hpp"

namespace lipscat::detail {
namespace {

class Dense final : public Factorization {
 public:
  explicit Dense(const System& system) {
    if (system.leaves() == 0) return;
    const Cluster& all = system.tree()[system.tree().root()];
    block_ = diagonal_block(system, all);
    lu_ = factor_block(system, all, block_);
  }

  void solve(Slot density, Slot field) const override {
    lu_.solve(density);
    if (field.rows() > 0) multiply(field, block_, density, 1);
  }

 private:
  Matrix block_;
  Lu lu_;
};

}  // namespace

Matrix diagonal_block(const System& system, const Cluster& cluster) {
  Patches nodes;
  Patches unknowns;
  for (const Box& box : std::span(system.tree().boxes()).subspan(cluster.first, cluster.count)) {
    nodes.push_back(system.all_nodes(box));
    unknowns.push_back(system.all_unknowns(box));
  }
  return system.block(nodes, unknowns);
}

Lu factor_block(const System& system, const Cluster& cluster, const Matrix& block) {
  Matrix matrix = system.apply_contrast(cluster.first, block);
  matrix = -matrix;
  matrix.diagonal().array() += 1;
  return Lu(std::move(matrix));
}

std::unique_ptr<Factorization> factor(Method method, const System& system, double threshold) {
  if (method == Method::dense || system.leaves() <= 1) return std::make_unique<Dense>(system);
  return method == Method::nested ? factor_nested(system, threshold)
                                  : factor_hodlr(system, threshold);
}

}  // namespace lipscat::detail
