#include "engines/elements/thin_cells.hpp"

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
/// than the noise. The rows of both are the degrees along the axis. The ratio is that of their
/// widths, and `end` is -1 or 1 for the end of `beside` on which they meet.
template <typename Rows>
void follow(Rows cell, const Rows& beside, double ratio, double end, double noise) {
  const auto settle = [&](Complex& value, Complex continued) {
    if (std::norm(value - continued) < noise * noise) value = continued;
  };
  for (Index k = 0; k < cell.cols(); ++k) {
    Complex slope = 0;
    double sign = 1;
    for (Index n = 1; n < beside.rows(); ++n, sign *= end) {
      const auto degree = static_cast<double>(n);
      slope += sign * degree * (degree + 1) / 2 * std::sqrt((2 * degree + 1) / 3) * beside(n, k);
    }
    const Complex curvature = beside.rows() > 2 ? ratio * ratio * beside(2, k) : Complex(0);
    settle(cell(1, k), ratio * slope + end * std::sqrt(15.0) * curvature);
    if (cell.rows() > 2) settle(cell(2, k), curvature);
  }
}

template <typename Array>
void settle_along(const Axis& axis, Run run, double noise, Array broken) {
  const auto rows = [&](int i) {
    return broken.middleRows(axis.broken_start(i) - axis.broken_start(run.first),
                             axis[i].order + 1);
  };
  const auto is_thin = [&](int i) { return width_of(axis[i]) <= thin * length_of(axis, run); };
  // A ladder's wide end is never beyond an interface.
  const auto follows = [&](int i) {
    const int beside = i - axis[i].toward;
    return is_thin(i) && beside != i && run.holds(beside) && axis[beside].strip == axis[i].strip;
  };
  for (int i = run.first; i < run.end; ++i) {
    if (!is_thin(i)) continue;
    auto bends = rows(i).bottomRows(std::max(0, axis[i].order - (follows(i) ? 2 : 1))).array();
    bends = (bends.abs2() < noise * noise).select(Complex(0), bends);
  }
  for (const int step : {1, -1}) {
    for (int i = step > 0 ? run.first : run.end - 1; run.holds(i); i += step) {
      if (axis[i].toward != step || !follows(i)) continue;
      follow(rows(i), rows(i - step), width_of(axis[i]) / width_of(axis[i - step]), step, noise);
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
        if (is_free(from, k) == 0 && width <= widest[k])
          load(to, k) += std::exchange(load(from, k), 0);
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

void settle_thin_cells(const Space& space, Block block, double noise, MutableView broken) {
  const double absolute = noise * std::sqrt(broken.cwiseAbs2().maxCoeff());
  settle_along(space[0], block[0], absolute, broken);
  settle_along(space[1], block[1], absolute, broken.transpose());
}

}  // namespace lipscat::detail::elements
