#include "solver/bases.hpp"

#include <map>
#include <tuple>

#include "numerics/parallel.hpp"
#include "numerics/sketch.hpp"

namespace lipscat::detail {
namespace {

/// From this many leaves on, clusters share a basis only if others touch the same sides of them: a
/// free side saves more in rank than sharing would.
constexpr int least_leaves_to_mind_sides = 16;

}  // namespace

Bases::Bases(const BlockSystem& system, double threshold)
    : system_(system),
      tree_(system.tree()),
      threshold_(threshold),
      basis_of_(tree_.clusters().size()),
      leaf_bases_(system.leaves()) {
  double done = 0;
  for (const Indices& clusters : tree_.by_height()) {
    report("bases", done++ / static_cast<double>(tree_.by_height().size()));
    const Indices fresh = classify(clusters);
    std::vector<double> costs;
    for (const int s : fresh) {
      const Cluster& cluster = tree_[bases_[s].members[0]];
      // Between the square for the sketch and the cube for its decomposition. These costs only
      // share the jobs among the threads, so a wrong one loses time and no accuracy.
      const double size = std::pow(candidates(cluster, outgoing).weights.size(), 2.5);
      const double compression = cluster.count == system.leaves() ? 0 : size;
      const double coupling = cluster.is_leaf() ? 0 : size / 8;
      costs.insert(costs.end(), {compression, compression, coupling, coupling});
    }
    parallel_by_cost(costs, [&](Index job) {
      Basis& basis = bases_[fresh[job / 4]];
      const int which = static_cast<int>(job % 2);
      job % 4 < 2 ? compress(basis, Direction(which)) : couple(basis, which);
    });
    keep_skeletons(clusters);
  }
}

/// Sorts clusters of one height into sets that are alike, and returns their bases.
Indices Bases::classify(const Indices& clusters) {
  std::map<std::tuple<int, int, double, double, unsigned>, int> known;
  Indices fresh;
  for (const int i : clusters) {
    const Cluster& cluster = tree_[i];
    decltype(known)::key_type key = {system_.kind(cluster.first), -1, 0, 0, 0};
    if (!cluster.is_leaf()) {
      const auto [a, b] = cluster.children;
      const Point offset = snapped(tree_[b].hull.lower - tree_[a].hull.lower);
      key = {basis_of_[a], basis_of_[b], offset.x, offset.y,
             cluster.count >= least_leaves_to_mind_sides ? touched_sides(tree_, cluster) : 0};
    }
    const auto [entry, is_new] = known.try_emplace(key, bases_.size());
    if (is_new) {
      fresh.push_back(entry->second);
      bases_.emplace_back();
    }
    bases_[entry->second].members.push_back(i);
    basis_of_[i] = entry->second;
    if (cluster.is_leaf()) leaf_bases_[cluster.first] = entry->second;
  }
  return fresh;
}

Selection Bases::candidates(const Cluster& cluster, Direction direction) const {
  if (cluster.is_leaf()) {
    const LeafWeights& leaf = system_.weights(cluster.first);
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
    result.push_back({cluster.first + *first,
                      std::span(selection.indices).subspan(first - leaves.begin(), end - first)});
    first = end;
  }
  return result;
}

void Bases::keep_skeletons(const Indices& clusters) {
  for (const Direction direction : {incoming, outgoing}) {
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
Surroundings Bases::surroundings(const Basis& basis, Direction direction) const {
  constexpr double worth_lower_rank = 2;
  const Cluster& cluster = tree_[basis.members[0]];
  const double scale = system_.proxy_weight(std::pow(longer_side(cluster.hull), 2));
  Surroundings around =
      find_surroundings(system_, basis.members, direction, threshold_ / std::min(scale, 1.0));
  if (cluster.is_leaf() || basis.members.size() > 1) return around;
  const std::vector<Remainder>& remainders = remainders_[1 - direction];
  auto affordable = static_cast<double>(around.proxy_count());
  for (const Patch& patch : around.leaves) {
    affordable += static_cast<double>(remainders[patch.leaf].indices.size());
  }
  affordable *= worth_lower_rank;
  Surroundings all;
  for (int leaf = 0; leaf < system_.leaves() && affordable >= 0; ++leaf) {
    if (cluster.holds(leaf) || remainders[leaf].indices.empty()) continue;
    all.leaves.push_back({leaf, {}});
    affordable -= static_cast<double>(remainders[leaf].indices.size());
  }
  return affordable >= 0 ? all : around;
}

void Bases::compress(Basis& basis, Direction direction) {
  const Cluster& cluster = tree_[basis.members[0]];
  Interpolative& interpolation = direction == incoming ? basis.incoming : basis.outgoing;
  Selection all = candidates(cluster, direction);
  const Index count = all.weights.size();
  if (cluster.count == system_.leaves() || count == 0) {
    interpolation = {{}, first_indices(count), RealMatrix(0, count)};
    return;
  }
  if (count <= system_.least_to_compress()) {
    interpolation = {first_indices(count), {}, RealMatrix(count, 0)};
    basis.skeletons[direction] = std::move(all);
    return;
  }
  const Surroundings around = surroundings(basis, direction);
  // A near leaf takes part through as little of it as will do for all members.
  Patches near = around.leaves;
  std::vector<RealVector> near_weights;
  for (Patch& patch : near) {
    const int leaf = patch.leaf;
    if (cluster.is_leaf()) {
      patch.indices =
          (direction == incoming ? system_.all_unknowns(leaf) : system_.all_nodes(leaf)).indices;
      near_weights.push_back(direction == incoming ? system_.weights(leaf).unknowns
                                                   : system_.weights(leaf).nodes);
    } else if (basis.members.size() == 1) {
      const Remainder& remainder = remainders_[1 - direction][leaf];
      patch.indices = remainder.indices;
      near_weights.emplace_back(RealVector::Map(remainder.weights, std::ssize(remainder.indices)));
    } else {
      const Selection& skeleton = bases_[leaf_bases_[leaf]].skeletons[1 - direction];
      patch.indices = skeleton.indices;
      near_weights.push_back(skeleton.weights);
    }
  }

  const Patches own = patches(cluster, all);
  Sketch sketch(count, total_size(near) + around.proxy_count());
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
  for (const Proxies& contour : around.proxies) {
    for (Index first = 0; first < std::ssize(contour.points); first += piece_columns) {
      const Index size = std::min(piece_columns, std::ssize(contour.points) - first);
      sketch.add(system_.proxy_block(own, std::span(contour.points).subspan(first, size),
                                     contour.channel, direction),
                 RealVector::Map(&contour.weights[first], size));
    }
  }
  interpolation = sketch.decompose(all.weights, threshold_);

  Selection& skeleton = basis.skeletons[direction];
  skeleton.weights = all.weights;
  for (const int k : interpolation.skeleton) {
    skeleton.leaves.push_back(all.leaves[k]);
    skeleton.indices.push_back(all.indices[k]);
  }
}

void Bases::couple(Basis& basis, int side) {
  const Cluster& cluster = tree_[basis.members[0]];
  if (cluster.is_leaf()) return;
  const int own = cluster.children[side];
  const int sibling = cluster.children[1 - side];
  const Selection& nodes = (*this)[own].skeletons[incoming];
  const Selection& unknowns = (*this)[sibling].skeletons[outgoing];
  const Matrix block = system_.block(patches(tree_[own], nodes), patches(tree_[sibling], unknowns));
  Sketch sketch(block.rows(), block.cols());
  sketch.add(block, unknowns.weights);
  Coupling& coupling = basis.couplings[side];
  coupling.weights = nodes.weights;
  coupling.rows = sketch.decompose(coupling.weights, threshold_);
  coupling.block = rows_of(block, coupling.rows.skeleton);
}

}  // namespace lipscat::detail
