#include "field/summation.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// A box of points is split if it holds more than the first, and gets an expansion only if it holds
/// as many as the second.
constexpr std::size_t max_points = 64;
constexpr std::size_t least_points_to_expand = 12;

/// For each level, the transfers between the sites that `wanted` accepts and their parents.
template <typename Wanted>
std::map<int, std::vector<Transfer>> links(Forest& forest, bool upward, const Wanted& wanted) {
  std::map<int, std::vector<Transfer>> by_level;
  for (Site& site : forest.sites()) {
    if (site.parent == nullptr || !wanted(site)) continue;
    by_level[upward ? -site.box.level : site.box.level].push_back(
        upward ? Transfer{&site, site.parent} : Transfer{site.parent, &site});
  }
  return by_level;
}

void distribute(Forest& forest, Site& site, std::span<const Point> points) {
  site.is_leaf = site.points.size() <= max_points || site.box.level == max_level;
  if (site.is_leaf) return;
  for (const int i : site.points) {
    forest.child(site, site.box.child_toward(points[i])).points.push_back(i);
  }
  for (Site* child : site.children) {
    if (child != nullptr) distribute(forest, *child, points);
  }
}

int finest_level(const Site& site, const Box& box) {
  if (gap(site.box, box) > 0) return -1;
  if (site.is_leaf) return site.box.level;
  int level = -1;
  for (const Site* child : site.children) {
    if (child != nullptr) level = std::max(level, finest_level(*child, box));
  }
  return level;
}

}  // namespace

Summation::Summation(const Potential& potential, const Density& density, double accuracy)
    : potential_(potential),
      expansions_(potential.wavenumber(), accuracy),
      sources_(expansions_.top_level()),
      columns_(density.coefficients.cols()) {
  const Index size = potential.scheme().basis_size;
  for (Index i = 0; i < std::ssize(density.boxes); ++i) {
    Site& site = sources_.at(density.boxes[i]);
    site.is_leaf = true;
    site.data = density.coefficients.middleRows(i * size, size);
  }
}

int Summation::finest_level_at(const Box& box) const {
  int level = -1;
  for (const Site* root : sources_.roots()) level = std::max(level, finest_level(*root, box));
  return level;
}

/// A source leaf that is larger than a target with nodes is split into children that carry the same
/// polynomial, so that near blocks are always between close or finer boxes.
void Summation::pair_up(Site& target, Site& source, Lists& lists) {
  const bool has_points = !target.points.empty();
  const bool expands = !has_points || target.points.size() >= least_points_to_expand;
  if (expands && gap(target.box, source.box) >= std::max(target.box.size(), source.box.size())) {
    lists.far.push_back({&source, &target});
    return;
  }
  const bool larger = source.box.level < target.box.level;
  if (source.is_leaf ? larger && !has_points : larger || target.is_leaf) {
    for (int k = 0; k < 4; ++k) {
      if (source.is_leaf) sources_.child(source, k).is_leaf = true;
      if (source.children[k] != nullptr) pair_up(target, *source.children[k], lists);
    }
  } else if (target.is_leaf) {
    lists.near.push_back({&source, &target});
  } else {
    for (Site* child : target.children) {
      if (child != nullptr) pair_up(*child, source, lists);
    }
  }
}

/// Gives each source that lacks one its outgoing expansion.
void Summation::expand_sources() {
  std::vector<Transfer> leaves;
  for (Site& site : sources_.sites()) {
    if (site.is_leaf && site.expansion.size() == 0) leaves.push_back({&site, &site});
  }
  auto upward = links(sources_, true, [](const Site& site) {
    return !site.parent->is_leaf && site.parent->expansion.size() == 0;
  });
  apply_transfers(
      std::move(leaves), &Site::data, &Site::expansion, [&](const Box& box, const Box&) {
        const RealMatrix& moments = potential_.multipole(box.level).moments();
        Matrix padded = Matrix::Zero(term_count(expansions_.order(box.level)), moments.cols());
        const Index shared = std::min(padded.rows(), moments.rows());
        padded.topRows(shared).real() = moments.topRows(shared);
        return padded;
      });
  for (auto& [level, transfers] : upward) {
    apply_transfers(
        std::move(transfers), &Site::expansion, &Site::expansion,
        [&](const Box& child, const Box& parent) { return expansions_.shift(child, parent); });
  }
}

/// Gives the targets their regular expansions of everything but the near sources.
Summation::Lists Summation::gather(Forest& targets) {
  Lists lists;
  for (Site* target : targets.roots()) {
    for (Site* source : sources_.roots()) pair_up(*target, *source, lists);
  }
  const auto split_off = [](const Site& site) {
    return site.parent->is_leaf && site.data.size() == 0;
  };
  for (auto& [level, transfers] : links(sources_, false, split_off)) {
    apply_transfers(
        std::move(transfers), &Site::data, &Site::data, [&](const Box& parent, const Box& child) {
          return Matrix(
              potential_.scheme().to_child[parent.child_toward(child.center())].cast<Complex>());
        });
  }
  if (lists.far.empty()) return lists;
  expand_sources();
  apply_transfers(
      lists.far, &Site::expansion, &Site::expansion,
      [&](const Box& source, const Box& target) { return expansions_.convert(source, target); });
  for (auto& [level, transfers] : links(targets, false, [](const Site&) { return true; })) {
    std::erase_if(transfers, [](const Transfer& t) { return t.from->expansion.size() == 0; });
    apply_transfers(std::move(transfers), &Site::expansion, &Site::expansion,
                    [&](const Box& parent, const Box& child) {
                      return Matrix(expansions_.shift(child, parent).transpose());
                    });
  }
  return lists;
}

Matrix Summation::on_boxes(std::span<const Box> boxes) {
  const Scheme& scheme = potential_.scheme();
  Forest targets(top_level());
  std::vector<Transfer> leaves;
  for (const Box& box : boxes) {
    Site& site = targets.at(box);
    site.is_leaf = true;
    site.data.setZero(scheme.node_count, columns_);
    leaves.push_back({&site, &site});
  }
  Lists lists = gather(targets);
  const Indices nodes = first_indices(scheme.node_count);
  const Indices functions = first_indices(scheme.basis_size);
  apply_transfers(std::move(lists.near), &Site::data, &Site::data,
                  [&](const Box& source, const Box& target) -> TransferMatrix {
                    if (Potential::are_close(target, source)) {
                      return &potential_.close_block(target, source);
                    }
                    return potential_.block(Patches{{target, nodes}}, Patches{{source, functions}});
                  });
  std::vector<Transfer> expanded = leaves;
  std::erase_if(expanded, [](const Transfer& t) { return t.from->expansion.size() == 0; });
  apply_transfers(
      std::move(expanded), &Site::expansion, &Site::data, [&](const Box& box, const Box&) {
        return Matrix(expansions_.waves(box.level)
                          .regular(scheme.points({box.level, 0, 0}), expansions_.order(box.level))
                          .cast<Complex>());
      });
  Matrix values(std::ssize(boxes) * scheme.node_count, columns_);
  for (Index i = 0; i < std::ssize(boxes); ++i) {
    values.middleRows(i * scheme.node_count, scheme.node_count) = leaves[i].to->data;
  }
  return values;
}

std::vector<Matrix> Summation::at_points(std::span<const Point> points,
                                         std::span<const Component> components) {
  Forest targets(top_level());
  for (int i = 0; i < std::ssize(points); ++i) {
    targets.at(Box::around(points[i], top_level())).points.push_back(i);
  }
  for (Site* root : targets.roots()) distribute(targets, *root, points);
  std::map<const Site*, std::vector<const Site*>> near;
  for (const Transfer& transfer : gather(targets).near) near[transfer.to].push_back(transfer.from);
  std::vector<const Site*> leaves;
  std::vector<double> costs;
  for (const Site& site : targets.sites()) {
    if (!site.is_leaf) continue;
    leaves.push_back(&site);
    costs.push_back(static_cast<double>(site.points.size() * (1 + near[&site].size())));
  }

  std::vector<Matrix> results(components.size(), Matrix(points.size(), columns_));
  parallel_by_cost(costs, [&](Index job) {
    const Site& site = *leaves[job];
    const std::vector<const Site*>& sources = near.at(&site);
    std::vector<Point> own;
    std::vector<Point> offsets;
    for (const int i : site.points) {
      own.push_back(points[i]);
      offsets.push_back({points[i].x - site.box.x, points[i].y - site.box.y});
    }
    for (std::size_t c = 0; c < components.size(); ++c) {
      std::vector<Matrix> sums(available_threads(), Matrix::Zero(std::ssize(own), columns_));
      parallel_for(std::ssize(sums), [&](Index k) {
        for (std::size_t s = k; s < sources.size(); s += sums.size()) {
          multiply(sums[k], potential_.at_points(own, sources[s]->box, components[c]),
                   sources[s]->data, 1);
        }
      });
      if (site.expansion.size() > 0) {
        const Waves waves = expansions_.waves(site.box.level);
        const int order = expansions_.order(site.box.level);
        const int axis = components[c] == Component::dx ? 0 : 1;
        sums.push_back(
            components[c] == Component::value
                ? real_product(waves.regular(offsets, order), site.expansion)
                : real_product(waves.regular(offsets, order + 1),
                               real_product(waves.derivative(WaveKind::regular, axis, order),
                                            site.expansion, Transposed::left)));
      }
      for (std::size_t k = 1; k < sums.size(); ++k) sums[0] += sums[k];
      for (Index i = 0; i < std::ssize(own); ++i) results[c].row(site.points[i]) = sums[0].row(i);
    }
  });
  return results;
}

Matrix Summation::fourier(std::span<const double> angles, Point origin) {
  expand_sources();
  const Waves waves = expansions_.waves(top_level());
  Matrix result = Matrix::Zero(std::ssize(angles), columns_);
  constexpr Index piece = 128;
  parallel_for((result.rows() + piece - 1) / piece, [&](Index k) {
    const auto some = angles.subspan(k * piece, std::min(piece, result.rows() - k * piece));
    const Matrix terms = waves.far_field(some, expansions_.order(top_level()));
    Vector phases(some.size());
    for (const Site* root : sources_.roots()) {
      for (Index i = 0; i < phases.size(); ++i) {
        phases[i] = std::polar(
            1.0, -potential_.wavenumber() * ((root->box.x - origin.x) * std::cos(some[i]) +
                                             (root->box.y - origin.y) * std::sin(some[i])));
      }
      result.middleRows(k * piece, phases.size()) +=
          phases.asDiagonal() * product(terms, root->expansion);
    }
  });
  return result;
}

}  // namespace lipscat::detail
