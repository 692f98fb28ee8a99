// A panel reaches the targets in its near zone by close quadrature, with both of its sides at once.
// It reaches all others by its own nodes, one domain at a time: directly, or by fast summation.
#include "engines/boundary/representation.hpp"

#include "engines/boundary/close_quadrature.hpp"
#include "engines/boundary/system.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/point_sum.hpp"

namespace lipscat::detail::boundary {
namespace {

/// One domain's representation as point sources: F d·n is -∂G/∂n at the source.
PointSources sources_of(const PanelMesh& mesh, const Border& border, const Matrix& unknowns) {
  // Boxes far smaller than a network would let the domains' errors, which do not cancel as their
  // singular terms do, swamp the gradient near a corner.
  constexpr double finest_box = 1.0 / 128;
  const Index order = mesh.order();
  const Index count = order * std::ssize(border);
  PointSources sources = {{}, Matrix(count, unknowns.cols()), {}, Matrix(count, unknowns.cols())};
  for (const auto& [panel, side] : border) {
    const Rectangle zone = mesh.near_zone(panel);
    const double least_box =
        std::max((longer_side(zone) + mesh.length_of(panel)) / 2,
                 finest_box * mesh.interfaces().network_sizes[mesh.network(panel)]);
    for (Index n = panel * order; n < (panel + 1) * order; ++n) {
      const Node& node = mesh.nodes()[n];
      const Index row = std::ssize(sources.points);
      sources.points.push_back(node.place.high);
      sources.directions.push_back(node.normal);
      sources.least_boxes.push_back(least_box);
      sources.charges.row(row) =
          sign_of(side) * node.weight *
          mesh.slope(panel, side).of(unknowns.row(2 * n), unknowns.row(2 * n + 1));
      sources.dipoles.row(row) = -sign_of(side) * node.weight * unknowns.row(2 * n);
    }
  }
  return sources;
}

class RepresentationSum {
 public:
  /// The targets are the `nodes` for traces, and otherwise the `points`. `owner` is the mesh to
  /// which the nodes belong, if they do.
  RepresentationSum(const PanelMesh& mesh, const Matrix& unknowns, std::span<const Point> points,
                    Quantity quantity, std::span<const Node> nodes = {},
                    const PanelMesh* owner = nullptr)
      : mesh_(mesh),
        unknowns_(unknowns),
        points_(points),
        nodes_(nodes),
        owner_(owner),
        quantity_(quantity),
        count_(std::ssize(nodes) + std::ssize(points)),
        sums_(rows_for(quantity), Matrix::Zero(count_, unknowns.cols())) {}

  std::vector<Matrix> run() {
    if (mesh_.size() == 0) return std::move(sums_);
    add_close();
    const std::vector<Border> all = borders(mesh_);
    const std::vector<Indices> reached = targets_of_domains();
    // Domains are summed side by side, and added in a fixed order.
    constexpr Index domains_at_once = 64;
    for (Index first = 0; first < std::ssize(all); first += domains_at_once) {
      std::vector<double> costs;
      for (Index d = first; d < std::min(first + domains_at_once, std::ssize(all)); ++d) {
        costs.push_back(static_cast<double>(all[d].size() * reached[d].size()));
      }
      std::vector<std::vector<Matrix>> parts(costs.size());
      parallel_by_cost(costs, [&](Index k) {
        if (costs[k] > 0) {
          parts[k] = far_part(static_cast<int>(first + k), all[first + k], reached[first + k]);
        }
      });
      for (std::size_t k = 0; k < parts.size(); ++k) {
        for (std::size_t row = 0; row < parts[k].size(); ++row) {
          sums_[row](as_indices(reached[first + k]), every) += parts[k][row];
        }
      }
    }
    return std::move(sums_);
  }

 private:
  bool at_nodes() const { return quantity_ == Quantity::traces; }
  Node target(Index i) const { return at_nodes() ? nodes_[i] : Node{{points_[i]}, {}}; }

  bool counts(int domain, Index i) const {
    return owner_ != nullptr
               ? mesh_.interfaces().counts_on(domain, owner_->network(i / owner_->order()))
               : mesh_.interfaces().counts_at(domain, target(i).place.high);
  }

  bool is_own(Index panel, Index i) const { return owner_ == &mesh_ && i / mesh_.order() == panel; }

  bool is_close(Index panel, Index i) const {
    return is_own(panel, i) || mesh_.is_near(panel, target(i).place);
  }

  /// Calls `found(leaf, targets)` with the targets that lie in each leaf of a tree.
  template <typename Found>
  void sift(const ClusterTree& tree, int index, const Indices& among, const Found& found) const {
    Indices inside;
    std::copy_if(among.begin(), among.end(), std::back_inserter(inside), [&](int i) {
      const Point place = target(i).place.high;
      return gap({place, place}, tree[index].hull) <= 0;
    });
    if (inside.empty()) return;
    if (tree[index].is_leaf()) {
      return found(tree.leaves()[tree[index].first].origin, std::move(inside));
    }
    for (const int child : tree[index].children) sift(tree, child, inside, found);
  }

  std::vector<Indices> targets_of_domains() const {
    const Interfaces& interfaces = mesh_.interfaces();
    std::vector<Indices> reached(interfaces.domains.size());
    if (owner_ != nullptr) {
      for (int i = 0; i < count_; ++i) {
        for (const int domain :
             interfaces.domains_of_network[owner_->network(i / owner_->order())]) {
          reached[domain].push_back(i);
        }
      }
      return reached;
    }
    std::vector<LeafPlace> places;
    places.reserve(reached.size());
    for (int d = 0; d < std::ssize(reached); ++d) places.push_back({interfaces.reach_of(d)});
    const ClusterTree tree(std::move(places));
    sift(tree, tree.root(), first_indices(count_), [&](int domain, Indices inside) {
      std::erase_if(inside, [&](int i) { return !counts(domain, i); });
      reached[domain] = std::move(inside);
    });
    reached[0] = first_indices(count_);
    return reached;
  }

  void add_close() {
    // One task takes this many targets of a panel, and this many tasks are held at once.
    constexpr std::size_t task_targets = 256;
    constexpr std::size_t tasks_at_once = 128;
    const CloseQuadrature quadrature(mesh_);
    const Index size = Index{2} * mesh_.order();
    std::vector<std::pair<int, Indices>> tasks;
    const auto finish = [&] {
      std::vector<Matrix> parts(tasks.size());
      parallel_for(std::ssize(tasks), [&](Index k) {
        auto& [panel, targets] = tasks[k];
        std::vector<CloseTarget> close;
        const std::array<int, 2> sides = mesh_.edge(panel).sides;
        for (const int i : targets) {
          close.push_back({target(i),
                           {counts(sides[left], i), counts(sides[right], i)},
                           is_own(panel, i) ? i % mesh_.order() : -1});
        }
        parts[k] = product(quadrature.block(panel, close, quantity_),
                           unknowns_.middleRows(panel * size, size));
      });
      for (std::size_t k = 0; k < tasks.size(); ++k) {
        const Indices& targets = tasks[k].second;
        for (Index row = 0; row < std::ssize(sums_); ++row) {
          sums_[row](as_indices(targets), every) +=
              parts[k](Eigen::seqN(row, targets.size(), sums_.size()), every);
        }
      }
      tasks.clear();
    };
    const ClusterTree tree = cluster_panels(mesh_);
    sift(tree, tree.root(), first_indices(count_), [&](int panel, Indices inside) {
      std::erase_if(inside, [&](int i) { return !is_close(panel, i); });
      for (std::size_t first = 0; first < inside.size(); first += task_targets) {
        const auto some =
            std::span(inside).subspan(first, std::min(task_targets, inside.size() - first));
        tasks.emplace_back(panel, Indices(some.begin(), some.end()));
        if (tasks.size() == tasks_at_once) finish();
      }
    });
    finish();
  }

  /// The sum over some of a domain's sources at up to `lanes` targets, less their close panels.
  std::vector<Matrix> direct(int domain, const Border& border, const PointSources& sources,
                             std::span<const int> chosen, std::span<const int> targets,
                             Quantity quantity) const {
    constexpr Index sources_at_once = 32;
    const Index order = mesh_.order();
    const Index rows = rows_for(quantity);
    const int count = static_cast<int>(targets.size());
    const PanelKernel kernel(*mesh_.interfaces().domains[domain].green);
    TargetLanes loaded(count, [&](int i) { return target(targets[i]); });
    loaded.pairs.signs = {};
    Rectangle window = nowhere;
    for (const int i : targets) window = hull(window, {target(i).place.high, target(i).place.high});
    Matrix sum = Matrix::Zero(rows * lanes, unknowns_.cols());
    Matrix block(rows * lanes, 2 * sources_at_once);
    Matrix strengths(2 * sources_at_once, unknowns_.cols());
    KernelValues values;
    Index filled = 0;
    const auto add_filled = [&] {
      multiply(sum, block.leftCols(filled), strengths.topRows(filled), 1);
      filled = 0;
    };
    bool has_died = false;
    for (Index k = 0, panel = -1; k < std::ssize(chosen); ++k) {
      if (const int next = border[chosen[k] / order].first; std::exchange(panel, next) != next) {
        has_died = at_nodes() && mesh_.dies_before(domain, panel, window);
        const bool may_be_close = gap(mesh_.near_zone(panel), window) <= 0;
        for (int i = 0; i < count; ++i) {
          loaded.pairs.signs[left][i] = may_be_close && is_close(panel, targets[i]) ? 0 : 1;
        }
      }
      if (has_died) continue;
      const Node& node = mesh_.nodes()[panel * order + chosen[k] % order];
      loaded.pair_with({node.place, node.normal, 1});
      kernel.evaluate(loaded.pairs, quantity, values);
      strengths.row(filled) = -sources.dipoles.row(chosen[k]);
      strengths.row(filled + 1) = sources.charges.row(chosen[k]);
      for (const int density : {0, 1}) {
        for (Index row = 0; row < rows; ++row) {
          const auto& [real, imaginary] = values[row][density];
          for (Index i = 0; i < lanes; ++i) {
            block(row * lanes + i, filled) = {real[i], imaginary[i]};
          }
        }
        ++filled;
      }
      if (filled == block.cols()) add_filled();
    }
    if (filled > 0) add_filled();
    std::vector<Matrix> result(rows);
    for (Index row = 0; row < rows; ++row) result[row] = sum.middleRows(row * lanes, count);
    return result;
  }

  /// A domain's representation at its targets, from the panels that are not close to each.
  std::vector<Matrix> far_part(int domain, const Border& border, const Indices& targets) const {
    const PointSources sources = sources_of(mesh_, border, unknowns_);
    const Complex wavenumber = mesh_.interfaces().domains[domain].wavenumber();
    std::vector<Matrix> part(sums_.size(), Matrix::Zero(std::ssize(targets), unknowns_.cols()));
    // Both ways add to the rows that `places` names, and each row is one thread's at a time.
    const auto add_direct = [&](std::span<const int> chosen, std::span<const int> places) {
      for (std::size_t first = 0; first < places.size(); first += lanes) {
        const auto some =
            places.subspan(first, std::min<std::size_t>(lanes, places.size() - first));
        Indices own;
        for (const int place : some) own.push_back(targets[place]);
        const std::vector<Matrix> values = direct(domain, border, sources, chosen, own, quantity_);
        for (std::size_t row = 0; row < part.size(); ++row) {
          part[row](as_indices(some), every) += values[row];
        }
      }
    };
    std::vector<Point> places;
    places.reserve(targets.size());
    for (const int i : targets) places.push_back(target(i).place.high);
    const std::vector<Component> components =
        at_nodes() ? std::vector{Component::value, Component::dx, Component::dy}
                   : components_for(quantity_ == Quantity::gradient);
    const std::vector<Matrix> far =
        sum_point_sources(sources, wavenumber, mesh_.accuracy(), places, components, add_direct);
    for (std::size_t row = 0; row < part.size() && !far.empty(); ++row) {
      if (!at_nodes() || row == 0) part[row] += far[row];
    }
    for (Index i = 0; at_nodes() && !far.empty() && i < std::ssize(targets); ++i) {
      const Point normal = target(targets[i]).normal;
      part[1].row(i) += normal.x * far[1].row(i) + normal.y * far[2].row(i);
    }
    return part;
  }

  const PanelMesh& mesh_;
  const Matrix& unknowns_;
  std::span<const Point> points_;
  std::span<const Node> nodes_;
  const PanelMesh* owner_;
  Quantity quantity_;
  Index count_;
  std::vector<Matrix> sums_;  ///< for each row of the quantity
};

Matrix traces_at(const PanelMesh& mesh, const Matrix& unknowns, std::span<const Node> nodes,
                 const PanelMesh* owner) {
  const std::vector<Matrix> sums =
      RepresentationSum(mesh, unknowns, {}, Quantity::traces, nodes, owner).run();
  Matrix traces(2 * std::ssize(nodes), unknowns.cols());
  for (const int row : {0, 1}) traces(Eigen::seqN(row, sums[row].rows(), 2), every) = sums[row];
  return traces;
}

}  // namespace

Matrix represented_traces(const PanelMesh& mesh, const Matrix& unknowns) {
  return traces_at(mesh, unknowns, mesh.nodes(), &mesh);
}

Matrix represented_on(const PanelMesh& mesh, const Matrix& unknowns, const PanelMesh& targets) {
  constexpr Point aside = {1e-70, 1e-70};  // far less than any node's distance from a corner
  std::vector<Node> nodes = targets.nodes();
  for (Node& node : nodes) node.place.low = node.place.low + aside;
  return traces_at(mesh, unknowns, nodes, &targets);
}

void set_block(const PanelMesh& mesh, const PanelMesh& targets, PanelRun run, MutableView block) {
  const CloseQuadrature quadrature(mesh);
  const Index order = mesh.order();
  const auto nodes = std::span(targets.nodes()).subspan(run.first * order, run.count * order);
  parallel_for(mesh.size(), [&](Index panel) {
    const auto counts = [&](Side side, Index i) {
      return mesh.interfaces().counts_on(mesh.edge(panel).sides[side],
                                         targets.network(run.first + i / order));
    };
    auto columns = block.middleCols(2 * order * panel, 2 * order);
    const PanelKernel kernel(mesh, panel);
    KernelValues values;
    for (Index first = 0; first < std::ssize(nodes); first += lanes) {
      const int count = static_cast<int>(std::min<Index>(lanes, std::ssize(nodes) - first));
      TargetLanes loaded(count, [&](int i) { return nodes[first + i]; });
      loaded.pairs.signs = {};
      for (const Side side : {left, right}) {
        for (int i = 0; i < count; ++i) {
          loaded.pairs.signs[side][i] = counts(side, first + i) ? sign_of(side) : 0;
        }
      }
      for (Index j = 0; j < columns.cols(); ++j) {
        if (j % 2 == 0) {
          loaded.pair_with(mesh.nodes()[panel * order + j / 2]);
          kernel.evaluate(loaded.pairs, Quantity::traces, values);
        }
        for (Index row = 0; row < Index{2} * count; ++row) {
          const auto& [real, imaginary] = values[row % 2][j % 2];
          columns(2 * first + row, j) = {real[row / 2], imaginary[row / 2]};
        }
      }
    }
    std::vector<CloseTarget> close;
    Indices rows;
    for (int i = 0; i < std::ssize(nodes); ++i) {
      if (!mesh.is_near(panel, nodes[i].place)) continue;
      close.push_back({nodes[i], {counts(left, i), counts(right, i)}});
      rows.insert(rows.end(), {2 * i, 2 * i + 1});
    }
    if (close.empty()) return;
    columns(as_indices(rows), every) = quadrature.block(panel, close, Quantity::traces);
  });
}

Matrix represented_at(const PanelMesh& mesh, const Matrix& unknowns,
                      std::span<const Node> targets) {
  return traces_at(mesh, unknowns, targets, nullptr);
}

std::vector<Matrix> represented_field(const PanelMesh& mesh, const Matrix& unknowns,
                                      std::span<const Point> points, bool gradient) {
  return RepresentationSum(mesh, unknowns, points, gradient ? Quantity::gradient : Quantity::value)
      .run();
}

std::vector<Matrix> represented_field_to(double accuracy, const PanelMesh& mesh, Matrix unknowns,
                                         std::span<const Point> points, bool gradient) {
  // Close quadrature is the dear part, and shorter panels have narrower near zones. Halving them
  // pays until there are about this many points for each node.
  constexpr std::size_t points_per_node = 300;
  PanelMesh own = mesh.with_accuracy(accuracy);
  while (own.size() > 0 && own.nodes().size() * points_per_node < points.size()) {
    unknowns = own.to_halves(unknowns);
    own = own.halved(accuracy);
  }
  return represented_field(own, unknowns, points, gradient);
}

double summing_accuracy(const Interfaces& interfaces, double evaluation_accuracy, bool gradient) {
  return std::max(finest_integrals,
                  budget::summation * evaluation_accuracy * (gradient ? interfaces.flatness() : 1));
}

Matrix represented_fourier(const PanelMesh& mesh, const Matrix& unknowns,
                           std::span<const double> angles, Point origin) {
  return fourier_of(sources_of(mesh, borders(mesh)[0], unknowns),
                    mesh.interfaces().domains[0].wavenumber().real(), angles, origin);
}

}  // namespace lipscat::detail::boundary
