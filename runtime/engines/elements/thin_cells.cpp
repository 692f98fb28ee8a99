#include "engines/elements/thin_cells.hpp"

namespace lipscat::detail::elements {
namespace {

/// The slope across a cell that is wider than this part of the mesh has all the digits it needs.
constexpr double thin = 1e-6;

/// The rows of `cell` and of `beside` are the degrees along the axis. The ratio is that of their
/// widths, and `end` is -1 or 1 for the end of `beside` on which they meet.
template <typename Rows>
void follow(Rows cell, const Rows& beside, double ratio, double end, double noise) {
  for (Index k = 0; k < cell.cols(); ++k) {
    Complex slope = 0;
    double sign = 1;
    for (Index n = 1; n < beside.rows(); ++n, sign *= end) {
      const auto degree = static_cast<double>(n);
      slope += sign * degree * (degree + 1) / 2 * std::sqrt((2 * degree + 1) / 3) * beside(n, k);
    }
    if (std::norm(cell(1, k) - ratio * slope) < noise * noise) cell(1, k) = ratio * slope;
  }
}

template <typename Array>
void settle_along(const Axis& axis, Run run, double noise, Array broken) {
  const auto width = [&](int i) { return axis[i].upper - axis[i].lower; };
  const auto rows = [&](int i) {
    return broken.middleRows(axis.broken_start(i) - axis.broken_start(run.first),
                             axis[i].order + 1);
  };
  const double widest = thin * (axis[run.end - 1].upper - axis[run.first].lower);
  for (int i = run.first; i < run.end; ++i) {
    if (width(i) > widest) continue;
    auto bends = rows(i).bottomRows(axis[i].order - 1).array();
    bends = (bends.abs2() < noise * noise).select(Complex(0), bends);
  }
  // Each ladder is followed from its wide end, which is never beyond an interface.
  for (const int step : {1, -1}) {
    for (int i = step > 0 ? run.first + 1 : run.end - 2; run.holds(i); i += step) {
      const int beside = i - step;
      const bool is_toward_line = axis[i].toward == step && axis[beside].strip == axis[i].strip;
      if (is_toward_line && width(i) <= widest) {
        follow(rows(i), rows(beside), width(i) / width(beside), step, noise);
      }
    }
  }
}

template <typename Marks, typename Array>
void gather_along(const Axis& axis, const Marks& is_free, Array&& load) {
  // What is left of the rounding is then 1e-12.
  constexpr double thinnest_kept = 1e-4;
  const Run run = axis.real();
  const double widest = thinnest_kept * (axis[run.end - 1].upper - axis[run.first].lower);
  for (const int step : {1, -1}) {
    for (int i = step > 0 ? run.first : run.end - 1; run.holds(i); i += step) {
      if (axis[i].toward != step || axis[i].upper - axis[i].lower > widest) continue;
      const int from = axis.lines()[step > 0 ? i : i + 1];
      const int to = axis.lines()[step > 0 ? i + 1 : i];
      load.row(to).array() += load.row(from).array() * (1 - is_free.row(from).array());
      load.row(from).array() *= is_free.row(from).array();
    }
  }
}

}  // namespace

void gather_wall_loads(const Space& space, const RealMatrix& is_free, Matrix& load) {
  gather_along(space[0], is_free, load);
  gather_along(space[1], is_free.transpose(), load.transpose());
}

void settle_thin_cells(const Space& space, Block block, double noise, MutableView broken) {
  const double absolute = noise * std::sqrt(broken.cwiseAbs2().maxCoeff());
  settle_along(space[0], block[0], absolute, broken);
  settle_along(space[1], block[1], absolute, broken.transpose());
}

}  // namespace lipscat::detail::elements
