#include "numerics/krylov.hpp"

#include <tuple>

#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

/// Takes `part` times u from w, and returns the part of the rest along v.
LIPSCAT_VECTORISED Complex next_part(Complex part, const Complex* u, const Complex* v, Complex* w,
                                     Index size) {
  const auto* x = reinterpret_cast<const double*>(u);
  auto* y = reinterpret_cast<double*>(w);
#pragma omp simd
  for (Index i = 0; i < size; ++i) {
    y[2 * i] -= part.real() * x[2 * i] - part.imag() * x[2 * i + 1];
    y[2 * i + 1] -= part.real() * x[2 * i + 1] + part.imag() * x[2 * i];
  }
  x = reinterpret_cast<const double*>(v);
  double real = 0;
  double imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
  for (Index i = 0; i < size; ++i) {
    real += x[2 * i] * y[2 * i] + x[2 * i + 1] * y[2 * i + 1];
    imaginary += x[2 * i] * y[2 * i + 1] - x[2 * i + 1] * y[2 * i];
  }
  return {real, imaginary};
}

/// Modified Gram-Schmidt. Returns the parts of w along the basis, and then the square of its rest.
/// The sums are taken in pieces that do not depend on the threads.
Vector orthogonalise(const std::vector<Vector>& basis, Vector& w) {
  constexpr Index piece = 1024;  // three such stay in the first cache
  constexpr Index pieces_per_thread = 8;
  Vector sums((w.size() + piece - 1) / piece);
  Vector parts(basis.size() + 1);
  for (Index k = 0; k < parts.size(); ++k) {
    const Vector& last = basis[std::max<Index>(0, k - 1)];
    const Vector& next = k < std::ssize(basis) ? basis[k] : w;
    parallel_runs(sums.size(), pieces_per_thread, [&](Index first, Index count) {
      for (Index p = first; p < first + count; ++p) {
        sums[p] = next_part(k == 0 ? 0 : parts[k - 1], &last[p * piece], &next[p * piece],
                            &w[p * piece], std::min(piece, w.size() - p * piece));
      }
    });
    parts[k] = sums.sum();
  }
  return parts;
}

/// One column's Krylov space, with its Hessenberg matrix made triangular by Givens rotations.
class Arnoldi {
 public:
  explicit Arnoldi(const Vector& start) : right_{start.norm()} {
    basis_.emplace_back(start / (residual() > 0 ? residual() : 1));
  }

  double residual() const { return std::abs(right_.back()); }
  const Vector& newest() const { return basis_.back(); }

  /// Takes the operator's product with the newest vector.
  void extend(Vector w) {
    const Index k = std::ssize(triangle_);
    Vector h = orthogonalise(basis_, w);
    const double rest = std::sqrt(h[k + 1].real());
    if (rest > 0) w *= 1 / rest;
    basis_.push_back(std::move(w));
    for (Index i = 0; i < k; ++i) {
      const auto [c, s] = rotations_[i];
      std::tie(h[i], h[i + 1]) =
          std::pair(std::conj(c) * h[i] + s * h[i + 1], c * h[i + 1] - s * h[i]);
    }
    const double size = std::hypot(std::abs(h[k]), rest);
    const auto [c, s] = rotations_.emplace_back(h[k] / size, rest / size);
    h[k] = size;
    triangle_.push_back(std::move(h));
    right_.push_back(-s * right_[k]);
    right_[k] *= std::conj(c);
  }

  void add_solution(MutableView sum) const {
    std::vector<Complex> y = right_;
    for (Index k = std::ssize(triangle_) - 1; k >= 0; --k) {
      y[k] /= triangle_[k][k];
      for (Index i = 0; i < k; ++i) y[i] -= triangle_[k][i] * y[k];
      sum.col(0) += y[k] * basis_[k];
    }
  }

  /// The most that the operator's inverse magnifies a vector of the space, by the power method.
  double inverse_norm() const {
    constexpr int steps = 3;
    const Index size = std::ssize(triangle_);
    if (size == 0) return 0;
    Matrix upper = Matrix::Zero(size, size);
    for (Index k = 0; k < size; ++k) upper.col(k).head(k + 1) = triangle_[k].head(k + 1);
    Matrix inverse = Matrix::Identity(size, size);
    Lu(std::move(upper)).solve(inverse);
    Matrix image = inverse.col(size - 1);
    for (int step = 0; step < steps; ++step) {
      image = product(inverse, product(inverse.conjugate(), image, Transposed::left).normalized());
    }
    return image.norm();
  }

 private:
  std::vector<Complex> right_;
  std::vector<Vector> basis_;
  std::vector<Vector> triangle_;  ///< by columns
  std::vector<std::pair<Complex, double>> rotations_;
};

}  // namespace

Iterated gmres(const LinearOperator& apply, const Matrix& right, const RealVector& goals, int most,
               int restart) {
  Iterated result = {Matrix::Zero(right.rows(), right.cols()), RealVector(right.cols())};
  for (bool done = false; !done;) {
    const Matrix rest = result.iterations == 0 ? Matrix() : Matrix(right - apply(result.solution));
    std::vector<Arnoldi> spaces;
    spaces.reserve(right.cols());
    for (Index j = 0; j < right.cols(); ++j) {
      spaces.emplace_back((result.iterations == 0 ? right : rest).col(j));
    }
    Indices open = first_indices(right.cols());
    for (int step = 0;; ++step, ++result.iterations) {
      std::erase_if(open, [&](int j) { return !(spaces[j].residual() > goals[j]); });
      done = open.empty() || result.iterations == most;
      if (done || step == restart) break;
      Matrix newest(right.rows(), open.size());
      for (Index k = 0; k < newest.cols(); ++k) newest.col(k) = spaces[open[k]].newest();
      newest = apply(newest);
      parallel_for(newest.cols(), [&](Index k) { spaces[open[k]].extend(newest.col(k)); });
    }
    parallel_for(right.cols(), [&](Index j) {
      spaces[j].add_solution(result.solution.col(j));
      result.residuals[j] = spaces[j].residual();
    });
    for (const Arnoldi& space : spaces) {
      result.inverse_norm = std::max(result.inverse_norm, space.inverse_norm());
    }
  }
  return result;
}

}  // namespace lipscat::detail
