#include "solver/dissection.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// A block whose lines hold no more nodes is not divided: smaller fronts save less than their
/// overhead costs.
constexpr int largest_leaf = 48;

/// A symmetric update is cut into panels of this many columns, and each starts at the diagonal.
/// Narrower ones would save few operations, and run slower.
Index update_panel(Index around) {
  // Each panel repacks its rows of C, which wider panels repay on a large front.
  return std::max<Index>(32, around / 12);
}

/// Adds a matrix to the rows and columns of `whole` that `places` names.
void extend_add(Matrix& whole, const Indices& places, const View& part, bool is_symmetric) {
  const Index count = std::ssize(places);
  for (Index j = 0; j < count; ++j) {
    const Index column = places[j];
    const Index first_in_column = is_symmetric ? column : 0;
    const Complex* from = part.col(j).data();
    Complex* down = whole.col(column).data();
    Complex* across = whole.row(column).data();
    for (Index i = is_symmetric ? j : 0, stride = whole.rows(); i < count; ++i) {
      const Index row = places[i];
      Complex* to = row < first_in_column ? across + row * stride : down + row;
      Vector::Map(to, 1).head<1>() += Vector::Map(from + i, 1).head<1>();
    }
  }
}

}  // namespace

// George's counts for a square, doubled since L and U differ, and less what the rim saves.
double Dissection::entries(double columns, double rows) {
  return columns * rows * std::max(20.0, 15.5 * std::log2(std::min(columns, rows)) - 12);
}

double Dissection::flops(double columns, double rows) {
  return 200 * columns * rows * std::min(columns, rows);
}

Dissection::Dissection(CellLattice lattice, Kind kind, const Cell& cell)
    : lattice_(std::move(lattice)), kind_(kind) {
  divide({{0, 0}, {lattice_.cells(0), lattice_.cells(1)}});
  // Each is a front's whole matrix, whose last rows and columns hold D - CA⁻¹B.
  std::vector<Matrix> remainders(fronts_.size());
  sweep(true, [&](int i) {
    find_nodes(fronts_[i]);
    remainders[i] = assemble(fronts_[i], cell, remainders);
    (kind_ == Kind::rough ? eliminate_roughly : eliminate)(fronts_[i], remainders[i]);
  });
  rim_matrix_ = remainders.back().bottomRightCorner(std::ssize(rim()), std::ssize(rim()));
  rim_matrix_.triangularView<Eigen::StrictlyUpper>() = rim_matrix_.transpose();
}

// Each entry goes to the last of the cells that hold both of its nodes.
Dissection::Dissection(Index columns, Index rows, const std::function<Stencil(Index, Index)>& row)
    : Dissection({{first_indices(columns), first_indices(rows)}}, Kind::rough,
                 [&](int i, int j, Matrix& matrix) {
                   for (int from = 0; from < 4; ++from) {
                     const Stencil stencil = row(i + from % 2, j + from / 2);
                     for (int to = 0; to < 4; ++to) {
                       const int shared = from & to;
                       const bool is_next_cells = (shared % 2 == 1 && i + 2 < columns) ||
                                                  (shared / 2 == 1 && j + 2 < rows);
                       matrix(from, to) =
                           is_next_cells ? 0
                                         : stencil(1 + to % 2 - from % 2, 1 + to / 2 - from / 2);
                     }
                   }
                 }) {}

int Dissection::divide(const Block& block) {
  std::array<int, 2> cells = {};
  std::array<int, 2> nodes = {};
  for (const int axis : {0, 1}) {
    cells[axis] = block.upper[axis] - block.lower[axis];
    nodes[axis] =
        lattice_.lines[axis][block.upper[axis]] - lattice_.lines[axis][block.lower[axis]] + 1;
  }
  const Index on_lines =
      Index{nodes[0]} * (cells[1] + 1) + Index{nodes[1] - cells[1] - 1} * (cells[0] + 1);
  std::array<int, 2> children = {-1, -1};
  if (on_lines > largest_leaf && (cells[0] > 1 || cells[1] > 1)) {
    const int axis = cells[1] == 1 || (cells[0] > 1 && nodes[0] > nodes[1]) ? 0 : 1;
    const auto first = lattice_.lines[axis].begin() + block.lower[axis];
    const int middle = *first + nodes[axis] / 2;
    auto cut = std::lower_bound(first + 1, first + cells[axis] - 1, middle);
    if (cut > first + 1 && middle - cut[-1] < *cut - middle) --cut;
    Block before = block;
    Block after = block;
    before.upper[axis] = after.lower[axis] = static_cast<int>(cut - lattice_.lines[axis].begin());
    children = {divide(before), divide(after)};
  }
  Front& front = fronts_.emplace_back();
  front.block = block;
  front.children = children;
  return static_cast<int>(fronts_.size()) - 1;
}

/// Lists those on all of the block's lines, or else on its outline, in ascending order.
void Dissection::list_nodes(const Block& block, bool all_lines, Indices& nodes) const {
  const auto& [columns, rows] = lattice_.lines;
  const int step = all_lines ? 1 : block.upper[0] - block.lower[0];
  nodes.clear();
  for (int y = rows[block.lower[1]], j = block.lower[1]; j <= block.upper[1]; ++y) {
    const int start = y * lattice_.count(0);
    if (y == rows[j] && (all_lines || j == block.lower[1] || j == block.upper[1])) {
      for (int x = columns[block.lower[0]]; x <= columns[block.upper[0]]; ++x) {
        nodes.push_back(start + x);
      }
    } else {
      for (int i = block.lower[0]; i <= block.upper[0]; i += step) {
        nodes.push_back(start + columns[i]);
      }
    }
    if (y == rows[j]) ++j;
  }
}

void Dissection::find_nodes(Front& front) {
  Indices all;
  if (front.is_leaf()) {
    all.reserve(largest_leaf);
    list_nodes(front.block, true, all);
  } else {
    const Indices& first = fronts_[front.children[0]].boundary;
    const Indices& second = fronts_[front.children[1]].boundary;
    all.reserve(first.size() + second.size());
    std::set_union(first.begin(), first.end(), second.begin(), second.end(),
                   std::back_inserter(all));
  }
  // The column or the row of each side that is shared with other blocks.
  std::array<std::array<int, 2>, 2> shared = {};
  for (const int axis : {0, 1}) {
    for (const int end : {0, 1}) {
      const int line = (end == 0 ? front.block.lower : front.block.upper)[axis];
      const bool is_rim = line == 0 || line == lattice_.cells(axis);
      shared[axis][end] =
          is_rim && kind_ != Kind::exact_within_rim ? -1 : lattice_.lines[axis][line];
    }
  }
  front.boundary.reserve(all.size());
  std::erase_if(all, [&, width = lattice_.count(0)](int node) {
    const auto [y, x] = std::div(node, width);
    if (x != shared[0][0] && x != shared[0][1] && y != shared[1][0] && y != shared[1][1]) {
      return false;
    }
    front.boundary.push_back(node);
    return true;
  });
  front.own.assign(all.begin(), all.end());
}

void Dissection::Front::find_places(const Indices& nodes, Indices& places) const {
  places.resize(nodes.size());
  std::size_t inner = 0;
  std::size_t outer = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    while (inner < own.size() && own[inner] < nodes[k]) ++inner;
    while (outer < boundary.size() && boundary[outer] < nodes[k]) ++outer;
    const bool is_own = inner < own.size() && own[inner] == nodes[k];
    places[k] = static_cast<int>(is_own ? inner : own.size() + outer);
  }
}

Matrix Dissection::assemble(Front& front, const Cell& cell, std::vector<Matrix>& remainders) {
  const Index size = std::ssize(front.own) + std::ssize(front.boundary);
  Matrix whole(size, size);
  const Index above_diagonal = is_symmetric() ? update_panel(size) : size;
  for (Index j = 0; j < size; ++j) {
    whole.col(j).tail(std::min(size, size - j + above_diagonal)).setZero();
  }
  if (!front.is_leaf()) {
    for (const int index : front.children) {
      Front& child = fronts_[index];
      const Index count = std::ssize(child.boundary);
      front.find_places(child.boundary, child.in_parent);
      extend_add(whole, child.in_parent,
                 std::exchange(remainders[index], {}).bottomRightCorner(count, count),
                 is_symmetric());
    }
    return whole;
  }
  Indices nodes;
  Indices places;
  Matrix matrix;
  nodes.reserve(largest_leaf);
  for (int j = front.block.lower[1]; j < front.block.upper[1]; ++j) {
    for (int i = front.block.lower[0]; i < front.block.upper[0]; ++i) {
      list_nodes({{i, j}, {i + 1, j + 1}}, false, nodes);
      front.find_places(nodes, places);
      matrix.resize(std::ssize(nodes), std::ssize(nodes));
      cell(i, j, matrix);
      extend_add(whole, places, matrix, is_symmetric());
    }
  }
  return whole;
}

// An explicit inverse of A would be quicker to apply, but loses all digits beside a very thin cell.
void Dissection::eliminate(Front& front, Matrix& whole) {
  const Index own = std::ssize(front.own);
  const Index around = std::ssize(front.boundary);
  const auto lower = whole.bottomLeftCorner(around, own);
  Matrix pivot = whole.topLeftCorner(own, own);
  pivot.triangularView<Eigen::StrictlyUpper>() = pivot.transpose();
  front.coupling = lower.transpose();
  front.pivot = Lu(std::move(pivot));
  front.pivot.solve(front.coupling);
  const Index panel = update_panel(around);
  for (Index first = 0; first < around; first += panel) {
    const Index width = std::min(panel, around - first);
    multiply(whole.block(own + first, own + first, around - first, width),
             lower.bottomRows(around - first), front.coupling.middleCols(first, width), 1, -1);
  }
}

void Dissection::eliminate_roughly(Front& front, Matrix& whole) {
  const Index own = std::ssize(front.own);
  const Index around = std::ssize(front.boundary);
  Matrix upward(own + around, own);
  auto inverse = upward.topRows(own);
  Lu(whole.topLeftCorner(own, own)).solve(inverse.setIdentity());
  multiply(upward.bottomRows(around), whole.bottomLeftCorner(around, own), inverse, 0, -1);
  multiply(whole.bottomRightCorner(around, around), upward.bottomRows(around),
           whole.topRightCorner(own, around), 1);
  Matrix downward(own, around);
  multiply(downward, inverse, whole.topRightCorner(own, around), 0, -1);
  // A block that is near a resonance of its own magnifies rounding errors, and keeps more
  // digits. On wide lenses, this bound costs no iterations, and having none doubles them.
  constexpr double most_condition = 100;
  const bool is_delicate =
      own > 0 && whole.leftCols(own).cwiseAbs2().maxCoeff() * inverse.cwiseAbs2().maxCoeff() >
                     most_condition * most_condition;
  front.upward = CompactMatrix(upward, is_delicate);
  front.downward = CompactMatrix(downward, is_delicate);
}

// Here a matrix has a column for each node, so that all of a node's values move together.
template <int Width>
void Dissection::solve_roughly(MutableView values) const {
  using Nodes = Eigen::Matrix<Complex, Width, Eigen::Dynamic>;
  Nodes all = Nodes::Zero(Width, values.rows());
  for (Index j = 0; j < values.cols(); ++j) all.row(j) = values.col(j).transpose();
  std::vector<Nodes> passed(fronts_.size());
  sweep(true, [&](int i) {
    const Front& front = fronts_[i];
    const Index own = std::ssize(front.own);
    // The right-hand sides on the front's own nodes, and after those all that it passes on.
    Nodes& work = passed[i].setZero(Width, 2 * own + std::ssize(front.boundary));
    for (Index n = 0; n < own; ++n) work.col(n) = all.col(front.own[n]);
    for (int k = 0; k < 2 && !front.is_leaf(); ++k) {
      const Indices& places = fronts_[front.children[k]].in_parent;
      const Nodes below = std::exchange(passed[front.children[k]], {});
      for (Index n = 0, first = below.cols() - std::ssize(places); n < std::ssize(places); ++n) {
        work.col(places[n] + (places[n] < own ? 0 : own)) += below.col(first + n);
      }
    }
    front.upward.add_product(work.data(), Width, work.data() + own * Width);
    for (Index n = 0; n < own; ++n) all.col(front.own[n]) = work.col(own + n);
  });
  sweep(false, [&](int i) {
    const Front& front = fronts_[i];
    const Index own = std::ssize(front.own);
    Nodes work(Width, own + std::ssize(front.boundary));
    for (Index n = 0; n < work.cols(); ++n) {
      work.col(n) = all.col(n < own ? front.own[n] : front.boundary[n - own]);
    }
    front.downward.add_product(work.data() + own * Width, Width, work.data());
    for (Index n = 0; n < own; ++n) all.col(front.own[n]) = work.col(n);
  });
  for (Index j = 0; j < values.cols(); ++j) values.col(j) = all.row(j).transpose();
}

void Dissection::sweep(bool upward, const std::function<void(int)>& work) const {
  // Below the top few levels, each thread takes whole subtrees. What they all pass up is held at
  // once, so there are no more of them than an even load needs.
  constexpr Index nodes_per_subtree = 20'000;
  constexpr Index long_separator = 128;  // a block of about that many nodes, between cancellations
  const Index threads = available_threads();
  const auto subtrees = static_cast<std::size_t>(
      std::clamp(Index{lattice_.count(0)} * lattice_.count(1) / nodes_per_subtree, threads,
                 threads > 2 ? 4 * threads : threads));
  std::vector<Indices> levels = {{static_cast<int>(fronts_.size()) - 1}};
  const auto divisible = [&](int i) { return !fronts_[i].is_leaf(); };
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
      for (int n = 0; n <= last - first; ++n) {
        const int i = upward ? first + n : last - n;
        work(i);
        if (std::ssize(fronts_[i].own) >= long_separator) check_in();
      }
    });
  }
}

void Dissection::solve(MutableView values, const RimSolver& on_rim) const {
  if (kind_ == Kind::rough) {
    constexpr int width = CompactMatrix::widest;
    for (Index first = 0; first < values.cols(); first += width) {
      auto some = values.middleCols(first, std::min<Index>(width, values.cols() - first));
      some.cols() == 1 ? solve_roughly<1>(some) : solve_roughly<width>(some);
    }
    return;
  }
  // For each front, what eliminating its subtree adds to the right-hand sides, in the last rows.
  std::vector<Matrix> passed(fronts_.size());
  sweep(true, [&](int i) {
    const Front& front = fronts_[i];
    const Index own = std::ssize(front.own);
    const Index around = std::ssize(front.boundary);
    Matrix& all = passed[i].setZero(own + around, values.cols());
    all.topRows(own) = values(as_indices(front.own), every);
    for (int k = 0; k < 2 && !front.is_leaf(); ++k) {
      const Indices& places = fronts_[front.children[k]].in_parent;
      all(as_indices(places), every) +=
          std::exchange(passed[front.children[k]], {}).bottomRows(std::ssize(places));
    }
    multiply(all.bottomRows(around), front.coupling, all.topRows(own), 1, -1, Transposed::left);
    front.pivot.solve(all.topRows(own));
    values(as_indices(front.own), every) = all.topRows(own);
  });
  if (kind_ == Kind::exact_within_rim) {
    Matrix outermost = rows_of(values, rim()) + passed.back().bottomRows(std::ssize(rim()));
    on_rim(outermost);
    values(as_indices(rim()), every) = outermost;
  }
  sweep(false, [&](int i) {
    const Front& front = fronts_[i];
    values(as_indices(front.own), every) -=
        product(front.coupling, rows_of(values, front.boundary));
  });
}

}  // namespace lipscat::detail
