#include "solver/bases.hpp"

#include <random>

#include "numerics/parallel.hpp"
#include "solver/surroundings.hpp"

namespace lipscat::detail {
namespace {

constexpr int incoming = 0;
constexpr int outgoing = 1;

/// From this many leaves on, clusters share a basis only if others touch the same sides of them: a
/// free side saves more in rank than sharing would.
constexpr int least_leaves_to_mind_sides = 16;

/// Compresses a wide matrix, given in pieces, to about as many columns as it has rows. Each column
/// is added to a few random ones with random signs, which keeps the dependences among the rows.
class Sketch {
 public:
  Sketch(Index rows, Index columns)
      : exact_(columns <= width(rows)),
        sum_(Matrix::Zero(rows, std::min(columns, width(rows)))) {}

  void add(const Matrix& piece, const RealVector& weights) {
    if (exact_) {
      sum_.middleCols(filled_, piece.cols()) = piece * weights.asDiagonal();
      filled_ += piece.cols();
      return;
    }
    std::vector<std::uint32_t> draws(copies * piece.cols());
    for (auto& draw : draws) draw = random_();
    const Index stripe = sum_.cols() / copies;
    parallel_runs(copies, piece.size() > 20'000 ? 1 : copies, [&](Index first, Index count) {
      for (Index j = 0; j < piece.cols(); ++j) {
        for (Index k = first; k < first + count; ++k) {
          const std::uint32_t draw = draws[copies * j + k];
          const double factor = weights[j] * (draw % 2 == 0 ? 1 : -1) / std::sqrt(copies);
          add_scaled(factor, piece.col(j).data(), piece.rows(), sum_.col(k * stripe + draw / 2 % stripe).data());
        }
      }
    });
  }

  /// Picks the rows that span the rest, and returns their weights in place of all `weights`.
  Interpolative decompose(RealVector& weights, double threshold) const {
    const Matrix tall = (weights.asDiagonal() * sum_).transpose();
    Interpolative result = interpolative(as_real(tall), threshold);
    weights = result.unweight(weights);
    return result;
  }

 private:
  static constexpr Index copies = 4;

  /// Real and imaginary parts count separately, so this oversamples by half.
  static Index width(Index rows) { return copies * (3 * rows / (4 * copies) + 4); }

  LIPSCAT_VECTORISED static void add_scaled(double factor, const Complex* from, Index count, Complex* to) {
    const auto* x = reinterpret_cast<const double*>(from);
    auto* y = reinterpret_cast<double*>(to);
#pragma omp simd
    for (Index i = 0; i < 2 * count; ++i) y[i] += factor * x[i];
  }

  bool exact_;
  Matrix sum_;
  Index filled_ = 0;
  std::mt19937 random_;
};

RealVector joined(const RealVector& a, const RealVector& b) {
  RealVector both(a.size() + b.size());
  both.head(a.size()) = a;
  both.tail(b.size()) = b;
  return both;
}

}  // namespace

Bases::Bases(const System& system, double threshold)
    : system_(system),
      tree_(system.tree()),
      threshold_(threshold),
      shape_of_(tree_.clusters().size()),
      leaf_shapes_(max_level + 1) {
  double done = 0;
  for (const Indices& clusters : tree_.by_height()) {
    report("bases", done++ / static_cast<double>(tree_.by_height().size()));
    const Indices fresh = classify(clusters);
    std::vector<double> costs;
    for (const int s : fresh) {
      const Cluster& cluster = tree_[shapes_[s].members[0]];
      const double size = std::pow(candidates(cluster, outgoing).weights.size(), 2.5);
      const double basis = cluster.count == system.leaves() ? 0 : size;
      const double coupling = cluster.is_leaf() ? 0 : size / 8;
      costs.insert(costs.end(), {basis, basis, coupling, coupling});
    }
    parallel_by_cost(costs, [&](Index job) {
      Shape& shape = shapes_[fresh[job / 4]];
      const int which = static_cast<int>(job % 2);
      job % 4 < 2 ? compress(shape, which) : couple(shape, which);
    });
  }
}

/// Sorts clusters of one height into shapes, and returns those.
Indices Bases::classify(const Indices& clusters) {
  std::map<std::tuple<int, int, double, double, unsigned>, int> known;
  Indices fresh;
  for (const int i : clusters) {
    const Cluster& cluster = tree_[i];
    const int level = tree_.boxes()[cluster.first].level;
    decltype(known)::key_type key = {level, -1, 0, 0, 0};
    if (!cluster.is_leaf()) {
      const auto [a, b] = cluster.children;
      key = {shape_of_[a], shape_of_[b], tree_[b].hull.lower.x - tree_[a].hull.lower.x,
             tree_[b].hull.lower.y - tree_[a].hull.lower.y,
             cluster.count >= least_leaves_to_mind_sides ? touched_sides(tree_, cluster) : 0};
    }
    const auto [entry, is_new] = known.try_emplace(key, shapes_.size());
    if (is_new) {
      fresh.push_back(entry->second);
      shapes_.emplace_back();
    }
    shapes_[entry->second].members.push_back(i);
    shape_of_[i] = entry->second;
    if (cluster.is_leaf()) leaf_shapes_[level] = entry->second;
  }
  return fresh;
}

Selection Bases::candidates(const Cluster& cluster, int direction) const {
  if (cluster.is_leaf()) {
    const int level = tree_.boxes()[cluster.first].level;
    const RealVector weights = direction == incoming ? system_.node_weights(level) : system_.unknown_weights(level);
    return {Indices(weights.size(), 0), first_indices(weights.size()), weights};
  }
  Selection both = (*this)[cluster.children[0]].skeletons[direction];
  const Selection& second = (*this)[cluster.children[1]].skeletons[direction];
  for (const int leaf : second.leaves) both.leaves.push_back(leaf + tree_[cluster.children[0]].count);
  both.indices.insert(both.indices.end(), second.indices.begin(), second.indices.end());
  both.weights = joined(both.weights, second.weights);
  return both;
}

Patches Bases::patches(const Cluster& cluster, const Selection& selection) const {
  Patches result;
  const Indices& leaves = selection.leaves;
  for (auto first = leaves.begin(); first != leaves.end();) {
    const auto end = std::upper_bound(first, leaves.end(), *first);
    result.push_back({tree_.boxes()[cluster.first + *first],
                      std::span(selection.indices).subspan(first - leaves.begin(), end - first)});
    first = end;
  }
  return result;
}

void Bases::compress(Shape& shape, int direction) {
  const Cluster& cluster = tree_[shape.members[0]];
  Interpolative& basis = direction == incoming ? shape.incoming : shape.outgoing;
  Selection all = candidates(cluster, direction);
  const Index count = all.weights.size();
  if (cluster.count == system_.leaves() || count == 0) {
    basis = {{}, first_indices(count), RealMatrix(0, count)};
    return;
  }
  const double scale = system_.strength() * std::max(extent(cluster.hull, 0), extent(cluster.hull, 1));
  const Surroundings around = find_surroundings(tree_, shape.members, system_.wavenumber(),
                                                threshold_ / std::min(scale, 1.0));
  // A near leaf takes part through its own skeleton, once the leaves have one.
  Patches near;
  std::vector<RealVector> near_weights;
  for (const Box& box : around.leaves) {
    if (cluster.is_leaf()) {
      near.push_back(direction == incoming ? system_.all_unknowns(box) : system_.all_nodes(box));
      near_weights.push_back(direction == incoming ? system_.unknown_weights(box.level) : system_.node_weights(box.level));
    } else {
      const Selection& skeleton = shapes_[leaf_shapes_[box.level]].skeletons[1 - direction];
      near.push_back({box, skeleton.indices});
      near_weights.push_back(skeleton.weights);
    }
  }

  const Patches own = patches(cluster, all);
  Sketch sketch(count, total_size(near) + std::ssize(around.proxies));
  constexpr Index piece_columns = 256;  // small enough for the cache
  for (std::size_t first = 0, end = 0; first < near.size(); first = end) {
    RealVector weights;
    while (end < near.size() && weights.size() < piece_columns) weights = joined(weights, near_weights[end++]);
    const auto piece = std::span(near).subspan(first, end - first);
    sketch.add(direction == incoming ? system_.block(own, piece) : system_.block(piece, own).transpose(), weights);
  }
  for (Index first = 0; first < std::ssize(around.proxies); first += piece_columns) {
    const Index size = std::min(piece_columns, std::ssize(around.proxies) - first);
    const auto piece = std::span(around.proxies).subspan(first, size);
    sketch.add(direction == incoming ? system_.from_points(own, piece) : system_.to_points(piece, own).transpose(),
               system_.strength() * Eigen::Map<const RealVector>(&around.proxy_areas[first], size).cwiseSqrt());
  }
  basis = sketch.decompose(all.weights, threshold_);

  Selection& skeleton = shape.skeletons[direction];
  skeleton.weights = all.weights;
  for (const int k : basis.skeleton) {
    skeleton.leaves.push_back(all.leaves[k]);
    skeleton.indices.push_back(all.indices[k]);
  }
}

void Bases::couple(Shape& shape, int side) {
  const Cluster& cluster = tree_[shape.members[0]];
  if (cluster.is_leaf()) return;
  const int own = cluster.children[side];
  const int sibling = cluster.children[1 - side];
  const Selection& nodes = (*this)[own].skeletons[incoming];
  const Selection& unknowns = (*this)[sibling].skeletons[outgoing];
  const Matrix block = system_.block(patches(tree_[own], nodes), patches(tree_[sibling], unknowns));
  Sketch sketch(block.rows(), block.cols());
  sketch.add(block, unknowns.weights);
  RealVector weights = nodes.weights;
  Coupling& coupling = shape.couplings[side];
  coupling.rows = sketch.decompose(weights, threshold_);
  coupling.block = rows_of(block, coupling.rows.skeleton);
}

}  // namespace lipscat::detail
