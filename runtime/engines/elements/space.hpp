// The continuous piecewise polynomials on a mesh. One is a matrix of coefficients, with a row for
// each function of x and a column for each function of y, so that all operators act along one axis
// at a time. A broken polynomial has Legendre's coefficients for each cell in the same way.
#pragma once

#include <lipscat/geometry.hpp>

#include "engines/elements/basis.hpp"
#include "engines/elements/mesh.hpp"
#include "numerics/cache.hpp"

namespace lipscat::detail::elements {

/// A matrix with a block for each interval, along its diagonal.
class Banded {
 public:
  /// Adds a block, which may start on the last row or the last column of the one before.
  void add(RealMatrix block, bool shares_row, bool shares_column);

  /// Adds its product with each column of `from` to `to`, or on axis 1 that with each row.
  void apply(int axis, const View& from, Matrix& to, bool transposed = false) const;
  Matrix times(int axis, const View& from, bool transposed = false) const;

 private:
  struct Entry {
    Index row;
    Index column;
    RealMatrix block;
  };

  std::vector<Entry> entries_;
  Index rows_ = 0;
  Index columns_ = 0;
};

/// Both axes' matrices, applied to one array.
inline Matrix along_both(const std::array<Banded, 2>& matrices, const View& array) {
  return matrices[1].times(1, matrices[0].times(0, array));
}

/// A composite rule on a run of intervals, and the functions at its points.
struct Sampling {
  /// `is_continuous` says whether its functions are the basis, or else Legendre's.
  void add(const Interval& interval, const Tabulation& functions, bool is_continuous);

  std::vector<double> places;
  Indices starts = {0};              ///< of each interval's points, and the end of the last
  std::vector<Complex> weights;      ///< with the interval's width
  std::vector<Complex> over_widths;  ///< which turns `slopes` into derivatives
  Banded values;
  Banded slopes;  ///< on the reference interval
};

using Bases = Cache<std::pair<int, bool>, Basis>;

class Axis {
 public:
  /// The bases must outlive it.
  Axis(std::vector<Interval> intervals, const Bases& bases);

  int size() const { return static_cast<int>(intervals_.size()); }
  const Interval& operator[](int i) const { return intervals_[i]; }
  const Basis& basis(int i) const { return *bases_[i]; }

  /// The node at the lower end of each interval, and last the one at the upper end of all.
  const Indices& lines() const { return lines_; }

  /// Where an interval's coefficients start in a broken polynomial.
  int broken_start(int i) const { return lines_[i] + i; }

  /// The intervals that do not absorb.
  Run real() const { return real_; }

  /// Those of them that reach into the range. There is always one.
  Run within(double lower, double upper) const;

  /// That which holds a place, or else the nearest. A line belongs to the interval above it.
  int locate(double place) const;

  /// The places at which a function is interpolated on a run.
  std::vector<double> nodes(Run run) const;

  /// These take the values there to the coefficients, and those to the broken polynomial's.
  Banded interpolation(Run run) const;
  Banded breaking(Run run) const;

 private:
  std::vector<Interval> intervals_;
  std::vector<const Basis*> bases_;
  Indices lines_ = {0};
  Run real_;
};

class Space {
 public:
  Space(const Mesh& mesh, std::shared_ptr<const Bases> bases)
      : bases_(std::move(bases)), axes_{Axis(mesh[0], *bases_), Axis(mesh[1], *bases_)} {}

  const Axis& operator[](int axis) const { return axes_[axis]; }
  Index nodes(int axis) const { return axes_[axis].lines().back() + 1; }
  Index broken_size(int axis) const { return axes_[axis].broken_start(axes_[axis].size()); }

  Block all() const { return {Run{0, axes_[0].size()}, Run{0, axes_[1].size()}}; }
  Block within(const Rectangle& r) const {
    return {axes_[0].within(r.lower.x, r.upper.x), axes_[1].within(r.lower.y, r.upper.y)};
  }
  Rectangle extent_of(Block block) const {
    return {{axes_[0][block[0].first].lower, axes_[1][block[1].first].lower},
            {axes_[0][block[0].end - 1].upper, axes_[1][block[1].end - 1].upper}};
  }

  /// The part of an array of coefficients that belongs to a block. The array's own block starts at
  /// the cell `origin`.
  template <typename Array>
  auto nodes_of(Array& array, Block block, std::array<int, 2> origin = {}) const {
    const Indices& x = axes_[0].lines();
    const Indices& y = axes_[1].lines();
    return array.block(x[block[0].first] - x[origin[0]], y[block[1].first] - y[origin[1]],
                       x[block[0].end] - x[block[0].first] + 1,
                       y[block[1].end] - y[block[1].first] + 1);
  }

  /// The same for a broken polynomial.
  template <typename Array>
  auto broken_of(Array& array, Block block, std::array<int, 2> origin = {}) const {
    const auto x = [&](int i) { return axes_[0].broken_start(i); };
    const auto y = [&](int j) { return axes_[1].broken_start(j); };
    return array.block(x(block[0].first) - x(origin[0]), y(block[1].first) - y(origin[1]),
                       x(block[0].end) - x(block[0].first), y(block[1].end) - y(block[1].first));
  }

  /// The coefficients on a block from values at its nodes, and the broken polynomial from those.
  Matrix interpolated(const View& values, Block block) const {
    return along_both({axes_[0].interpolation(block[0]), axes_[1].interpolation(block[1])}, values);
  }
  Matrix broken(const View& coefficients, Block block) const {
    return along_both({axes_[0].breaking(block[0]), axes_[1].breaking(block[1])}, coefficients);
  }

 private:
  std::shared_ptr<const Bases> bases_;
  std::array<Axis, 2> axes_;
};

inline Block one_cell(int i, int j) { return {Run{i, i + 1}, Run{j, j + 1}}; }
inline std::array<int, 2> origin_of(Block block) { return {block[0].first, block[1].first}; }

template <typename Visit>
void for_each_cell(Block block, const Visit& visit) {
  for (int j = block[1].first; j < block[1].end; ++j) {
    for (int i = block[0].first; i < block[0].end; ++i) visit(i, j);
  }
}

}  // namespace lipscat::detail::elements
