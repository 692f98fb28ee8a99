#include "numerics/loewner.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <Eigen/SVD>
#include <random>

namespace lipscat::detail {
namespace {

/// The pencil is inverted here, well above the places, where a response has no poles. Its infinite
/// eigenvalues, which stand for a polynomial part, then become zeros.
constexpr Complex pencil_shift = {0.1, 1.5};

Matrix solved(Matrix a, Matrix b) {
  if (a.size() > 0) Lu(std::move(a)).solve(b);
  return b;
}

/// Random combinations of a matrix's rows, as many as it has columns, with the same typical error.
Matrix row_mixer(const Matrix& value, std::mt19937& random) {
  Matrix mixer(value.cols(), value.rows());
  const double size = 1 / std::sqrt(static_cast<double>(value.rows()));
  for (Complex& entry : mixer.reshaped()) {
    entry = std::polar(size, 2 * pi * std::ldexp(random(), -32));
  }
  return mixer;
}

}  // namespace

LoewnerFit::LoewnerFit(std::span<const MatrixSample> samples) {
  const Index width = samples[0].value.cols();
  const Index rows = std::ssize(samples) / 2 * width;
  const Index columns = (std::ssize(samples) + 1) / 2 * width;
  const double least = std::ranges::min(samples, {}, &MatrixSample::error).error;
  const auto weight = [&](const MatrixSample& sample) { return least / sample.error; };
  std::mt19937 random;  // NOLINT(cert-msc*): the same mixing each time
  Matrix loewner(rows, columns);
  Matrix shifted(rows, columns);  // S - shift L
  Matrix left(rows, width);
  Matrix right(samples[0].value.rows(), columns);
  for (Index j = 0; j * width < columns; ++j) {
    right.middleCols(j * width, width) = weight(samples[2 * j]) * samples[2 * j].value;
  }
  for (Index i = 0; i * width < rows; ++i) {
    const MatrixSample& at_mu = samples[2 * i + 1];
    const Matrix mixer = weight(at_mu) * row_mixer(at_mu.value, random);
    left.middleRows(i * width, width) = product(mixer, at_mu.value);
    const Matrix mixed = product(mixer, right);
    for (Index j = 0; j * width < columns; ++j) {
      const auto [mu, lambda] = std::pair(at_mu.place, samples[2 * j].place);
      const Matrix one = weight(samples[2 * j]) / (mu - lambda) * left.middleRows(i * width, width);
      const Matrix other = mixed.middleCols(j * width, width) / (mu - lambda);
      loewner.block(i * width, j * width, width, width) = one - other;
      shifted.block(i * width, j * width, width, width) =
          (mu - pencil_shift) * one - (lambda - pencil_shift) * other;
    }
  }
  // The errors are bounds, and the true ones are far smaller. So the rank is cut below them.
  const Eigen::ColPivHouseholderQR<Matrix> qr(shifted);
  Index rank = 0;
  while (rank < rows && std::abs(qr.matrixR()(rank, rank)) > least) ++rank;
  const auto kept = qr.colsPermutation().indices().head(rank);
  const Matrix basis =
      (qr.householderQ().setLength(rank) * Matrix::Identity(rows, rank)).conjugate();
  const Matrix triangle = qr.matrixR().topLeftCorner(rank, rank).triangularView<Eigen::Upper>();
  outputs_ = right(every, kept);
  step_ = solved(triangle, product(basis, Matrix(loewner(every, kept)), Transposed::left));
  inputs_ = solved(triangle, product(basis, left, Transposed::left));
}

Matrix LoewnerFit::at(Complex z) const {
  const Matrix identity = Matrix::Identity(step_.rows(), step_.rows());
  return product(outputs_, solved(identity - (z - pencil_shift) * step_, inputs_));
}

std::vector<PoleTerm> LoewnerFit::terms() const {
  if (step_.size() == 0) return {};
  const Eigen::ComplexEigenSolver<Matrix> eigen(step_);
  const Matrix lefts = product(outputs_, eigen.eigenvectors());
  const Matrix rights = solved(eigen.eigenvectors(), inputs_);
  std::vector<PoleTerm> all;
  for (Index k = 0; k < step_.rows(); ++k) {
    const Complex value = eigen.eigenvalues()[k];
    if (value != 0.0) {
      all.push_back({pencil_shift + 1.0 / value, -lefts.col(k) / value, rights.row(k)});
    }
  }
  return all;
}

// For R = U (z - Λ)⁻¹ V, the pencil is L = -U (μ - Λ)⁻¹ (λ - Λ)⁻¹ V and S, which has one more
// factor Λ. Errors in the samples change S - zL by ((μ - z) δR(μ) - (λ - z) δR(λ)) / (μ - λ).
LocalFit fit_terms(const MatrixSample& one, const MatrixSample& other, Index count) {
  // What lies along the terms' own directions does not show as unexplained.
  constexpr double unseen = 3;
  const Complex middle = (one.place + other.place) / 2.0;
  const Complex half = one.place - middle;
  const Eigen::JacobiSVD<Matrix> svd((one.value - other.value) / (2.0 * half),
                                     Eigen::ComputeThinU | Eigen::ComputeThinV);
  const RealVector sizes = svd.singularValues().head(count);
  const Matrix p = svd.matrixU().leftCols(count);
  const Matrix q = svd.matrixV().leftCols(count);
  const Matrix pencil = sizes.cwiseInverse().asDiagonal() *
                        Matrix(p.adjoint() * Matrix((one.value + other.value) / 2 * q));
  LocalFit fit;
  fit.unexplained =
      std::max(singular_values(one.value)[count], singular_values(other.value)[count]);
  const std::array errors = {one.error + unseen * fit.unexplained,
                             other.error + unseen * fit.unexplained};
  fit.clearness = sizes[count - 1] * 2 * std::abs(half) / (errors[0] + errors[1]);

  const Eigen::ComplexEigenSolver<Matrix> eigen(pencil);
  const Matrix duals = solved(eigen.eigenvectors(), Matrix::Identity(count, count));
  for (Index k = 0; k < count; ++k) {
    const Complex offset = eigen.eigenvalues()[k];
    const double change =
        (std::abs(half - offset) * errors[0] + std::abs(half + offset) * errors[1]) /
        (2 * std::abs(half));
    // The eigenvectors of a multiple pole are arbitrary, and the second bound does without them.
    const double error = std::min(
        change * (duals.row(k) * sizes.cwiseInverse().asDiagonal()).norm(),
        change / sizes[count - 1] + (pencil - offset * Matrix::Identity(count, count)).norm());
    const Vector left = (half - offset) * (half + offset) * p *
                        Vector(sizes.asDiagonal() * eigen.eigenvectors().col(k));
    fit.terms.push_back({{middle + offset, left, duals.row(k) * q.adjoint()}, error});
  }
  return fit;
}

RealVector singular_values(const Matrix& a) { return Eigen::JacobiSVD<Matrix>(a).singularValues(); }

Matrix least_squares(const Matrix& a, const Matrix& b) {
  return Eigen::ColPivHouseholderQR<Matrix>(a).solve(b);
}

}  // namespace lipscat::detail
