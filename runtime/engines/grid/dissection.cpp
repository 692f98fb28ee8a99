#include "engines/grid/dissection.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::grid {
namespace {

/// A block with no more nodes is not divided: smaller fronts save less than their overhead costs.
constexpr Index largest_leaf = 24;

}  // namespace

int Dissection::Front::place_of(int node) const {
  const auto among_own = std::lower_bound(own.begin(), own.end(), node);
  if (among_own != own.end() && *among_own == node) {
    return static_cast<int>(among_own - own.begin());
  }
  const auto around = std::lower_bound(boundary.begin(), boundary.end(), node);
  return around != boundary.end() && *around == node
             ? static_cast<int>(std::ssize(own) + (around - boundary.begin()))
             : -1;
}

// George's counts for a square, doubled since L and U differ, and less what the rim saves.
double Dissection::entries(double columns, double rows) {
  return columns * rows * std::max(20.0, 15.5 * std::log2(std::min(columns, rows)) - 12);
}

double Dissection::flops(double columns, double rows) {
  return 200 * columns * rows * std::min(columns, rows);
}

Dissection::Dissection(Index columns, Index rows, const std::function<Stencil(Index, Index)>& row)
    : counts_{columns, rows} {
  divide({{0, 0}, counts_});
  std::vector<Matrix> updates(fronts_.size());
  sweep(true, [&](int i) { updates[i] = factor(fronts_[i], row, updates); });
}

Indices Dissection::nodes_in(const Block& block, const Block& except) const {
  Indices nodes;
  for (Index j = std::max<Index>(block.lower[1], 0); j < std::min(block.upper[1], counts_[1]);
       ++j) {
    const bool beside = j >= except.lower[1] && j < except.upper[1];
    for (Index i = std::max<Index>(block.lower[0], 0); i < std::min(block.upper[0], counts_[0]);
         ++i) {
      if (beside && i == except.lower[0]) {
        i = except.upper[0] - 1;
      } else {
        nodes.push_back(static_cast<int>(j * counts_[0] + i));
      }
    }
  }
  return nodes;
}

int Dissection::divide(const Block& block) {
  const auto& [lower, upper] = block;
  Front front;
  Block own = block;
  if ((upper[0] - lower[0]) * (upper[1] - lower[1]) > largest_leaf) {
    const int axis = upper[0] - lower[0] > upper[1] - lower[1] ? 0 : 1;
    Block before = block;
    Block after = block;
    before.upper[axis] = own.lower[axis] = (lower[axis] + upper[axis]) / 2;
    after.lower[axis] = own.upper[axis] = own.lower[axis] + 1;
    front.children = {divide(before), divide(after)};
  }
  front.own = nodes_in(own, {});
  front.boundary = nodes_in({{lower[0] - 1, lower[1] - 1}, {upper[0] + 1, upper[1] + 1}}, block);
  fronts_.push_back(std::move(front));
  return static_cast<int>(fronts_.size()) - 1;
}

/// Returns what eliminating the front's own nodes adds between those of its boundary.
Matrix Dissection::factor(Front& front, const std::function<Stencil(Index, Index)>& row,
                          std::vector<Matrix>& updates) {
  const Index own = std::ssize(front.own);
  const Index around = std::ssize(front.boundary);
  Matrix whole = Matrix::Zero(own + around, own + around);
  for (Index k = 0; k < own; ++k) {
    const Index x = front.own[k] % counts_[0];
    const Index y = front.own[k] / counts_[0];
    const Stencil stencil = row(x, y);
    for (Index j = std::max<Index>(y - 1, 0); j < std::min(y + 2, counts_[1]); ++j) {
      for (Index i = std::max<Index>(x - 1, 0); i < std::min(x + 2, counts_[0]); ++i) {
        const int place = front.place_of(static_cast<int>(j * counts_[0] + i));
        if (place >= 0) whole(k, place) = stencil(1 + i - x, 1 + j - y);
        if (place >= own) whole(place, k) = row(i, j)(1 + x - i, 1 + y - j);
      }
    }
  }
  for (const int index : front.children) {
    Front& child = fronts_[index];
    for (const int node : child.boundary) child.in_parent.push_back(front.place_of(node));
    whole(as_indices(child.in_parent), as_indices(child.in_parent)) +=
        std::exchange(updates[index], {});
  }
  front.forward = Matrix::Identity(own + around, own);
  Lu(whole.topLeftCorner(own, own)).solve(front.forward.topRows(own));
  multiply(front.forward.bottomRows(around), whole.bottomLeftCorner(around, own),
           front.forward.topRows(own), 0, -1);
  front.backward.resize(own, around);
  multiply(front.backward, front.forward.topRows(own), whole.topRightCorner(own, around), 0, -1);
  Matrix update = whole.bottomRightCorner(around, around);
  multiply(update, whole.bottomLeftCorner(around, own), front.backward, 1);
  return update;
}

void Dissection::sweep(bool upward, const std::function<void(int)>& work) const {
  // Below the top few levels, each thread takes whole subtrees. Even one thread takes several, so
  // that it can be cancelled between them.
  const auto subtrees = static_cast<std::size_t>(
      std::max<Index>(available_threads(), std::min<Index>(64, counts_[0] * counts_[1] / 20'000)));
  std::vector<Indices> levels = {{static_cast<int>(fronts_.size()) - 1}};
  const auto divisible = [&](int i) { return !fronts_[i].children.empty(); };
  while (levels.back().size() < subtrees &&
         std::all_of(levels.back().begin(), levels.back().end(), divisible)) {
    Indices below;
    for (const int i : levels.back()) {
      below.insert(below.end(), fronts_[i].children.begin(), fronts_[i].children.end());
    }
    levels.push_back(std::move(below));
  }
  for (std::size_t step = 0; step < levels.size(); ++step) {
    const std::size_t depth = upward ? levels.size() - 1 - step : step;
    parallel_for(std::ssize(levels[depth]), [&](Index k) {
      const int last = levels[depth][k];
      int first = last;
      while (depth + 1 == levels.size() && divisible(first)) first = fronts_[first].children[0];
      for (int i = 0; i <= last - first; ++i) work(upward ? first + i : last - i);
    });
  }
}

void Dissection::solve(Matrix& values) const {
  std::vector<Matrix> updates(fronts_.size());
  sweep(true, [&](int i) {
    const Front& front = fronts_[i];
    const Index own = std::ssize(front.own);
    Matrix gathered = Matrix::Zero(front.forward.rows(), values.cols());
    gathered.topRows(own) = values(as_indices(front.own), every);
    for (const int child : front.children) {
      gathered(as_indices(fronts_[child].in_parent), every) += std::exchange(updates[child], {});
    }
    const Matrix passed = product(front.forward, gathered.topRows(own));
    values(as_indices(front.own), every) = passed.topRows(own);
    updates[i] = gathered.bottomRows(passed.rows() - own) + passed.bottomRows(passed.rows() - own);
  });
  sweep(false, [&](int i) {
    const Front& front = fronts_[i];
    values(as_indices(front.own), every) +=
        product(front.backward, rows_of(values, front.boundary));
  });
}

}  // namespace lipscat::detail::grid
