// Uniform grids, and the ways from one to another. Lengths are in units of the root square. Values
// on a grid are a column with x running fastest.
#pragma once

#include <array>

#include "medium/shapes.hpp"
#include "numerics/fft.hpp"

namespace lipscat::detail::grid {

struct Axis {
  double first = 0;
  double step = 0;
  Index count = 0;

  double operator[](Index i) const { return first + step * static_cast<double>(i); }
  std::vector<double> places() const;
  Axis padded(Index cells) const { return {(*this)[-cells], step, count + 2 * cells}; }
};

/// Its cells are nearly square.
struct Grid {
  std::array<Axis, 2> axes;

  Index size() const { return axes[0].count * axes[1].count; }
  double cell_area() const { return axes[0].step * axes[1].step; }
  double step() const { return std::max(axes[0].step, axes[1].step); }
  Point node(Index n) const { return {axes[0][n % axes[0].count], axes[1][n / axes[0].count]}; }
  Grid padded(Index cells) const { return {{axes[0].padded(cells), axes[1].padded(cells)}}; }

  /// The indices of the node that is nearest to any point.
  std::array<Index, 2> nearest(Point point) const {
    const auto along = [](const Axis& axis, double place) {
      return static_cast<Index>(std::clamp(std::round((place - axis.first) / axis.step), 0.0,
                                           static_cast<double>(axis.count - 1)));
    };
    return {along(axes[0], point.x), along(axes[1], point.y)};
  }

  /// The grid of one period of the box, with at most this step and counts that transform fast.
  static Grid over(const Rectangle& box, double step);
};

/// One column of values as a matrix with a row for each x.
inline Eigen::Map<const Matrix> as_array(const Grid& grid, const Complex* values) {
  return {values, grid.axes[0].count, grid.axes[1].count};
}
inline Eigen::Map<Matrix> as_array(const Grid& grid, Complex* values) {
  return {values, grid.axes[0].count, grid.axes[1].count};
}

/// The weights with which the nodes from `first` on give a value between them.
struct Taps {
  Index first = 0;
  RealVector weights;
};

/// The sinc function under a window that spans `reach` nodes to each side, or its derivative. For
/// waves up to half of the grid's highest frequency, the error is exp(-π reach/2).
Taps sinc_taps(const Axis& axis, double place, Index reach, bool derivative = false);

/// The transpose of taps on `count` nodes, times a factor.
std::vector<Taps> transposed_taps(const std::vector<Taps>& taps, Index count, double factor = 1);

/// For each axis, the taps of each line of a result.
using TapsOnAxes = std::array<std::vector<Taps>, 2>;

/// Applies taps along both axes of an array.
Matrix mixed(const TapsOnAxes& taps, const View& array);

/// Interpolation from a grid to one that lies at least `reach` cells inside it.
class Prolongation {
 public:
  Prolongation(const Grid& from, const Grid& to, Index reach);

  Matrix apply(const Matrix& values) const;

  /// The transpose, scaled to keep integrals. It leaves out what `from` is too coarse for.
  Matrix restricted(const Matrix& values) const;

 private:
  Grid from_;
  Grid to_;
  TapsOnAxes taps_;
  TapsOnAxes back_;
};

}  // namespace lipscat::detail::grid
