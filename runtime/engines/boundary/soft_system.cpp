#include "engines/boundary/soft_system.hpp"

#include <deque>

#include "numerics/invariant.hpp"

namespace lipscat::detail::boundary {
namespace {

/// The same nodes as the whole system numbers them: with both of their rows, or with χ alone.
class WholePatches {
 public:
  WholePatches(std::span<const Patch> own, Direction direction) {
    for (const Patch& patch : own) {
      Indices& whole = indices_.emplace_back();
      for (const int node : patch.indices) {
        if (direction == incoming) whole.push_back(2 * node);
        whole.push_back(2 * node + 1);
      }
      patches_.push_back({patch.leaf, whole});
    }
  }

  const Patches& operator*() const { return patches_; }

 private:
  std::deque<Indices> indices_;
  Patches patches_;
};

class SoftSystem final : public BlockSystem {
 public:
  explicit SoftSystem(const System& whole)
      : BlockSystem(whole.tree(), whole.mesh().order(), whole.mesh().order()), whole_(whole) {
    const auto chi = Eigen::seqN(1, leaf_nodes(), 2);
    for (int leaf = 0; leaf < leaves(); ++leaf) {
      invariant(whole.mesh().is_soft(leaf), "every panel is on a soft wall");
      couplings_.push_back(coupling_on(whole.mesh(), leaf));
      weights_.push_back({whole.weights(leaf).nodes(chi), whole.weights(leaf).unknowns(chi)});
      self_blocks_.push_back(
          combined(Patches{all_nodes(leaf)}, whole.self_block(leaf)(every, chi)));
    }
  }

  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const override {
    // The whole system's block is twice as large, so it is taken a few columns at a time.
    constexpr std::size_t patches_at_once = 16;
    const WholePatches rows(nodes, incoming);
    Matrix result(total_size(nodes), total_size(unknowns));
    for (Index column = 0; !unknowns.empty();) {
      const auto some = unknowns.first(std::min(patches_at_once, unknowns.size()));
      result.middleCols(column, total_size(some)) =
          combined(nodes, whole_.block(*rows, *WholePatches(some, outgoing)));
      column += total_size(some);
      unknowns = unknowns.subspan(some.size());
    }
    return result;
  }

  Matrix proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                     Channel channel, Direction direction) const override {
    Matrix own = whole_.proxy_block(*WholePatches(patches, direction), proxies, channel, direction);
    return direction == incoming ? combined(patches, own) : own;
  }

  const Matrix& self_block(int leaf) const override { return self_blocks_[leaf]; }
  Matrix apply_local(Index first, const View& fields) const override {
    Matrix windowed = fields;
    for (Index n = 0; n < fields.rows() && whole_.mesh().interfaces().window; ++n) {
      windowed.row(n) *= whole_.mesh().window(first * leaf_nodes() + n);
    }
    return windowed;
  }
  const LeafWeights& weights(int leaf) const override { return weights_[leaf]; }
  Index least_to_compress() const override { return whole_.least_to_compress() / 2; }
  std::vector<Channel> channels(const Cluster& cluster, const Rectangle& window,
                                Direction direction) const override {
    return whole_.channels(cluster, window, direction);
  }
  double proxy_weight(double area) const override { return whole_.proxy_weight(area); }

 private:
  /// Makes one row of each node's two.
  Matrix combined(std::span<const Patch> nodes, const Matrix& rows) const {
    Matrix result(rows.rows() / 2, rows.cols());
    for (Index j = 0; j < rows.cols(); ++j) {
      Index i = 0;
      for (const Patch& patch : nodes) {
        const Complex coupling = couplings_[patch.leaf];
        for (const Index end = i + std::ssize(patch.indices); i < end; ++i) {
          result(i, j) = rows(2 * i + 1, j) + coupling * rows(2 * i, j);
        }
      }
    }
    return result;
  }

  const System& whole_;
  std::vector<Complex> couplings_;
  std::vector<LeafWeights> weights_;
  std::vector<Matrix> self_blocks_;
};

class SoftFactorization final : public Factorization {
 public:
  SoftFactorization(Method method, const System& whole, double threshold)
      : system_(whole), factors_(factor(method, system_, threshold)) {}

  void solve(MutableView density, MutableView field) const override {
    invariant(field.rows() == 0, "the boundary engine asks the solvers for no fields");
    const auto rows = Eigen::seqN(1, density.rows() / 2, 2);
    Matrix chi = density(rows, every);
    factors_->solve(chi, field);
    density(rows, every) = chi;
  }

 private:
  SoftSystem system_;
  std::unique_ptr<Factorization> factors_;
};

}  // namespace

std::unique_ptr<Factorization> factor_soft(Method method, const System& system, double threshold) {
  return std::make_unique<SoftFactorization>(method, system, threshold);
}

}  // namespace lipscat::detail::boundary
