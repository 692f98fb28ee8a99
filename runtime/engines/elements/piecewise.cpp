#include "engines/elements/piecewise.hpp"

#include "engines/elements/form.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {

Piecewise::Piecewise(std::shared_ptr<const Survey> survey, std::shared_ptr<const Space> space,
                     Block block, Index count, CuspTerms terms)
    : survey_(std::move(survey)),
      space_(std::move(space)),
      block_(block),
      terms_(std::move(terms)) {
  for (const int axis : {0, 1}) {
    sizes_[axis] = (*space_)[axis].broken_start(block[axis].end) -
                   (*space_)[axis].broken_start(block[axis].first);
  }
  columns_.setZero(sizes_[0] * sizes_[1], count);
}

Piecewise Piecewise::part(Index k, Block block) const {
  Piecewise own(survey_, space_, block, 1);
  own.add(0, block_, (*this)[k]);
  if (terms_.cusps) terms_.cusps->add_projection(*space_, block, terms_.guesses.col(k), own[0]);
  return own;
}

Piecewise Piecewise::combined(const Matrix& weights) const {
  Piecewise sums(survey_, space_, block_, 0);
  sums.columns_ = combine_columns(columns_, weights);
  if (terms_.cusps) sums.terms_ = {terms_.cusps, combine_columns(terms_.guesses, weights)};
  return sums;
}

void Piecewise::assign(Index first, const Piecewise& some) {
  columns_.middleCols(first, some.count()) = some.columns_;
  if (!some.terms_.cusps) return;
  terms_.cusps = some.terms_.cusps;
  terms_.guesses.conservativeResize(some.terms_.guesses.rows(), count());
  terms_.guesses.middleCols(first, some.count()) = some.terms_.guesses;
}

void Piecewise::add(Index k, Block other, const View& coefficients) {
  Block both;
  for (const int axis : {0, 1}) {
    both[axis] = {std::max(block_[axis].first, other[axis].first),
                  std::min(block_[axis].end, other[axis].end)};
    if (both[axis].is_empty()) return;
  }
  auto own = (*this)[k];
  space_->broken_of(own, both, origin_of(block_)) +=
      space_->broken_of(coefficients, both, origin_of(other));
}

// What is stored jumps at the mouth of a hollow in a wall, where the bare field ends. So a point
// keeps to the side of that which `Stack::place` gives it.
std::array<int, 2> Piecewise::cell_at(Point point) const {
  const Space& space = *space_;
  const Painting& painting = survey_->painting();
  const auto locate = [&](int axis, double place) {
    return std::clamp(space[axis].locate(place), block_[axis].first, block_[axis].end - 1);
  };
  const auto is_in_layer_of_wall = [&](int j) {
    return painting.bare(space[1][j].strip).is_wall();
  };
  const auto is_wall = [&](int i, int j) {
    return painting(space[0][i].strip, space[1][j].strip).is_wall();
  };
  const int i = locate(0, point.x);
  int j = locate(1, point.y);
  if (j > block_[1].first && point.y == space[1][j].lower && is_in_layer_of_wall(j)) --j;
  if (!is_wall(i, j)) return {i, j};
  const double rounding = painting.rounding(length(point));
  for (const Point step : {Point{1, 1}, Point{-1, 1}, Point{-1, -1}, Point{1, -1}}) {
    const int column = locate(0, point.x + rounding * step.x);
    const int row = locate(1, point.y + rounding * step.y);
    if (!is_wall(column, row) && is_in_layer_of_wall(row) == is_in_layer_of_wall(j)) {
      return {column, row};
    }
  }
  return {i, j};
}

void Piecewise::place(Point point, Probe& probe) const {
  const std::array<int, 2> cell = cell_at(point);
  probe.cell = one_cell(cell[0], cell[1]);
  for (const int axis : {0, 1}) {
    const Interval& own = (*space_)[axis][cell[axis]];
    const double half = (own.upper - own.lower) / 2;
    const double t = std::clamp((coordinate(point, axis) - own.lower) / half - 1, -1.0, 1.0);
    RealVector& values = probe.values[axis];
    RealVector& slopes = probe.slopes[axis];
    values.resize(own.order + 1);
    slopes.resize(own.order + 1);
    // Bonnet's recurrence.
    double before = 0;
    double value = 1;
    double slope = 0;
    for (int n = 0; n <= own.order; ++n) {
      const double norm = std::sqrt(2 * n + 1);
      values[n] = norm * value;
      slopes[n] = norm * slope / half;
      slope = (n + 1) * value + t * slope;
      before = std::exchange(value, ((2 * n + 1) * t * value - n * before) / (n + 1));
    }
  }
}

Sampled Piecewise::at(std::span<const Point> points) const {
  constexpr Index grain = 500;
  Sampled result = zero_samples(std::ssize(points), count());
  parallel_runs(std::ssize(points), grain, [&](Index first, Index size) {
    Probe probe;
    for (Index n = first; n < first + size; ++n) {
      place(points[n], probe);
      if (terms_.cusps) {
        terms_.cusps->add_at(*space_, origin_of(probe.cell), points[n], terms_.guesses, result, n);
      }
      for (Index k = 0; k < count(); ++k) {
        const auto all = (*this)[k];
        const auto own = space_->broken_of(all, probe.cell, origin_of(block_));
        for (Index y = 0; y < own.cols(); ++y) {
          const Complex value = own.col(y).cwiseProduct(probe.values[0]).sum();
          result[0](n, k) += value * probe.values[1][y];
          result[1](n, k) += own.col(y).cwiseProduct(probe.slopes[0]).sum() * probe.values[1][y];
          result[2](n, k) += value * probe.slopes[1][y];
        }
      }
    }
  });
  return result;
}

void Piecewise::spread(std::span<const Point> points, const Sampled& weights) {
  Probe probe;
  for (Index n = 0; n < std::ssize(points); ++n) {
    place(points[n], probe);
    for (Index k = 0; k < count(); ++k) {
      auto all = (*this)[k];
      auto own = space_->broken_of(all, probe.cell, origin_of(block_));
      for (Index y = 0; y < own.cols(); ++y) {
        own.col(y) +=
            (weights[0](n, k) * probe.values[1][y] + weights[2](n, k) * probe.slopes[1][y]) *
                probe.values[0] +
            weights[1](n, k) * probe.values[1][y] * probe.slopes[0];
      }
    }
  }
}

}  // namespace lipscat::detail::elements
