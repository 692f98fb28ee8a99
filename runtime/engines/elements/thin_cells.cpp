#include "engines/elements/thin_cells.hpp"

#include <map>
#include <utility>

namespace lipscat::detail::elements {
namespace {

/// The slope across a cell that is wider than this part of the mesh has all the digits it needs.
constexpr double thin = 1e-6;

double width_of(const Interval& own) { return own.upper - own.lower; }

double length_of(const Axis& axis, Run run) {
  return axis[run.end - 1].upper - axis[run.first].lower;
}

/// Continues the slope and the curvature of `beside` into `cell`, where that changes them by less
/// than the noise. Both are Legendre coefficients. The ratio is that of their widths, and `end` is
/// -1 or 1 for the end of `beside` on which they meet.
template <typename Series>
void follow(Series cell, const Series& beside, double ratio, double end, double noise) {
  const auto settle = [&](Complex& value, Complex continued) {
    if (std::norm(value - continued) < noise * noise) value = continued;
  };
  Complex slope = 0;
  double sign = 1;
  for (Index n = 1; n < beside.size(); ++n, sign *= end) {
    const auto degree = static_cast<double>(n);
    slope += sign * degree * (degree + 1) / 2 * std::sqrt((2 * degree + 1) / 3) * beside[n];
  }
  const Complex curvature = beside.size() > 2 ? ratio * ratio * beside[2] : Complex(0);
  settle(cell[1], ratio * slope + end * std::sqrt(15.0) * curvature);
  if (cell.size() > 2) settle(cell[2], curvature);
}

/// Settles interval i of an axis, along which the rows of `broken` run.
template <typename Array>
void settle_interval(const Space& space, Block block, int axis, int i, double noise, Array broken) {
  const Axis& own = space[axis];
  const Axis& other = space[1 - axis];
  const auto series = [&](int k, Index column) {
    return broken.col(column).segment(own.broken_start(k) - own.broken_start(block[axis].first),
                                      own[k].order + 1);
  };
  // A ladder's wide end is never beyond an interface.
  const int beside = i - own[i].toward;
  const bool follows =
      beside != i && block[axis].holds(beside) && own[beside].strip == own[i].strip;
  for (int j = block[1 - axis].first; j < block[1 - axis].end; ++j) {
    const Index first = other.broken_start(j) - other.broken_start(block[1 - axis].first);
    // Where a cell is thinner still the other way, all of its slope that way is below the noise and
    // must be left alone. Only its mean is settled here.
    const int degrees = width_of(other[j]) < width_of(own[i]) ? 1 : other[j].order + 1;
    for (Index column = first; column < first + degrees; ++column) {
      for (Complex& bend : series(i, column).tail(std::max(0, own[i].order - (follows ? 2 : 1)))) {
        if (std::norm(bend) < noise * noise) bend = 0;
      }
      if (!follows) continue;
      follow(series(i, column), series(beside, column), width_of(own[i]) / width_of(own[beside]),
             own[i].toward, noise);
    }
  }
}

/// For each node, the widest of the intervals that hold it.
RealVector widths_at_nodes(const Axis& axis) {
  RealVector widths = RealVector::Zero(axis.lines().back() + 1);
  for (int i = axis.real().first; i < axis.real().end; ++i) {
    auto own = widths.segment(axis.lines()[i], axis[i].order + 1);
    own = own.cwiseMax(width_of(axis[i]));
  }
  return widths;
}

/// A load crosses only intervals that are no wider than `widest` has it for its column.
template <typename Marks, typename Array>
void gather_along(const Axis& axis, const RealVector& widest, const Marks& is_free, Array&& load) {
  // What is left of the rounding is then 1e-12.
  constexpr double thinnest_kept = 1e-4;
  const Run run = axis.real();
  for (const int step : {1, -1}) {
    for (int i = step > 0 ? run.first : run.end - 1; run.holds(i); i += step) {
      const double width = width_of(axis[i]);
      if (axis[i].toward != step || width > thinnest_kept * length_of(axis, run)) continue;
      const int from = axis.lines()[step > 0 ? i : i + 1];
      const int to = axis.lines()[step > 0 ? i + 1 : i];
      for (Index k = 0; k < load.cols(); ++k) {
        if (is_free(from, k) == 0 && width <= widest[k]) {
          load(to, k) += std::exchange(load(from, k), 0);
        }
      }
    }
  }
}

}  // namespace

// The rounding is largest across a cell's narrow side, so that is the way that a load must go.
void gather_wall_loads(const Space& space, const RealMatrix& is_free, Matrix& load) {
  gather_along(space[0], widths_at_nodes(space[1]), is_free, load);
  gather_along(space[1], widths_at_nodes(space[0]), is_free.transpose(), load.transpose());
}

void settle_thin_cells(const Space& space, Block block, double noise, double blur,
                       MutableView broken) {
  // The widest go first, whatever their axis, so that each follows one that is settled.
  std::multimap<double, std::array<int, 2>, std::greater<>> by_width;
  for (const int axis : {0, 1}) {
    for (int i = block[axis].first; i < block[axis].end; ++i) {
      const double width = width_of(space[axis][i]);
      if (width <= std::sqrt(blur) * thin * length_of(space[axis], block[axis])) {
        by_width.insert({width, {axis, i}});
      }
    }
  }
  const double absolute = blur * noise * std::sqrt(broken.cwiseAbs2().maxCoeff());
  for (const auto& [width, place] : by_width) {
    if (place[0] == 0) settle_interval(space, block, 0, place[1], absolute, broken);
    if (place[0] == 1) settle_interval(space, block, 1, place[1], absolute, broken.transpose());
  }
}

}  // namespace lipscat::detail::elements
