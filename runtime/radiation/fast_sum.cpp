#include "radiation/fast_sum.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// A box of points is split if it holds more than the first, and gets an expansion only if it holds
/// as many as the second.
constexpr std::size_t max_points = 64;
constexpr std::size_t least_points_to_expand = 12;

void distribute(Forest& forest, Cell& cell, std::span<const Point> points) {
  cell.is_leaf = cell.points.size() <= max_points || cell.box.level == max_level;
  if (cell.is_leaf) return;
  for (const int i : cell.points) {
    forest.child(cell, cell.box.child_toward(points[i])).points.push_back(i);
  }
  for (Cell* child : cell.children) {
    if (child != nullptr) distribute(forest, *child, points);
  }
}

}  // namespace

/// A source leaf that is over twice as large as a target with nodes is split into children that
/// carry the same polynomial, so that near blocks are always between close or finer boxes.
void FastSum::pair_up(Cell& target, Cell& source, Lists& lists) {
  const bool has_points = !target.points.empty();
  const bool expands = !has_points || target.points.size() >= least_points_to_expand;
  if (expands && gap(target.box, source.box) >= std::max(target.box.size(), source.box.size())) {
    lists.far.push_back({&source, &target});
    return;
  }
  if (target.is_leaf && !has_points && gap(target.box, source.box) >= source.box.size()) {
    lists.small.push_back({&source, &target});
    return;
  }
  const bool larger = source.box.level < target.box.level;
  const bool too_large = source.box.level < target.box.level - (target.is_leaf ? 1 : 0);
  if (source.is_leaf ? too_large && !has_points : larger || target.is_leaf) {
    for (int k = 0; k < 4; ++k) {
      if (source.is_leaf) sources_.child(source, k).is_leaf = true;
      if (source.children[k] != nullptr) pair_up(target, *source.children[k], lists);
    }
  } else if (target.is_leaf) {
    lists.near.push_back({&source, &target});
  } else {
    for (Cell* child : target.children) {
      if (child != nullptr) pair_up(*child, source, lists);
    }
  }
}

/// Gives each source that lacks one its outgoing expansion.
void FastSum::expand_sources() {
  std::vector<Transfer> leaves;
  for (Cell& cell : sources_.cells()) {
    if (cell.is_leaf && cell.expansion.size() == 0) leaves.push_back({&cell, &cell});
  }
  auto upward = links(sources_, true, [](const Cell& cell) {
    return !cell.parent->is_leaf && cell.parent->expansion.size() == 0;
  });
  expand_leaves(std::move(leaves));
  for (auto& [level, transfers] : upward) {
    apply_transfers(
        std::move(transfers), expansions_.slot(), expansions_.slot(),
        [&](const Box& child, const Box& parent) { return expansions_.shift(child, parent); });
  }
}

FastSum::Lists FastSum::gather(Forest& targets) {
  Lists lists;
  for (Cell* target : targets.roots()) {
    for (Cell* source : sources_.roots()) pair_up(*target, *source, lists);
  }
  fill_split_leaves();
  if (lists.far.empty() && lists.small.empty()) return lists;
  expand_sources();
  apply_transfers(
      lists.far, expansions_.slot(), expansions_.slot(),
      [&](const Box& source, const Box& target) { return expansions_.convert(source, target); });
  for (auto& [level, transfers] : links(targets, false, [](const Cell&) { return true; })) {
    std::erase_if(transfers, [](const Transfer& t) { return t.from->expansion.size() == 0; });
    apply_transfers(std::move(transfers), expansions_.slot(), expansions_.slot(),
                    [&](const Box& parent, const Box& child) {
                      return Matrix(expansions_.shift(child, parent).transpose());
                    });
  }
  return lists;
}

std::vector<Matrix> FastSum::at_points(std::span<const Point> points,
                                       std::span<const Component> components) {
  Forest targets(top_level());
  for (int i = 0; i < std::ssize(points); ++i) {
    targets.at(Box::around(points[i], top_level())).points.push_back(i);
  }
  for (Cell* root : targets.roots()) distribute(targets, *root, points);
  std::map<const Cell*, std::vector<const Cell*>> near;
  for (const Transfer& transfer : gather(targets).near) near[transfer.to].push_back(transfer.from);
  std::vector<const Cell*> leaves;
  std::vector<double> costs;
  for (const Cell& cell : targets.cells()) {
    if (!cell.is_leaf) continue;
    leaves.push_back(&cell);
    costs.push_back(static_cast<double>(cell.points.size() * (1 + near[&cell].size())));
  }

  std::vector<Matrix> results(components.size(), Matrix(points.size(), columns_));
  parallel_by_cost(costs, [&](Index job) {
    const Cell& cell = *leaves[job];
    const std::vector<const Cell*>& sources = near.at(&cell);
    std::vector<Point> own;
    std::vector<Point> offsets;
    for (const int i : cell.points) {
      own.push_back(points[i]);
      offsets.push_back({points[i].x - cell.box.x, points[i].y - cell.box.y});
    }
    std::vector<Matrix> sums(components.size(), Matrix::Zero(std::ssize(own), columns_));
    add_near(sources, own, cell.points, components, sums);
    if (cell.expansion.size() > 0) {
      const Waves waves = expansions_.waves(cell.box.level);
      const int order = expansions_.order(cell.box.level);
      const Matrix regular =
          waves.regular(offsets, order + (components.back() == Component::value ? 0 : 1));
      for (std::size_t c = 0; c < components.size(); ++c) {
        sums[c] += components[c] == Component::value
                       ? product(regular.leftCols(term_count(order)), cell.expansion)
                       : product(regular, product(waves.derivative(WaveKind::regular,
                                                                   axis_of(components[c]), order),
                                                  cell.expansion, Transposed::left));
      }
    }
    for (std::size_t c = 0; c < components.size(); ++c) {
      results[c](as_indices(cell.points), every) = sums[c];
    }
  });
  return results;
}

Matrix FastSum::fourier(std::span<const double> angles, Point origin) {
  expand_sources();
  const Waves waves = expansions_.waves(top_level());
  Matrix result = Matrix::Zero(std::ssize(angles), columns_);
  constexpr Index piece = 128;
  parallel_for((result.rows() + piece - 1) / piece, [&](Index k) {
    const auto some = angles.subspan(k * piece, std::min(piece, result.rows() - k * piece));
    const Matrix terms = waves.far_field(some, expansions_.order(top_level()));
    Vector phases(some.size());
    for (const Cell* root : sources_.roots()) {
      for (Index i = 0; i < phases.size(); ++i) {
        phases[i] = std::polar(
            1.0, -expansions_.wavenumber().real() * ((root->box.x - origin.x) * std::cos(some[i]) +
                                                     (root->box.y - origin.y) * std::sin(some[i])));
      }
      result.middleRows(k * piece, phases.size()) +=
          phases.asDiagonal() * product(terms, root->expansion);
    }
  });
  return result;
}

}  // namespace lipscat::detail
