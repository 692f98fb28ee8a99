#include "engines/grid/grid.hpp"

#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail::grid {
namespace {

LIPSCAT_VECTORISED void add_line(double factor, const Complex* from, Index count, Complex* to) {
  const auto* x = reinterpret_cast<const double*>(from);
  auto* y = reinterpret_cast<double*>(to);
#pragma omp simd
  for (Index i = 0; i < 2 * count; ++i) y[i] += factor * x[i];
}

/// Applies the taps, or their transpose, along the second axis of an array, and makes that axis the
/// first.
Matrix mix_columns(const std::vector<Taps>& taps, const View& array, Index count, bool transposed) {
  constexpr Index rows_at_once = 64;  // keeps the lines in the cache
  Matrix result(count, array.rows());
  parallel_for((array.rows() + rows_at_once - 1) / rows_at_once, [&](Index task) {
    const Index first = task * rows_at_once;
    Matrix strip = Matrix::Zero(std::min(rows_at_once, array.rows() - first), count);
    for (Index j = 0; j < std::ssize(taps); ++j) {
      for (Index k = 0; k < taps[j].weights.size(); ++k) {
        const Index other = taps[j].first + k;
        add_line(taps[j].weights[k], &array.coeffRef(first, transposed ? j : other), strip.rows(),
                 &strip(0, transposed ? other : j));
      }
    }
    result.middleCols(first, strip.rows()) = strip.transpose();
  });
  return result;
}

Matrix mix(const std::array<std::vector<Taps>, 2>& taps, const Grid& from, const Grid& to,
           const Matrix& values, bool transposed) {
  Matrix result(to.size(), values.cols());
  parallel_for(values.cols(), [&](Index j) {
    as_array(to, result.col(j).data()) = mixed(taps, as_array(from, values.col(j).data()),
                                               {to.axes[0].count, to.axes[1].count}, transposed);
  });
  return result;
}

}  // namespace

Matrix mixed(const std::array<std::vector<Taps>, 2>& taps, const View& array,
             std::array<Index, 2> counts, bool transposed) {
  return mix_columns(taps[0], mix_columns(taps[1], array, counts[1], transposed), counts[0],
                     transposed);
}

std::vector<double> Axis::places() const {
  std::vector<double> all(count);
  for (Index i = 0; i < count; ++i) all[i] = (*this)[i];
  return all;
}

Grid Grid::over(const Rectangle& box, double step) {
  Grid grid;
  for (const int axis : {0, 1}) {
    const Index count = fast_length(extent(box, axis) / step);
    grid.axes[axis] = {coordinate(box.lower, axis), extent(box, axis) / static_cast<double>(count),
                       count};
  }
  return grid;
}

// The window is exp(β (s - 1)) with s = √(1 - (d/reach)²), which is about as good as Kaiser's.
Taps sinc_taps(const Axis& axis, double place, Index reach, bool derivative) {
  constexpr double on_a_node = 1e-13;
  const double position = (place - axis.first) / axis.step;
  const double nearest = std::round(position);
  const double offset = position - nearest;
  if (!derivative && std::abs(offset) < on_a_node) {
    return {static_cast<Index>(nearest), RealVector::Ones(1)};
  }
  const auto width = static_cast<double>(reach);
  const double beta = pi * width / 2;
  const double sine = std::sin(pi * offset) / pi;
  const double cosine = std::cos(pi * offset);
  Taps taps = {static_cast<Index>(nearest) - reach, RealVector(2 * reach + 1)};
  for (Index k = -reach; k <= reach; ++k) {
    const double d = offset - static_cast<double>(k);
    const double sign = k % 2 == 0 ? 1 : -1;
    // Near zero, the quotients for sinc and its slope would lose their digits.
    constexpr double small = 1e-2;
    const double z = pi * pi * d * d;
    const double sinc =
        std::abs(d) < small ? 1 - z / 6 * (1 - z / 20 * (1 - z / 42)) : sign * sine / d;
    const double slope = std::abs(d) < small ? -pi * pi * d / 3 * (1 - z / 10 * (1 - z / 28))
                                             : (sign * cosine - sinc) / d;
    const double square = 1 - d * d / (width * width);
    const double s = std::sqrt(std::max(square, small));
    const double window = square > 0 ? std::exp(beta * (std::sqrt(square) - 1)) : 0;
    taps.weights[k + reach] =
        derivative ? window * (slope - sinc * beta * d / (width * width * s)) / axis.step
                   : window * sinc;
  }
  return taps;
}

Prolongation::Prolongation(const Grid& from, const Grid& to, Index reach) : from_(from), to_(to) {
  for (const int axis : {0, 1}) {
    for (const double place : to.axes[axis].places()) {
      taps_[axis].push_back(sinc_taps(from.axes[axis], place, reach));
    }
  }
}

Matrix Prolongation::apply(const Matrix& values) const {
  return mix(taps_, from_, to_, values, false);
}

Matrix Prolongation::restricted(const Matrix& values) const {
  return mix(taps_, to_, from_, values, true) * (to_.cell_area() / from_.cell_area());
}

}  // namespace lipscat::detail::grid
