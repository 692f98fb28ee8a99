#include "numerics/compact.hpp"

#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

constexpr Index strip = 4;

/// Where the real part of an entry lies.
Index place_of(Index row, Index column, Index columns) {
  return 2 * strip * (row / strip * columns + column) + row % strip;
}

/// A matrix, and some of the vectors, all as pairs of real numbers.
struct Operands {
  const float* a;
  Index depth;
  const double* x;
  double* y;
  Index stride;  ///< from one entry of a vector to its next
};

/// The real and the imaginary part of a each multiply all of x, and are put together at the end.
template <int Rows, int Vectors>
inline void add_tile(const Operands& of, Index first) {
  std::array<std::array<std::array<double, 2 * Vectors>, 2>, Rows> sums = {};
  const float* a = of.a + place_of(first, 0, of.depth);
  for (Index k = 0; k < of.depth; ++k) {
#pragma GCC unroll 8
    for (int n = 0; n < 2 * Rows; ++n) {
      const double factor = a[2 * strip * k + n / 2 + strip * (n % 2)];
#pragma omp simd
      for (int j = 0; j < 2 * Vectors; ++j)
        sums[n / 2][n % 2][j] += factor * of.x[k * of.stride + j];
    }
  }
  for (int i = 0; i < Rows; ++i) {
    double* y = of.y + (first + i) * of.stride;
    for (int j = 0; j < 2 * Vectors; j += 2) {
      y[j] += sums[i][0][j] - sums[i][1][j + 1];
      y[j + 1] += sums[i][0][j + 1] + sums[i][1][j];
    }
  }
}

template <int Rows, int Vectors>
inline void add_tiles(const Operands& of, Index rows) {
  Index first = 0;
  for (; first + Rows <= rows; first += Rows) add_tile<Rows, Vectors>(of, first);
  for (; first < rows; ++first) add_tile<1, Vectors>(of, first);
}

// Either tile has as many sums as keep the multipliers busy.
LIPSCAT_VECTORISED void add_sixteen(const Operands& of, Index rows) { add_tiles<2, 16>(of, rows); }
LIPSCAT_VECTORISED void add_four(const Operands& of, Index rows) { add_tiles<4, 4>(of, rows); }

LIPSCAT_VECTORISED void add_one(const Operands& of, Index rows) {
  for (Index first = 0; first < rows; first += strip) {
    const float* a = of.a + place_of(first, 0, of.depth);
    std::array<double, 2 * strip> by_real = {};
    std::array<double, 2 * strip> by_imaginary = {};
    for (Index k = 0; k < of.depth; ++k) {
#pragma omp simd
      for (Index n = 0; n < 2 * strip; ++n) {
        by_real[n] += a[2 * strip * k + n] * of.x[2 * k];
        by_imaginary[n] += a[2 * strip * k + n] * of.x[2 * k + 1];
      }
    }
    for (Index i = 0; i < std::min(strip, rows - first); ++i) {
      of.y[2 * (first + i)] += by_real[i] - by_imaginary[strip + i];
      of.y[2 * (first + i) + 1] += by_imaginary[i] + by_real[strip + i];
    }
  }
}

}  // namespace

CompactMatrix::CompactMatrix(const View& a)
    : rows_(a.rows()),
      columns_(a.cols()),
      strips_((rows_ + strip - 1) / strip * 2 * strip * columns_) {
  for (Index j = 0; j < columns_; ++j) {
    for (Index i = 0; i < rows_; ++i) {
      strips_[place_of(i, j, columns_)] = static_cast<float>(a(i, j).real());
      strips_[place_of(i, j, columns_) + strip] = static_cast<float>(a(i, j).imag());
    }
  }
}

void CompactMatrix::add_product(const Complex* x, Index width, Complex* y) const {
  constexpr Index wide = 16;
  for (Index first = 0; first < width; first += width - first >= wide ? wide : narrow) {
    const Operands operands = {strips_.data(), columns_, reinterpret_cast<const double*>(x + first),
                               reinterpret_cast<double*>(y + first), 2 * width};
    (width == 1 ? add_one : (width - first >= wide ? add_sixteen : add_four))(operands, rows_);
  }
}

}  // namespace lipscat::detail
