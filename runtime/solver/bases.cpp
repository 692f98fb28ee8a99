#include "solver/bases.hpp"

#include "numerics/parallel.hpp"
#include "numerics/sketch.hpp"

namespace lipscat::detail {
namespace {

constexpr int incoming = 0;
constexpr int outgoing = 1;

/// From this many leaves on, clusters share a basis only if others touch the same sides of them: a
/// free side saves more in rank than sharing would.
constexpr int least_leaves_to_mind_sides = 16;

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
      leaf_shapes_(system.leaves()) {
  double done = 0;
  for (const Indices& clusters : tree_.by_height()) {
    report("bases", done++ / static_cast<double>(tree_.by_height().size()));
    const Indices fresh = classify(clusters);
    std::vector<double> costs;
    for (const int s : fresh) {
      const Cluster& cluster = tree_[shapes_[s].members[0]];
      // Relative costs, as measured: they only share the jobs among the threads.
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
    keep_skeletons(clusters);
  }
}

/// Sorts clusters of one height into shapes, and returns those.
Indices Bases::classify(const Indices& clusters) {
  std::map<std::tuple<int, int, double, double, unsigned>, int> known;
  Indices fresh;
  for (const int i : clusters) {
    const Cluster& cluster = tree_[i];
    decltype(known)::key_type key = {system_.weights().kind(cluster.first), -1, 0, 0, 0};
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
    if (cluster.is_leaf()) leaf_shapes_[cluster.first] = entry->second;
  }
  return fresh;
}

Selection Bases::candidates(const Cluster& cluster, int direction) const {
  if (cluster.is_leaf()) {
    const LeafWeights& leaf = system_.weights().of(cluster.first);
    const RealVector& weights = direction == incoming ? leaf.nodes : leaf.unknowns;
    return {Indices(weights.size(), 0), first_indices(weights.size()), weights};
  }
  Selection both = (*this)[cluster.children[0]].skeletons[direction];
  const Selection& second = (*this)[cluster.children[1]].skeletons[direction];
  for (const int leaf : second.leaves) {
    both.leaves.push_back(leaf + tree_[cluster.children[0]].count);
  }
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

void Bases::keep_skeletons(const Indices& clusters) {
  for (const int direction : {incoming, outgoing}) {
    std::vector<Remainder>& remainders = remainders_[direction];
    remainders.resize(system_.leaves());
    for (const int i : clusters) {
      const Selection& skeleton = (*this)[i].skeletons[direction];
      std::fill_n(&remainders[tree_[i].first], tree_[i].count, Remainder{});
      for (std::size_t k = 0; k < skeleton.leaves.size(); ++k) {
        Remainder& own = remainders[tree_[i].first + skeleton.leaves[k]];
        if (own.indices.empty()) {
          own = {std::span(skeleton.indices).subspan(k, 0), skeleton.weights.data() + k};
        }
        own.indices = {own.indices.data(), own.indices.size() + 1};
      }
    }
  }
}

/// Near the top of the tree so little is left of the other leaves that they can all take part.
/// Without proxies, the rank is that of the real surroundings and no more.
Surroundings Bases::surroundings(const Shape& shape, int direction) const {
  constexpr double worth_lower_rank = 2;
  const Cluster& cluster = tree_[shape.members[0]];
  const double scale = system_.weights().typical() * longer_side(cluster.hull);
  Surroundings around =
      find_surroundings(system_, shape.members, threshold_ / std::min(scale, 1.0));
  if (cluster.is_leaf() || shape.members.size() > 1) return around;
  const std::vector<Remainder>& remainders = remainders_[1 - direction];
  auto affordable = static_cast<double>(around.proxies.size());
  for (const auto& entry : around.leaves) {
    affordable += static_cast<double>(remainders[entry.second].indices.size());
  }
  affordable *= worth_lower_rank;
  Surroundings all;
  for (int leaf = 0; leaf < system_.leaves() && affordable >= 0; ++leaf) {
    if (cluster.holds(leaf) || remainders[leaf].indices.empty()) continue;
    all.leaves.emplace(tree_.boxes()[leaf], leaf);
    affordable -= static_cast<double>(remainders[leaf].indices.size());
  }
  return affordable >= 0 ? all : around;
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
  const Surroundings around = surroundings(shape, direction);
  // A near leaf takes part through as little of it as will do for all members.
  Patches near;
  std::vector<RealVector> near_weights;
  for (const auto& [box, leaf] : around.leaves) {
    if (cluster.is_leaf()) {
      near.push_back(direction == incoming ? system_.all_unknowns(box) : system_.all_nodes(box));
      near_weights.push_back(direction == incoming ? system_.weights().of(leaf).unknowns
                                                   : system_.weights().of(leaf).nodes);
    } else if (shape.members.size() == 1) {
      const Remainder& remainder = remainders_[1 - direction][leaf];
      near.push_back({box, remainder.indices});
      near_weights.emplace_back(RealVector::Map(remainder.weights, std::ssize(remainder.indices)));
    } else {
      const Selection& skeleton = shapes_[leaf_shapes_[leaf]].skeletons[1 - direction];
      near.push_back({box, skeleton.indices});
      near_weights.push_back(skeleton.weights);
    }
  }

  const Patches own = patches(cluster, all);
  Sketch sketch(count, total_size(near) + std::ssize(around.proxies));
  constexpr Index piece_columns = 256;  // small enough for the cache
  for (std::size_t first = 0, end = 0; first < near.size(); first = end) {
    RealVector weights;
    while (end < near.size() && weights.size() < piece_columns) {
      weights = joined(weights, near_weights[end++]);
    }
    const auto piece = std::span(near).subspan(first, end - first);
    sketch.add(
        direction == incoming ? system_.block(own, piece) : system_.block(piece, own).transpose(),
        weights);
  }
  for (Index first = 0; first < std::ssize(around.proxies); first += piece_columns) {
    const Index size = std::min(piece_columns, std::ssize(around.proxies) - first);
    const auto piece = std::span(around.proxies).subspan(first, size);
    sketch.add(direction == incoming ? system_.from_points(own, piece)
                                     : system_.to_points(piece, own).transpose(),
               system_.weights().typical() *
                   Eigen::Map<const RealVector>(&around.proxy_areas[first], size).cwiseSqrt());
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
