#include "engines/boundary/islands.hpp"

#include <map>
#include <set>

#include "engines/boundary/system.hpp"
#include "numerics/loewner.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

Rectangle square_around(const Disc& circle, double scale = 1) {
  return inflated({circle.center, circle.center}, scale * circle.radius);
}

/// For each network, a circle that about holds it.
std::vector<Disc> circles_of_networks(const Interfaces& interfaces) {
  constexpr int samples = 8;
  std::vector<Rectangle> limits(interfaces.network_sizes.size(), nowhere);
  for (std::size_t i = 0; i < interfaces.edges.size(); ++i) {
    Rectangle& own = limits[interfaces.network_of_edge[i]];
    own = hull(own, interfaces.edges[i].arc.bounds());
  }
  std::vector<Disc> circles;
  circles.reserve(limits.size());
  for (const Rectangle& own : limits) circles.push_back({center(own), longer_side(own) / 2});
  for (std::size_t i = 0; i < interfaces.edges.size(); ++i) {
    const Arc& arc = interfaces.edges[i].arc;
    Disc& own = circles[interfaces.network_of_edge[i]];
    for (int k = 0; k <= samples; ++k) {
      own.radius =
          std::max(own.radius, length(arc.at(arc.from() + arc.span() * k / samples) - own.center));
    }
  }
  return circles;
}

ClusterTree cluster_islands(std::span<const Disc> circles) {
  std::vector<LeafPlace> places;
  places.reserve(circles.size());
  for (const Disc& circle : circles) places.push_back({square_around(circle)});
  return ClusterTree(std::move(places));
}

/// Numbers things from 0 on, and gives equal ones the same number.
template <typename Key>
class Numbering {
 public:
  int operator()(const Key& key) { return known_.try_emplace(key, known_.size()).first->second; }
  int count() const { return static_cast<int>(known_.size()); }

 private:
  std::map<Key, int> known_;
};

/// All that the equations know of a domain.
std::array<double, 7> description_of(const Domain& domain) {
  return {domain.wavenumber().real(),
          domain.wavenumber().imag(),
          domain.a.real(),
          domain.a.imag(),
          domain.admittance.real(),
          domain.admittance.imag(),
          static_cast<double>(domain.filling)};
}

Indices kinds_of(const Interfaces& interfaces, const Islands& islands) {
  std::vector<std::vector<double>> contents(islands.circles.size());
  for (std::size_t i = 0; i < interfaces.edges.size(); ++i) {
    const Edge& edge = interfaces.edges[i];
    const int island = islands.of_network[interfaces.network_of_edge[i]];
    const Point offset = snapped(edge.arc.middle() - islands.circles[island].center);
    contents[island].insert(contents[island].end(), {offset.x, offset.y});
    for (const int side : edge.sides) {
      std::ranges::copy(description_of(interfaces.domains[side]),
                        std::back_inserter(contents[island]));
    }
  }
  Numbering<std::vector<double>> numbering;
  Indices kinds(contents.size());
  std::ranges::transform(contents, kinds.begin(), std::ref(numbering));
  return kinds;
}

double distinct_share_of(const Islands& islands) {
  const ClusterTree tree = cluster_islands(islands.circles);
  Numbering<std::vector<double>> numbering;
  Indices kinds;
  std::array<double, 2> work = {0, 0};  // in all, and without repeats
  for (const Cluster& cluster : tree.clusters()) {
    const int known = numbering.count();
    if (cluster.is_leaf()) {
      kinds.push_back(numbering({1.0 * islands.kinds[tree.leaves()[cluster.first].origin]}));
    } else {
      const auto [a, b] = cluster.children;
      const Point offset = snapped(tree[b].hull.lower - tree[a].hull.lower);
      kinds.push_back(numbering({1.0 * kinds[a], 1.0 * kinds[b], offset.x, offset.y}));
    }
    work[0] += cluster.count;
    if (kinds.back() == known) work[1] += cluster.count;
  }
  return work[1] / work[0];
}

/// The points around an island, measured from its centre. On one circle they would miss a harmonic
/// whose Bessel function has a zero there, which first happens at κr = 2.4.
std::vector<Point> ring(double radius, Index count, double wavenumber) {
  const double inward = wavenumber * radius < 2 ? 0 : std::min(radius / 8, 1 / wavenumber);
  std::vector<Point> points(count);
  for (Index k = 0; k < count; ++k) {
    points[k] = (radius - static_cast<double>(k % 2) * inward) *
                direction_at(2 * pi * static_cast<double>(k) / static_cast<double>(count));
  }
  return points;
}

/// G between points that are apart.
Matrix green_between(const Green& green, std::span<const Point> targets,
                     std::span<const Point> sources) {
  Matrix values(targets.size(), sources.size());
  std::vector<double> distances(targets.size());
  for (Index j = 0; j < values.cols(); ++j) {
    std::ranges::transform(targets, distances.begin(), [&](Point target) {
      const Point way = target - sources[j];
      return std::sqrt(dot(way, way));
    });
    green_values(green.wavenumber(), distances, {values.col(j).data(), distances.size()}, {});
  }
  return values;
}

/// What equal islands share.
struct Scatterer {
  Scatterer(const PanelMesh& whole, const Indices& own, const Disc& circle, double clearance,
            Index count) {
    std::vector<Panel> panels;
    for (const int panel : own) panels.push_back(whole.panels()[panel]);
    const auto mesh_of = [&](std::vector<Panel> some) {
      return PanelMesh(whole.shared_interfaces(), std::move(some), whole.order(), whole.accuracy());
    };
    ClusterTree tree = cluster_panels(mesh_of(panels));
    order = tree.sorted(first_indices(std::ssize(own)));
    const PanelMesh mesh = mesh_of(tree.sorted(panels));
    const System system(mesh, std::move(tree));
    Patches all;
    for (int leaf = 0; leaf < system.leaves(); ++leaf) all.push_back(system.all_nodes(leaf));
    lu = factor_block(system, system.tree()[system.tree().root()], system.block(all, all));

    const Green& green = *mesh.interfaces().domains[0].green;
    const Channel background = {0, std::abs(green.wavenumber())};
    points = ring(circle.radius, count, background.wavenumber);
    std::vector<Point> proxies = ring(clearance, 2 * count, 0);
    const Matrix at_points = green_between(green, proxies, points);
    for (Point& proxy : proxies) proxy = proxy + circle.center;
    const auto through_points = [&](Direction direction) {
      return least_squares(at_points,
                           system.proxy_block(all, proxies, background, direction).transpose());
    };
    response = system.apply_local(0, through_points(incoming).transpose());
    lu.solve(response);
    charges = through_points(outgoing);
    scattering = product(charges, response);
  }

  Indices order;  ///< of its panels, as the matrices have them
  std::vector<Point> points;
  Lu lu;              ///< A
  Matrix response;    ///< A⁻¹ B P
  Matrix charges;     ///< Q
  Matrix scattering;  ///< S
};

/// c = g + S W c, with a leaf for each island.
class IslandSystem final : public BlockSystem {
 public:
  IslandSystem(const Islands& islands, const Green& green,
               std::span<const std::optional<Scatterer>> scatterers, const Indices& kinds,
               Index count)
      : BlockSystem(cluster_islands(islands.circles), count, count),
        green_(green),
        scatterers_(scatterers),
        circles_(tree().sorted(islands.circles)),
        kinds_(tree().sorted(kinds)),
        nothing_(Matrix::Zero(count, count)) {
    // The charges that a field of size 1 induces at the most.
    double strongest = 0;
    for (const auto& own : scatterers) {
      strongest = std::max(strongest, own.value().scattering.rowwise().norm().maxCoeff());
    }
    const double root = std::sqrt(static_cast<double>(count));
    weights_ = {RealVector::Constant(count, 1 / root),
                RealVector::Constant(count, strongest * root)};
    Numbering<double> by_radius;
    for (const Disc& circle : circles_) sizes_.push_back(by_radius(snapped({circle.radius, 0}).x));
  }

  Matrix block(std::span<const Patch> nodes, std::span<const Patch> unknowns) const override {
    return green_between(green_, points_of(nodes), points_of(unknowns));
  }
  const Matrix& self_block(int /*leaf*/) const override { return nothing_; }
  Matrix apply_local(Index first, const View& fields) const override {
    Matrix result(fields.rows(), fields.cols());
    for (Index row = 0; row < fields.rows(); row += leaf_nodes()) {
      multiply(result.middleRows(row, leaf_nodes()), scatterer(first++).scattering,
               fields.middleRows(row, leaf_nodes()));
    }
    return result;
  }
  const LeafWeights& weights(int /*leaf*/) const override { return weights_; }
  int kind(int leaf) const override { return sizes_[leaf]; }
  int local_kind(int leaf) const override { return kinds_[leaf]; }
  Index least_to_compress() const override { return leaf_nodes(); }
  std::vector<Channel> channels(const Cluster& /*cluster*/, const Rectangle& /*window*/,
                                Direction /*direction*/) const override {
    return {{0, std::abs(green_.wavenumber())}};
  }
  Matrix proxy_block(std::span<const Patch> patches, std::span<const Point> proxies,
                     Channel /*channel*/, Direction /*direction*/) const override {
    return green_between(green_, points_of(patches), proxies);
  }
  double proxy_weight(double /*area*/) const override { return 1; }

 private:
  const Scatterer& scatterer(Index leaf) const { return scatterers_[kinds_[leaf]].value(); }

  std::vector<Point> points_of(std::span<const Patch> patches) const {
    std::vector<Point> points;
    for (const auto& [leaf, indices, shift] : patches) {
      for (const int k : indices) {
        points.push_back(circles_[leaf].center + shift + scatterer(leaf).points[k]);
      }
    }
    return points;
  }

  const Green& green_;
  std::span<const std::optional<Scatterer>> scatterers_;
  std::vector<Disc> circles_;
  Indices kinds_;
  Indices sizes_;
  Matrix nothing_;
  LeafWeights weights_;
};

class IslandFactorization final : public Factorization {
 public:
  IslandFactorization(const Islands& islands, const PanelMesh& mesh, double threshold)
      : panel_rows_(Index{2} * mesh.order()), panels_(islands.circles.size()) {
    for (int panel = 0; panel < mesh.size(); ++panel) {
      panels_[islands.of_network[mesh.network(panel)]].push_back(panel);
    }
    Numbering<std::vector<double>> numbering;
    Indices kinds;
    for (int i = 0; i < std::ssize(panels_); ++i) {
      kinds.push_back(numbering(description(mesh, panels_[i], islands.circles[i].center)));
      members_.resize(numbering.count());
      members_[kinds.back()].push_back(i);
    }
    const Green& green = *mesh.interfaces().domains[0].green;
    const Index count = islands.points_for(green.wavenumber(), threshold);
    scatterers_.resize(members_.size());
    parallel_for(std::ssize(members_), [&](Index kind) {
      const int first = members_[kind][0];
      scatterers_[kind].emplace(mesh, panels_[first], islands.circles[first], islands.clearance,
                                count);
    });
    system_.emplace(islands, green, scatterers_, kinds, count);
    leaf_of_.resize(panels_.size());
    for (int leaf = 0; leaf < std::ssize(leaf_of_); ++leaf) {
      leaf_of_[system_->tree().leaves()[leaf].origin] = leaf;
    }
    between_ = factor_nested(*system_, threshold);
  }

  void solve(MutableView density, MutableView /*field*/) const override {
    const Index count = system_.value().leaf_nodes();
    Matrix charges(count * std::ssize(panels_), density.cols());
    Matrix fields = Matrix::Zero(charges.rows(), charges.cols());
    for_each_island(density, [&](const Scatterer& own, Index leaf, Matrix& traces) {
      own.lu.solve(traces);
      multiply(charges.middleRows(leaf * count, count), own.charges, traces);
    });
    between_->solve(charges, fields);
    for_each_island(density, [&](const Scatterer& own, Index leaf, Matrix& traces) {
      multiply(traces, own.response, fields.middleRows(leaf * count, count), 1);
    });
  }

 private:
  /// Numbers that are the same for translates, and for no others. Panels that are tiny beside the
  /// rounding of their places are told apart by their lengths.
  static std::vector<double> description(const PanelMesh& mesh, const Indices& panels,
                                         Point middle) {
    std::vector<double> numbers;
    for (const int panel : panels) {
      for (const int k : {0, mesh.order() / 2, mesh.order() - 1}) {
        const Node& node = mesh.nodes()[panel * mesh.order() + k];
        const Point offset = snapped(node.place.high - middle);
        numbers.insert(numbers.end(), {offset.x, offset.y, static_cast<float>(node.weight)});
      }
      for (const Side side : {left, right}) {
        std::ranges::copy(description_of(mesh.domain(panel, side)), std::back_inserter(numbers));
      }
    }
    return numbers;
  }

  /// Lets `work` change the rows of each island, in the order of its scatterer.
  template <typename Work>
  void for_each_island(MutableView& values, const Work& work) const {
    parallel_for(std::ssize(members_), [&](Index kind) {
      const Scatterer& own = scatterers_[kind].value();
      parallel_for(std::ssize(members_[kind]), [&](Index member) {
        const int island = members_[kind][member];
        Indices rows;
        for (const int k : own.order) {
          for (Index n = 0; n < panel_rows_; ++n) {
            rows.push_back(static_cast<int>(panels_[island][k] * panel_rows_ + n));
          }
        }
        Matrix traces = rows_of(values, rows);
        work(own, leaf_of_[island], traces);
        values(as_indices(rows), every) = traces;
      });
    });
  }

  Index panel_rows_;
  std::vector<Indices> panels_;   ///< of each island
  std::vector<Indices> members_;  ///< the islands of each kind
  std::vector<std::optional<Scatterer>> scatterers_;
  Indices leaf_of_;
  std::optional<IslandSystem> system_;
  std::unique_ptr<Factorization> between_;
};

}  // namespace

std::optional<Islands> Islands::find(const Interfaces& interfaces) {
  // Fewer gain nothing. Closer or larger ones would need about as many points as they have nodes.
  constexpr std::size_t fewest = 12;
  constexpr double least_clearance = 1.7;  // in radii
  constexpr double most_radians = 12;
  constexpr double enough_clearance = 8;
  if (interfaces.cell || interfaces.window || interfaces.network_sizes.size() < fewest) return {};
  const std::vector<Disc> circles = circles_of_networks(interfaces);
  Islands all;
  for (const Disc& own : circles) all.widest = std::max(all.widest, own.radius);
  if (all.widest * std::abs(interfaces.wavenumber) > most_radians) return {};
  all.clearance = enough_clearance * all.widest;
  std::vector<Rectangle> near;
  near.reserve(circles.size());
  for (const Disc& own : circles) {
    near.push_back(square_around({own.center, all.widest + all.clearance}, 0.5));
  }
  // A network within another's circle belongs to that one's island, as a coated rod's core does.
  Indices outermost = first_indices(std::ssize(circles));
  for_each_overlap(near, [&](int i, int j) {
    const auto [inner, outer] =
        circles[i].radius < circles[j].radius ? std::pair(i, j) : std::pair(j, i);
    const bool is_within = length(circles[i].center - circles[j].center) + circles[inner].radius <
                           circles[outer].radius;
    if (is_within && circles[outer].radius > circles[outermost[inner]].radius) {
      outermost[inner] = outer;
    }
  });
  for_each_overlap(near, [&](int i, int j) {
    if (outermost[i] != i || outermost[j] != j) return;
    all.clearance = std::min(all.clearance, length(circles[i].center - circles[j].center) -
                                                std::max(circles[i].radius, circles[j].radius));
  });
  Numbering<int> numbering;
  for (const int network : outermost) {
    all.of_network.push_back(numbering(network));
    if (std::ssize(all.circles) < numbering.count()) all.circles.push_back(circles[network]);
  }
  const auto spans_islands = [&](const Domain& domain) {
    return std::ranges::any_of(domain.networks, [&](int network) {
      return all.of_network[network] != all.of_network[domain.networks[0]];
    });
  };
  if (all.circles.size() < fewest || all.clearance < least_clearance * all.widest ||
      std::any_of(interfaces.domains.begin() + 1, interfaces.domains.end(), spans_islands)) {
    return {};
  }
  all.kinds = kinds_of(interfaces, all);
  all.distinct_share = distinct_share_of(all);
  return all;
}

std::optional<Islands> Islands::on(const Interfaces& interfaces, std::span<const Panel> panels,
                                   int order) const {
  // Beyond this, compressing an island's own system gains more than sharing it would.
  constexpr int most_unknowns = 1200;
  Indices unknowns(circles.size());
  for (const Panel& panel : panels) {
    unknowns[of_network[interfaces.network_of_edge[panel.edge]]] += 2 * order;
  }
  if (std::ranges::max(unknowns) > most_unknowns) return {};
  Islands meshed = *this;
  std::set<std::pair<int, int>> counted;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    if (counted.emplace(kinds[i], unknowns[i]).second) {
      meshed.dense_entries += std::pow(unknowns[i], 2);
    }
  }
  return meshed;
}

// The harmonic n of a neighbour's field falls as (radius / clearance)ⁿ / 2πn, once n exceeds κ
// times the radius.
Index Islands::points_for(Complex wavenumber, double accuracy) const {
  constexpr double head_start = 100;  // 2πn, about
  const double radians = std::abs(wavenumber) * widest;
  const double fading =
      std::log(std::min(0.1, head_start * accuracy)) / std::log(widest / clearance);
  return 2 * static_cast<Index>(std::ceil(fading + 1.5 * radians)) + 1;
}

std::unique_ptr<Factorization> factor_islands(const Islands& islands, const PanelMesh& mesh,
                                              double threshold) {
  return std::make_unique<IslandFactorization>(islands, mesh, threshold);
}

}  // namespace lipscat::detail::boundary
