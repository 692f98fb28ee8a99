#include "engines/grid/grid.hpp"

#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail::grid {
namespace {

/// The weighted sum of some lines, which start `stride` apart.
LIPSCAT_VECTORISED void combine_lines(const RealVector& weights, const Complex* from, Index stride,
                                      Index count, Complex* to) {
  constexpr Index block = 32;  // as many sums as the registers hold
  const auto* x = reinterpret_cast<const double*>(from);
  auto* y = reinterpret_cast<double*>(to);
  Index first = 0;
  for (; first + block <= 2 * count; first += block) {
    std::array<double, block> sums = {};
    for (Index k = 0; k < weights.size(); ++k) {
#pragma omp simd
      for (Index i = 0; i < block; ++i) sums[i] += weights[k] * x[2 * stride * k + first + i];
    }
    std::copy(sums.begin(), sums.end(), y + first);
  }
  std::fill(y + first, y + 2 * count, 0.0);
  for (Index k = 0; k < weights.size(); ++k) {
    for (Index i = first; i < 2 * count; ++i) y[i] += weights[k] * x[2 * stride * k + i];
  }
}

/// Applies the taps along the second axis of an array, and makes that axis the first.
Matrix mix_columns(const std::vector<Taps>& taps, const View& array) {
  constexpr Index rows_at_once = 32;  // keeps the lines in the cache
  Matrix result(std::ssize(taps), array.rows());
  parallel_for((array.rows() + rows_at_once - 1) / rows_at_once, [&](Index task) {
    const Index first = task * rows_at_once;
    Matrix strip(std::min(rows_at_once, array.rows() - first), result.rows());
    for (Index j = 0; j < strip.cols(); ++j) {
      combine_lines(taps[j].weights, array.data() + first + array.outerStride() * taps[j].first,
                    array.outerStride(), strip.rows(), strip.col(j).data());
    }
    result.middleCols(first, strip.rows()) = strip.transpose();
  });
  return result;
}

Matrix mix(const TapsOnAxes& taps, const Grid& from, const Grid& to, const Matrix& values) {
  Matrix result(to.size(), values.cols());
  parallel_for(values.cols(), [&](Index j) {
    as_array(to, result.col(j).data()) = mixed(taps, as_array(from, values.col(j).data()));
  });
  return result;
}

}  // namespace

Matrix mixed(const TapsOnAxes& taps, const View& array) {
  return mix_columns(taps[0], mix_columns(taps[1], array));
}

std::vector<Taps> transposed_taps(const std::vector<Taps>& taps, Index count, double factor) {
  std::vector<Taps> result(count);
  std::vector<Index> ends(count, 0);
  for (Index j = 0; j < std::ssize(taps); ++j) {
    for (Index k = taps[j].first; k < taps[j].first + taps[j].weights.size(); ++k) {
      if (ends[k] == 0) result[k].first = j;
      ends[k] = j + 1;
    }
  }
  for (Index k = 0; k < count; ++k) result[k].weights.setZero(ends[k] - result[k].first);
  for (Index j = 0; j < std::ssize(taps); ++j) {
    for (Index k = 0; k < taps[j].weights.size(); ++k) {
      Taps& own = result[taps[j].first + k];
      own.weights[j - own.first] = factor * taps[j].weights[k];
    }
  }
  return result;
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
    back_[axis] = transposed_taps(taps_[axis], from.axes[axis].count,
                                  to.axes[axis].step / from.axes[axis].step);
  }
}

Matrix Prolongation::apply(const Matrix& values) const { return mix(taps_, from_, to_, values); }

Matrix Prolongation::restricted(const Matrix& values) const {
  return mix(back_, to_, from_, values);
}

}  // namespace lipscat::detail::grid
