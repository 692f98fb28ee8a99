// Cross approximation in blocks. Each round samples fresh lines of the residual on one side, picks
// the lines of the other side that span them, and from those the lines to add. Where two clusters
// touch, the residual hides in a few leaves, so every round samples each of those.
#include "solver/cross.hpp"

#include <algorithm>
#include <random>

namespace lipscat::detail {
namespace {

constexpr int random_samples = 16;
constexpr int samples_where_touching = 3;

/// A sampled line may be this much below the worst one, which was not sampled.
constexpr double sampling_margin = 0.3;

/// A residual this small, relative to the largest line, is rounding noise.
constexpr double line_noise = 4e-15;

/// The rows or the columns of the block.
struct Sibling {
  Patches all;
  Index per_leaf;
  RealVector weights;
  Indices touching;  ///< leaves next to the other cluster
  Matrix factor;     ///< weighted; the first `rank` columns are in use
};

/// Gaussian elimination on the largest column's largest entry, until no column exceeds `threshold`.
/// Returns the pivots' rows and columns; those columns of `lines` then hold the multipliers.
std::pair<Indices, Indices> eliminate(Matrix& lines, double threshold) {
  Indices rows;
  Indices columns;
  Indices open = first_indices(lines.cols());
  RealVector norms = lines.colwise().squaredNorm();
  while (!open.empty()) {
    const auto best = std::max_element(open.begin(), open.end(),
                                       [&](int a, int b) { return norms[a] < norms[b]; });
    const int j = *best;
    if (!(norms[j] > threshold * threshold)) break;
    open.erase(best);
    Index i = 0;
    lines.col(j).cwiseAbs2().maxCoeff(&i);
    lines.col(j) *= 1.0 / lines(i, j);
    for (const int k : open) {
      lines.col(k) -= Complex(lines(i, k)) * lines.col(j);
      norms[k] = lines.col(k).squaredNorm();
    }
    rows.push_back(static_cast<int>(i));
    columns.push_back(j);
  }
  return {rows, columns};
}

class Cross {
 public:
  Cross(const BlockSystem& system, const Cluster& targets, const Cluster& sources)
      : system_(system),
        sides_{side(targets, sources, true), side(sources, targets, false)},
        random_(static_cast<unsigned>(targets.first) * 7919U +
                static_cast<unsigned>(sources.count)) {}

  LowRank run(double threshold) {
    const Index full_rank = std::min(sides_[0].weights.size(), sides_[1].weights.size());
    for (int s = 1, passed = 0; passed < 2 && rank_ < full_rank; s = 1 - s) {
      Matrix sampled = residual(s, fresh_lines(s));
      threshold =
          std::max(threshold, line_noise / sampling_margin * sampled.colwise().norm().maxCoeff());
      const Indices picked = eliminate(sampled, sampling_margin * threshold).first;
      const Index before = rank_;
      if (!picked.empty()) add(1 - s, picked, sampling_margin * threshold);
      passed = rank_ == before ? passed + 1 : 0;
    }
    return {sides_[0].weights.cwiseInverse().asDiagonal() * sides_[0].factor.leftCols(rank_),
            sides_[1].weights.cwiseInverse().asDiagonal() * sides_[1].factor.leftCols(rank_)};
  }

 private:
  Sibling side(const Cluster& own, const Cluster& other, bool nodes) const {
    Sibling result{{}, nodes ? system_.leaf_nodes() : system_.leaf_unknowns(), {}, {}, {}};
    result.weights.resize(own.count * result.per_leaf);
    result.factor.resize(result.weights.size(), 0);
    for (int i = 0; i < own.count; ++i) {
      const Rectangle& place = system_.tree().leaves()[own.first + i].hull;
      result.all.push_back(nodes ? system_.all_nodes(own.first + i)
                                 : system_.all_unknowns(own.first + i));
      result.weights.segment(i * result.per_leaf, result.per_leaf) =
          nodes ? system_.weights(own.first + i).nodes : system_.weights(own.first + i).unknowns;
      if (overlap(inflated(place, longer_side(place) / 2), other.hull)) {
        result.touching.push_back(i);
      }
    }
    return result;
  }

  Indices fresh_lines(int s) {
    const Sibling& own = sides_[s];
    Indices lines(random_samples);
    for (int& line : lines) line = static_cast<int>(random_() % own.weights.size());
    for (const int leaf : own.touching) {
      for (int k = 0; k < samples_where_touching; ++k) {
        lines.push_back(
            static_cast<int>(leaf * own.per_leaf + static_cast<Index>(random_() % own.per_leaf)));
      }
    }
    return lines;
  }

  /// The weighted residual on the given lines of side `s`, each as a column.
  Matrix residual(int s, const Indices& lines) const {
    const Sibling& own = sides_[s];
    const Sibling& other = sides_[1 - s];
    Patches chosen;
    RealVector weights(lines.size());
    for (const int line : lines) {
      weights[std::ssize(chosen)] = own.weights[line];
      const Patch& leaf = own.all[line / own.per_leaf];
      chosen.push_back({leaf.leaf, leaf.indices.subspan(line % own.per_leaf, 1)});
    }
    Matrix values = s == 0 ? Matrix(system_.block(chosen, other.all).transpose())
                           : system_.block(other.all, chosen);
    values = other.weights.asDiagonal() * values * weights.asDiagonal();
    multiply(values, other.factor.leftCols(rank_), rows_of(own.factor.leftCols(rank_), lines), 1,
             -1, Transposed::right);
    return values;
  }

  /// Adds the cross through the given lines of side `s`.
  void add(int s, const Indices& lines, double threshold) {
    Matrix multipliers = residual(s, lines);
    const auto [pivots, used] = eliminate(multipliers, threshold);
    const Index count = std::ssize(pivots);
    if (count == 0) return;
    multipliers = columns_of(multipliers, used);
    // The residual is about M (M at the pivots)⁻¹ (the residual at the pivots).
    Matrix crossing = residual(1 - s, pivots).transpose();
    Lu(rows_of(multipliers, pivots)).solve(crossing);
    for (Sibling& each : sides_) {
      if (each.factor.cols() < rank_ + count) {
        each.factor.conservativeResize(Eigen::NoChange, (rank_ + count) * 3 / 2);
      }
    }
    sides_[1 - s].factor.middleCols(rank_, count) = multipliers;
    sides_[s].factor.middleCols(rank_, count) = crossing.transpose();
    rank_ += count;
  }

  const BlockSystem& system_;
  std::array<Sibling, 2> sides_;
  std::mt19937 random_;
  Index rank_ = 0;
};

}  // namespace

LowRank cross_approximation(const BlockSystem& system, const Cluster& targets,
                            const Cluster& sources, double threshold) {
  return Cross(system, targets, sources).run(threshold);
}

}  // namespace lipscat::detail
