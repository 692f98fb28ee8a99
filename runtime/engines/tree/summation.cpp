#include "engines/tree/summation.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

int finest_level(const Cell& cell, const Box& box) {
  if (gap(cell.box, box) > 0) return -1;
  if (cell.is_leaf) return cell.box.level;
  int level = -1;
  for (const Cell* child : cell.children) {
    if (child != nullptr) level = std::max(level, finest_level(*child, box));
  }
  return level;
}

}  // namespace

Summation::Summation(const Potential& potential, const BoxSources& density, double accuracy)
    : FastSum(potential.wavenumber(), accuracy, density.coefficients.cols()),
      potential_(potential) {
  const Index size = potential.scheme().basis_size;
  for (Index i = 0; i < std::ssize(density.boxes); ++i) {
    Cell& cell = sources().at(density.boxes[i]);
    cell.is_leaf = true;
    cell.data = density.coefficients.middleRows(i * size, size);
  }
}

int Summation::finest_level_at(const Box& box) const {
  int level = -1;
  for (const Cell* root : sources().roots()) level = std::max(level, finest_level(*root, box));
  return level;
}

void Summation::expand_leaves(std::vector<Transfer> leaves) {
  apply_transfers(
      std::move(leaves), coefficients(), expansions().slot(), [&](const Box& box, const Box&) {
        const Matrix& moments = potential_.multipole(box.level).moments();
        Matrix padded = Matrix::Zero(term_count(expansions().order(box.level)), moments.cols());
        const Index shared = std::min(padded.rows(), moments.rows());
        padded.topRows(shared) = moments.topRows(shared);
        return padded;
      });
}

void Summation::fill_split_leaves() {
  const auto split_off = [](const Cell& cell) {
    return cell.parent->is_leaf && cell.data.size() == 0;
  };
  for (auto& [level, transfers] : links(sources(), false, split_off)) {
    apply_transfers(
        std::move(transfers), coefficients(), coefficients(),
        [&](const Box& parent, const Box& child) {
          return Matrix(
              potential_.scheme().to_child[parent.child_toward(child.center())].cast<Complex>());
        });
  }
}

void Summation::add_near(std::span<const Cell* const> near, std::span<const Point> points,
                         const Indices& /*indices*/, std::span<const Component> components,
                         std::span<Matrix> sums) const {
  for (std::size_t c = 0; c < components.size(); ++c) {
    // Each thread takes some of the sources, and has a sum of its own.
    std::vector<Matrix> parts(available_threads(), Matrix::Zero(sums[c].rows(), columns()));
    parallel_for(std::ssize(parts), [&](Index k) {
      for (std::size_t s = k; s < near.size(); s += parts.size()) {
        multiply(parts[k], potential_.at_points(points, near[s]->box, components[c]), near[s]->data,
                 1);
      }
    });
    for (const Matrix& part : parts) sums[c] += part;
  }
}

Matrix Summation::on_boxes(std::span<const Box> boxes) {
  const Scheme& scheme = potential_.scheme();
  Forest targets(top_level());
  std::vector<Transfer> leaves;
  for (const Box& box : boxes) {
    Cell& cell = targets.at(box);
    cell.is_leaf = true;
    cell.data.setZero(scheme.node_count, columns());
    leaves.push_back({&cell, &cell});
  }
  Lists lists = gather(targets);
  const Slot at_nodes = {&Cell::data, scheme.node_images};
  const Indices nodes = first_indices(scheme.node_count);
  const Indices functions = first_indices(scheme.basis_size);
  apply_transfers(
      std::move(lists.near), coefficients(), at_nodes,
      [&](const Box& source, const Box& target) -> TransferMatrix {
        if (Potential::are_close(target, source)) {
          return &potential_.close_block(target, source);
        }
        return potential_.block(BoxPatches{{target, nodes}}, BoxPatches{{source, functions}});
      });
  apply_transfers(std::move(lists.small), expansions().slot(), at_nodes,
                  [&](const Box& source, const Box& target) {
                    return expansions()
                        .waves(source.level)
                        .outgoing(potential_.green(), scheme.points(target),
                                  expansions().order(source.level));
                  });
  std::vector<Transfer> expanded = leaves;
  std::erase_if(expanded, [](const Transfer& t) { return t.from->expansion.size() == 0; });
  apply_transfers(std::move(expanded), expansions().slot(), at_nodes,
                  [&](const Box& box, const Box&) {
                    return expansions().waves(box.level).regular(scheme.points({box.level, 0, 0}),
                                                                 expansions().order(box.level));
                  });
  Matrix values(std::ssize(boxes) * scheme.node_count, columns());
  for (Index i = 0; i < std::ssize(boxes); ++i) {
    values.middleRows(i * scheme.node_count, scheme.node_count) = leaves[i].to->data;
  }
  return values;
}

}  // namespace lipscat::detail::tree
