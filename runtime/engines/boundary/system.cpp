#include "engines/boundary/system.hpp"

#include <set>

#include "engines/boundary/close_quadrature.hpp"
#include "engines/boundary/corners.hpp"
#include "numerics/invariant.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A node of which one or both indices are wanted, and their places in the block.
struct Wanted {
  int panel;
  int node;
  std::array<Index, 2> places = {-1, -1};
};

void add_wanted(const Patch& patch, int order, Index first_place, std::vector<Wanted>& list) {
  for (Index k = 0; k < std::ssize(patch.indices); ++k) {
    const int index = patch.indices[k];
    if (k == 0 || patch.indices[k - 1] / 2 != index / 2) {
      list.push_back({patch.leaf, patch.leaf * order + index / 2});
    }
    list.back().places[index % 2] = first_place + k;
  }
}

std::vector<Wanted> wanted_in(std::span<const Patch> patches, int order,
                              const std::vector<bool>& skipped = {}) {
  std::vector<Wanted> list;
  Index place = 0;
  for (std::size_t k = 0; k < patches.size(); place += std::ssize(patches[k++].indices)) {
    if (skipped.empty() || !skipped[k]) add_wanted(patches[k], order, place, list);
  }
  return list;
}

/// Calls `work(some, lanes)` for each run of the targets that fills the lanes.
template <typename Work>
void in_lanes(const PanelMesh& mesh, std::span<const Wanted> targets, const Work& work) {
  for (std::size_t first = 0; first < targets.size(); first += lanes) {
    const auto some = targets.subspan(first, std::min<std::size_t>(lanes, targets.size() - first));
    TargetLanes loaded(static_cast<int>(some.size()),
                       [&](int i) { return mesh.nodes()[some[i].node]; });
    loaded.pairs.signs = {};
    work(some, loaded);
  }
}

/// Stores the kernel of one density in the column of a block.
void store(const KernelValues& values, int density, std::span<const Wanted> targets,
           Complex* column) {
  for (std::size_t i = 0; i < targets.size(); ++i) {
    for (const int row : {0, 1}) {
      const Index place = targets[i].places[row];
      if (place >= 0) column[place] = {values[row][density][0][i], values[row][density][1][i]};
    }
  }
}

/// φ is about 1, and χ about φ over the panel's length or a wave's. An error in χ radiates from no
/// more than that length. This keeps all entries of order one, however small a corner's panels are.
LeafWeights weights_of(const PanelMesh& mesh, Index panel) {
  const Panel& own = mesh.panels()[panel];
  const double per_node = 1 / std::sqrt(mesh.order());
  LeafWeights weights = {RealVector::Constant(2 * Index{mesh.order()}, per_node),
                         RealVector::Ones(2 * Index{mesh.order()})};
  for (Index k = 0; k < mesh.order(); ++k) {
    const double size =
        std::min(own.stretch.chi_is_singular ? mesh.local_length(panel * mesh.order() + k)
                                             : mesh.length_of(panel),
                 smooth_scale(mesh.interfaces(), own.edge));
    weights.nodes[2 * k + 1] *= size;
    weights.unknowns[2 * k + 1] =
        std::max({1 / size, std::abs(mesh.domain(panel, left).wavenumber()),
                  std::abs(mesh.domain(panel, right).wavenumber())});
  }
  return weights;
}

}  // namespace

ClusterTree cluster_panels(const PanelMesh& mesh) {
  std::vector<LeafPlace> places;
  places.reserve(mesh.size());
  for (Index i = 0; i < mesh.size(); ++i) places.push_back({mesh.near_zone(i)});
  return ClusterTree(std::move(places));
}

// η = κ gives about the least condition number, until the wall is smaller than a wave.
Complex coupling_on(const PanelMesh& mesh, Index panel) {
  const Side wall = mesh.interfaces().soft_side(mesh.edge(panel)).value_or(left);
  const double eta = std::max(std::abs(mesh.domain(panel, opposite(wall)).wavenumber()),
                              1 / mesh.interfaces().network_sizes[mesh.network(panel)]);
  return {0, -sign_of(wall) * eta};
}

Matrix combined_on_walls(const PanelMesh& mesh, Matrix values, Index first) {
  const Index rows = Index{2} * mesh.order();
  invariant(values.rows() % rows == 0 && first + values.rows() / rows <= mesh.size(),
            "values cover whole panels of the mesh");
  for (Index k = 0; k < values.rows() / rows; ++k) {
    const Index panel = first + k;
    for (Index n = 0; n < mesh.order() && mesh.interfaces().window; ++n) {
      values.middleRows(k * rows + 2 * n, 2) *= mesh.window(panel * mesh.order() + n);
    }
    if (!mesh.is_soft(panel)) continue;
    const Complex coupling = coupling_on(mesh, panel);
    for (Index row = k * rows; row < (k + 1) * rows; row += 2) {
      values.row(row + 1) += coupling * values.row(row);
      values.row(row).setZero();
    }
  }
  return values;
}

System::System(const PanelMesh& mesh, ClusterTree clusters)
    : BlockSystem(std::move(clusters), 2 * mesh.order(), 2 * mesh.order()),
      mesh_(mesh),
      weights_(mesh.size()),
      near_blocks_(mesh.size()) {
  const CloseQuadrature quadrature(mesh);
  const int order = mesh.order();
  parallel_for(leaves(), [&](Index i) {
    const auto source = static_cast<int>(i);
    weights_[i] = weights_of(mesh, i);
    Indices around = tree().leaves_around({}, tree().leaves()[i].hull);
    std::sort(around.begin(), around.end());
    for (const int target : around) {
      std::vector<CloseTarget> close;
      Indices rows;
      Indices others;
      for (int k = 0; k < order; ++k) {
        const Node& node = mesh.nodes()[target * order + k];
        Indices& list = target == source || mesh.is_near(i, node.place) ? rows : others;
        list.insert(list.end(), {2 * k, 2 * k + 1});
        if (&list == &others) continue;
        const auto counts = [&](Side side) {
          return mesh.counts_on(mesh.edge(i).sides[side], target);
        };
        close.push_back({node, {counts(left), counts(right)}, target == source ? k : -1});
      }
      if (close.empty()) continue;
      Matrix whole(leaf_nodes(), leaf_unknowns());
      Matrix plain(others.size(), leaf_unknowns());
      plain_block(Patches{{target, others}}, {}, all_unknowns(source), plain);
      whole(as_indices(others), every) = plain;
      whole(as_indices(rows), every) = quadrature.block(i, close, Quantity::traces);
      near_blocks_[i].emplace_back(target, std::move(whole));
    }
  });
}

RealVector System::all_weights(RealVector LeafWeights::*kind) const {
  RealVector all(leaves() * leaf_nodes());
  for (int leaf = 0; leaf < leaves(); ++leaf) {
    all.segment(leaf * leaf_nodes(), leaf_nodes()) = weights_[leaf].*kind;
  }
  return all;
}

const Matrix* System::near_block(int target, int source) const {
  const auto& list = near_blocks_[source];
  const auto found = std::partition_point(list.begin(), list.end(),
                                          [&](const auto& entry) { return entry.first < target; });
  return found != list.end() && found->first == target ? &found->second : nullptr;
}

void System::plain_block(std::span<const Patch> nodes, const std::vector<bool>& skipped,
                         const Patch& source, MutableView out) const {
  const PanelKernel kernel(mesh_, source.leaf);
  const std::vector<Wanted> sources = wanted_in({&source, 1}, mesh_.order());
  KernelValues values;
  in_lanes(mesh_, wanted_in(nodes, mesh_.order(), skipped),
           [&](std::span<const Wanted> some, TargetLanes& loaded) {
             for (const Side side : {left, right}) {
               Lanes& signs = loaded.pairs.signs[side];
               for (std::size_t i = 0; i < some.size(); ++i) {
                 const int domain = mesh_.edge(source.leaf).sides[side];
                 const bool as_before = i > 0 && some[i].panel == some[i - 1].panel;
                 signs[i] = as_before
                                ? signs[i - 1]
                                : (mesh_.counts_on(domain, some[i].panel) ? sign_of(side) : 0);
               }
             }
             for (const Wanted& from : sources) {
               loaded.pair_with(mesh_.nodes()[from.node]);
               kernel.evaluate(loaded.pairs, Quantity::traces, values);
               for (const int density : {0, 1}) {
                 if (from.places[density] >= 0) {
                   store(values, density, some, out.col(from.places[density]).data());
                 }
               }
             }
           });
}

Matrix System::block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const {
  constexpr Index entries_per_task = 20'000;
  std::vector<Index> starts = {0};
  for (const Patch& patch : unknowns) starts.push_back(starts.back() + std::ssize(patch.indices));
  Matrix result(total_size(nodes), starts.back());
  if (result.size() == 0) return result;
  parallel_runs(std::ssize(unknowns), entries_per_task * std::ssize(unknowns) / result.size(),
                [&](Index first, Index count) {
                  std::vector<bool> near(nodes.size());
                  for (Index s = first; s < first + count; ++s) {
                    const Patch& source = unknowns[s];
                    auto out = result.middleCols(starts[s], starts[s + 1] - starts[s]);
                    Index row = 0;
                    for (std::size_t t = 0; t < nodes.size();
                         row += std::ssize(nodes[t++].indices)) {
                      const Matrix* whole = near_block(nodes[t].leaf, source.leaf);
                      near[t] = whole != nullptr;
                      if (near[t]) {
                        out.middleRows(row, std::ssize(nodes[t].indices)) =
                            (*whole)(as_indices(nodes[t].indices), as_indices(source.indices));
                      }
                    }
                    if (out.size() > 0) plain_block(nodes, near, source, out);
                  }
                });
  return result;
}

// A piece of an edge has a rank of about four for each digit, and compression should halve it.
Index System::least_to_compress() const {
  return static_cast<Index>(-8 * std::log10(mesh_.accuracy()));
}

std::vector<Channel> System::channels(const Cluster& cluster, const Rectangle& window,
                                      Direction direction) const {
  // Beyond this many decay lengths, a kernel is below rounding.
  constexpr double dead = 37;
  const std::vector<Domain>& domains = mesh_.interfaces().domains;
  std::set<int> found;
  std::set<int> networks;
  for (int leaf = cluster.first; leaf < cluster.first + cluster.count; ++leaf) {
    found.insert(mesh_.edge(leaf).sides.begin(), mesh_.edge(leaf).sides.end());
    networks.insert(mesh_.network(leaf));
  }
  if (direction == incoming) {
    for (const int network : networks) {
      const Indices& touching = mesh_.interfaces().domains_of_network[network];
      found.insert(touching.begin(), touching.end());
    }
  }
  const Point below = cluster.hull.lower - window.lower;
  const Point above = window.upper - cluster.hull.upper;
  const double margin = std::min({below.x, below.y, above.x, above.y});
  std::vector<Channel> result;
  for (const int index : found) {
    const Domain& domain = domains[index];
    const bool enclosed =
        distance(domain.bounds.lower, window) == 0 && distance(domain.bounds.upper, window) == 0;
    if (!enclosed && !domain.networks.empty() && domain.wavenumber().imag() * margin < dead) {
      result.push_back({index, std::abs(domain.wavenumber())});
    }
  }
  return result;
}

Matrix System::proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                           Channel channel, Direction direction) const {
  const Domain& domain = mesh_.interfaces().domains[channel.index];
  const PanelKernel kernel(*domain.green);
  const std::vector<Wanted> own = wanted_in(patches, mesh_.order());
  Matrix result(total_size(patches), proxies.size());
  KernelValues values;
  // By reciprocity, a node's potentials give at a proxy what a charge there gives at the node: G
  // for ∂u/∂n, and -∂G/∂n for φ.
  in_lanes(mesh_, own, [&](std::span<const Wanted> some, TargetLanes& loaded) {
    // For each lane and density, the factors of G and of ∂G/∂n.
    std::array<std::array<std::array<Complex, 2>, 2>, lanes> factors{};
    for (std::size_t i = 0; i < some.size(); ++i) {
      const int panel = some[i].panel;
      loaded.pairs.signs[left][i] = mesh_.counts_on(channel.index, panel) ? 1 : 0;
      for (const Side side : {left, right}) {
        if (mesh_.edge(panel).sides[side] != channel.index) continue;
        const double weight = sign_of(side) * mesh_.nodes()[some[i].node].weight;
        const SideSlope slope = mesh_.slope(panel, side);
        factors[i][0] = {weight * slope.per_phi, mesh_.is_soft(panel) ? 0 : -weight};
        factors[i][1] = {weight * slope.per_chi, 0};
      }
    }
    for (Index j = 0; j < result.cols(); ++j) {
      loaded.pair_with({{proxies[j]}, {}, 1});
      kernel.evaluate(loaded.pairs, Quantity::traces, values);
      if (direction == incoming) {
        store(values, 1, some, result.col(j).data());
        continue;
      }
      for (std::size_t i = 0; i < some.size(); ++i) {
        const Complex green = {values[0][1][0][i], values[0][1][1][i]};
        const Complex slope = {values[1][1][0][i], values[1][1][1][i]};
        for (const int density : {0, 1}) {
          const Index place = some[i].places[density];
          const auto& [of_green, of_slope] = factors[i][density];
          if (place >= 0) result(place, j) = of_green * green + of_slope * slope;
        }
      }
    }
  });
  return result;
}

// Proxies count alike at every scale, as the leaves do.
double System::proxy_weight(double /*area*/) const { return 1; }

}  // namespace lipscat::detail::boundary
