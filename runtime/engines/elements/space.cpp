#include "engines/elements/space.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {

void Banded::add(RealMatrix block, bool shares_row, bool shares_column) {
  const Index row = rows_ - (shares_row && rows_ > 0 ? 1 : 0);
  const Index column = columns_ - (shares_column && columns_ > 0 ? 1 : 0);
  rows_ = row + block.rows();
  columns_ = column + block.cols();
  entries_.push_back({row, column, std::move(block)});
}

void Banded::apply(int axis, const View& from, Matrix& to, bool transposed) const {
  // A thread repays its start on about this many numbers.
  constexpr Index grain = 20'000;
  if (axis == 1) {
    parallel_runs(from.rows(), grain / from.cols() + 1, [&](Index first, Index count) {
      for (const auto& [row, column, block] : entries_) {
        const Index in = transposed ? block.rows() : block.cols();
        const Index out = transposed ? block.cols() : block.rows();
        multiply(as_mutable_real(to.block(first, transposed ? column : row, count, out)),
                 as_real(from.block(first, transposed ? row : column, count, in)), block, 1, 1,
                 transposed ? Transposed::neither : Transposed::right);
      }
    });
    return;
  }
  // A few columns at a time are turned into rows, on which the blocks act as long products.
  constexpr Index at_once = 64;
  parallel_runs(from.cols(), grain / from.rows() + 1, [&](Index first, Index count) {
    Matrix turned;
    Matrix result;
    for (Index done = 0; done < count; done += at_once) {
      const Index width = std::min(at_once, count - done);
      turned = from.middleCols(first + done, width).transpose();
      apply(1, turned, result.setZero(width, to.rows()), transposed);
      to.middleCols(first + done, width) += result.transpose();
    }
  });
}

Matrix Banded::times(int axis, const View& from, bool transposed) const {
  const Index size = transposed ? columns_ : rows_;
  Matrix result = axis == 0 ? Matrix::Zero(size, from.cols()) : Matrix::Zero(from.rows(), size);
  apply(axis, from, result, transposed);
  return result;
}

void Sampling::add(const Interval& interval, const Tabulation& functions, bool is_continuous) {
  const Complex over_width = 1.0 / interval.width();
  for (std::size_t k = 0; k < functions.rule.nodes.size(); ++k) {
    places.push_back(interval.place(functions.rule.nodes[k]));
    weights.push_back(functions.rule.weights[k] * interval.width());
    over_widths.push_back(over_width);
  }
  starts.push_back(static_cast<int>(places.size()));
  values.add(functions.values, false, is_continuous);
  slopes.add(functions.slopes, false, is_continuous);
}

Axis::Axis(std::vector<Interval> intervals, const Bases& bases) : intervals_(std::move(intervals)) {
  real_.first = size();
  for (int i = 0; i < size(); ++i) {
    const Interval& own = intervals_[i];
    bases_.push_back(
        &bases.get({own.order, own.absorbs()}, [&] { return Basis(own.order, own.absorbs()); }));
    lines_.push_back(lines_.back() + own.order);
    if (!own.absorbs()) real_ = {std::min(real_.first, i), i + 1};
  }
}

int Axis::locate(double place) const {
  const auto above =
      std::upper_bound(intervals_.begin() + real_.first + 1, intervals_.begin() + real_.end, place,
                       [](double x, const Interval& interval) { return x < interval.lower; });
  return static_cast<int>(above - intervals_.begin()) - 1;
}

Run Axis::within(double lower, double upper) const {
  const int first = locate(lower);
  const int last = locate(upper);
  return {first, last > first && intervals_[last].lower >= upper ? last : last + 1};
}

std::vector<double> Axis::nodes(Run run) const {
  std::vector<double> places = {intervals_[run.first].lower};
  for (int i = run.first; i < run.end; ++i) {
    for (int k = 1; k <= basis(i).order; ++k) {
      places.push_back(intervals_[i].place(basis(i).lobatto[k]));
    }
  }
  return places;
}

Banded Axis::interpolation(Run run) const {
  Banded matrix;
  for (int i = run.first; i < run.end; ++i) {
    RealMatrix block = basis(i).interpolation;
    if (i > run.first) block.row(0).setZero();  // the interval before has set that node
    matrix.add(std::move(block), true, true);
  }
  return matrix;
}

Banded Axis::breaking(Run run) const {
  Banded matrix;
  for (int i = run.first; i < run.end; ++i) matrix.add(basis(i).legendre, false, true);
  return matrix;
}

}  // namespace lipscat::detail::elements
