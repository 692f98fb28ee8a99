#include "engines/grid/scan.hpp"

#include "numerics/fft.hpp"
#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail::grid {
namespace {

/// The scan's lines are shared among this many tasks, whatever the number of threads.
constexpr Index scan_tasks = 8;

/// Adds a bound on each value's size to its sum, and returns the sum of them all.
LIPSCAT_VECTORISED double add_sizes(const Complex* line, Index size, double* sums) {
  const auto* parts = reinterpret_cast<const double*>(line);
  double all = 0;
#pragma omp simd reduction(+ : all)
  for (Index i = 0; i < size; ++i) {
    const double own = std::abs(parts[2 * i]) + std::abs(parts[2 * i + 1]);
    sums[i] += own;
    all += own;
  }
  return all;
}

LIPSCAT_VECTORISED double largest_squared_difference(const Complex* line, Index size) {
  const auto* parts = reinterpret_cast<const double*>(line);
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Index i = 1; i < size; ++i) {
    const double real = parts[2 * i] - parts[2 * i - 2];
    const double imaginary = parts[2 * i + 1] - parts[2 * i - 1];
    largest = std::max(largest, real * real + imaginary * imaginary);
  }
  return largest;
}

constexpr double averaging_weight(Index k) {
  return (1 + static_cast<double>(k) / (averaged_lines - 1)) / (1.5 * averaged_lines);
}

/// Sets each of `means` to the average of a run of neighbours on the line.
LIPSCAT_VECTORISED void average_runs(const Complex* line, Index size, Complex* means) {
  const auto mean = [&](Index first, Index count) {
    Complex sum = 0;
    for (Index k = 0; k < count; ++k) sum += averaging_weight(k) * line[first + k];
    return sum;
  };
  Index first = 0;
  for (; first + averaged_lines <= size; first += averaged_lines) {
    *means++ = mean(first, averaged_lines);
  }
  if (first < size) *means = mean(first, size - first);
}

}  // namespace

std::array<RealVector, 2> line_masses(const View& scan) {
  RealMatrix along_y = RealMatrix::Zero(scan.rows(), scan_tasks);
  RealVector along_x(scan.cols());
  parallel_for(scan_tasks, [&](Index task) {
    for (Index j = task; j < scan.cols(); j += scan_tasks) {
      along_x[j] = add_sizes(scan.col(j).data(), scan.rows(), along_y.col(task).data());
    }
  });
  return {along_y.rowwise().sum(), along_x};
}

Matrix averaged(const View& scan, int axis) {
  const Index lines = axis == 0 ? scan.cols() : scan.rows();
  const Index count = (lines + averaged_lines - 1) / averaged_lines;
  Matrix means = axis == 0 ? Matrix::Zero(scan.rows(), count) : Matrix::Zero(count, scan.cols());
  for (Index j = 0; j < scan.cols(); ++j) {
    if (axis == 0) {
      means.col(j / averaged_lines) += averaging_weight(j % averaged_lines) * scan.col(j);
    } else {
      average_runs(scan.col(j).data(), lines, means.col(j).data());
    }
  }
  return means;
}

Roughness roughness_along(const View& scan, int axis) {
  constexpr Index bundle = 8;  // so that gathering rows uses whole cache lines
  const Index size = axis == 0 ? scan.rows() : scan.cols();
  const Fft fft(fast_length(static_cast<double>(size + 2)));
  const Index length = fft.length();
  const Index half = length / 2;
  const Index lines = scan.size() / size;
  RealMatrix tails = RealMatrix::Zero(half + 1, scan_tasks);
  RealVector differences = RealVector::Zero(scan_tasks);
  parallel_for(scan_tasks, [&](Index task) {
    Matrix padded = Matrix::Zero(length, bundle);
    Matrix spectra(length, bundle);
    RealVector sizes(half + 1);
    for (Index first = task * bundle; first < lines; first += scan_tasks * bundle) {
      const Index count = std::min(bundle, lines - first);
      auto own = padded.topLeftCorner(size, count);
      if (axis == 0) {
        own = scan.middleCols(first, count);
      } else {
        own = scan.middleRows(first, count).transpose();
      }
      fft.forward(padded.leftCols(count), spectra.leftCols(count));
      for (Index j = 0; j < count; ++j) {
        differences[task] =
            std::max(differences[task], largest_squared_difference(&own(0, j), size));
        for (Index k = 0; k <= half; ++k) {
          sizes[k] =
              std::max(std::norm(spectra(k, j)), std::norm(spectra(k == 0 ? 0 : length - k, j)));
        }
        sizes = sizes.cwiseSqrt();
        double sum = 0;
        for (Index k = half; k >= 0; --k) {
          tails(k, task) = std::max(tails(k, task), sum += sizes[k]);
        }
      }
    }
  });
  return {tails.rowwise().maxCoeff() / static_cast<double>(length),
          std::sqrt(differences.maxCoeff()), length};
}

}  // namespace lipscat::detail::grid
