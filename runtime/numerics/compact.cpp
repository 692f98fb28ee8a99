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
};

/// For four vectors. The real and the imaginary part of a each multiply all of x, and are put
/// together at the end. They take turns, since with AVX2 the sums of both do not fit in the
/// registers. A run of entries is first widened to double precision, which is far slower one by
/// one.
LIPSCAT_VECTORISED void add_four(const Operands& of, Index rows) {
  constexpr Index width = 2 * CompactMatrix::widest;
  constexpr Index run = 64;
  using Sums = std::array<std::array<double, width>, strip>;
  alignas(64) std::array<double, 2 * strip * run> wide;
  for (Index first = 0; first < rows; first += strip) {
    for (Index start = 0; start < of.depth; start += run) {
      const Index count = std::min(run, of.depth - start);
      const float* a = of.a + place_of(first, start, of.depth);
      for (Index k = 0; k < count; ++k) {
#pragma omp simd
        for (Index n = 0; n < 2 * strip; ++n) wide[2 * strip * k + n] = a[2 * strip * k + n];
      }
      const double* x = of.x + start * width;
      const auto times_x = [&](const double* part) {
        Sums sums = {};
        for (Index k = 0; k < count; ++k) {
#pragma GCC unroll 4
          for (Index n = 0; n < strip; ++n) {
            const double factor = part[2 * strip * k + n];
#pragma omp simd
            for (Index j = 0; j < width; ++j) sums[n][j] += factor * x[k * width + j];
          }
        }
        return sums;
      };
      const Sums real = times_x(wide.data());
      const Sums imaginary = times_x(wide.data() + strip);
      for (Index i = 0; i < std::min(strip, rows - first); ++i) {
        double* y = of.y + (first + i) * width;
        for (Index j = 0; j < width; j += 2) {
          y[j] += real[i][j] - imaginary[i][j + 1];
          y[j + 1] += real[i][j + 1] + imaginary[i][j];
        }
      }
    }
  }
}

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

CompactMatrix::CompactMatrix(const View& a, bool keeps_rest) : rows_(a.rows()), columns_(a.cols()) {
  terms_[0].resize((rows_ + strip - 1) / strip * 2 * strip * columns_);
  if (keeps_rest) terms_[1].resize(terms_[0].size());
  const auto set = [&](Index place, double value) {
    terms_[0][place] = static_cast<float>(value);
    if (keeps_rest) terms_[1][place] = static_cast<float>(value - terms_[0][place]);
  };
  for (Index first = 0; first < rows_; first += strip) {
    for (Index j = 0; j < columns_; ++j) {
      for (Index i = first; i < std::min(first + strip, rows_); ++i) {
        set(place_of(i, j, columns_), a(i, j).real());
        set(place_of(i, j, columns_) + strip, a(i, j).imag());
      }
    }
  }
}

void CompactMatrix::add_product(const Complex* x, int width, Complex* y) const {
  for (const std::vector<float>& term : terms_) {
    if (term.empty()) continue;
    (width == 1 ? add_one : add_four)(
        {term.data(), columns_, reinterpret_cast<const double*>(x), reinterpret_cast<double*>(y)},
        rows_);
  }
}

}  // namespace lipscat::detail
