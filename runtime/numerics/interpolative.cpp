// Pivoted Cholesky on aᵀa picks the same columns as pivoted QR on a, and is made of matrix
// products. Squaring costs half the digits, so smaller thresholds are reached in stages: each one
// decomposes the residual that the last one left.
#include "numerics/interpolative.hpp"

#include <algorithm>

#include "numerics/kernels.hpp"

namespace lipscat::detail {
namespace {

/// The range of column norms that one stage resolves if it is the last, and if it is not.
constexpr double last_stage_range = 2e-7;
constexpr double stage_range = 1e-5;

/// Below this, relative to the largest column, a residual needs a second projection.
constexpr double single_projection_range = 1e-9;

/// Below this, relative to the largest column, a residual is rounding noise.
constexpr double column_noise = 1e-15;

RealMatrix pick_columns(const RealView& a, const Indices& columns) {
  return a(every, as_indices(columns));
}

/// As `interpolative`, with the lists in pivot order.
Interpolative decompose(const RealView& a, double threshold) {
  if (a.cols() == 0) return {};
  RealMatrix g = gram(a);
  const double largest = std::sqrt(g.diagonal().maxCoeff());
  threshold = std::max(threshold, column_noise * largest);
  const bool last = threshold >= last_stage_range * largest;
  Indices order = first_indices(a.cols());
  const Index rank = kernels::pivoted_cholesky(g, order, last ? threshold : stage_range * largest);
  const auto triangle = g.topLeftCorner(rank, rank);
  Interpolative first{{order.begin(), order.begin() + rank},
                      {order.begin() + rank, order.end()},
                      g.bottomLeftCorner(a.cols() - rank, rank).transpose()};
  solve_lower(triangle, first.coefficients, true);
  if (last || rank == 0) return first;

  const RealMatrix kept = pick_columns(a, first.skeleton);
  RealMatrix residual = pick_columns(a, first.redundant);
  multiply(residual, kept, first.coefficients, 1, -1);
  if (threshold < single_projection_range * largest) {
    RealMatrix correction(rank, residual.cols());
    multiply(correction, kept, residual, 0, 1, Transposed::left);
    solve_lower(triangle, correction, false);
    solve_lower(triangle, correction, true);
    multiply(residual, kept, correction, 1, -1);
    first.coefficients += correction;
  }
  const Interpolative second = decompose(residual, threshold);
  Interpolative both{first.skeleton, {}, RealMatrix(rank + second.rank(), second.redundant.size())};
  for (const int j : second.skeleton) both.skeleton.push_back(first.redundant[j]);
  for (const int j : second.redundant) both.redundant.push_back(first.redundant[j]);
  both.coefficients.topRows(rank) = pick_columns(first.coefficients, second.redundant);
  both.coefficients.bottomRows(second.rank()) = second.coefficients;
  multiply(both.coefficients.topRows(rank), pick_columns(first.coefficients, second.skeleton),
           second.coefficients, 1, -1);
  return both;
}

/// Sorts the list, and returns where each element came from.
Indices sort(Indices& list) {
  Indices origin = first_indices(std::ssize(list));
  std::sort(origin.begin(), origin.end(), [&](int a, int b) { return list[a] < list[b]; });
  std::sort(list.begin(), list.end());
  return origin;
}

/// The part of an ascending list that lies in a range: where it starts, and its places in the
/// range.
struct Run {
  Index start;
  Indices places;
};

Run run_within(const Indices& list, Index first, Index count) {
  const auto begin = std::lower_bound(list.begin(), list.end(), first);
  Run run{begin - list.begin(), {begin, std::lower_bound(begin, list.end(), first + count)}};
  for (int& place : run.places) place -= static_cast<int>(first);
  return run;
}

}  // namespace

Interpolative interpolative(const RealView& a, double threshold) {
  Interpolative result = decompose(a, threshold);
  const Indices rows = sort(result.skeleton);
  const Indices columns = sort(result.redundant);
  result.coefficients = result.coefficients(as_indices(rows), as_indices(columns)).eval();
  return result;
}

// Gram and Schmidt's method with pivots, where `a` becomes the residual.
std::optional<SpanningColumns> spanning_columns(Matrix a, double threshold, Index most) {
  const RealVector sizes = a.colwise().norm().cwiseMax(std::numeric_limits<double>::min());
  a = a * sizes.cwiseInverse().asDiagonal();
  Matrix triangle = Matrix::Zero(most, a.cols());
  Indices chosen;
  for (int pivot = 0; a.colwise().squaredNorm().maxCoeff(&pivot) > threshold * threshold;) {
    if (std::ssize(chosen) == most) return {};
    const Vector direction = a.col(pivot).normalized();
    const Matrix row = product(direction.conjugate(), a, Transposed::left);
    multiply(a, direction, row, 1, -1);
    a.col(pivot).setZero();
    triangle.row(std::ssize(chosen)) = row;
    chosen.push_back(pivot);
  }
  if (chosen.empty()) return {};
  Matrix weights = triangle.topRows(std::ssize(chosen));
  columns_of(weights, chosen).triangularView<Eigen::Upper>().solveInPlace(weights);
  const RealVector own = sizes(as_indices(chosen));
  return SpanningColumns{chosen, own.cwiseInverse().asDiagonal() * weights * sizes.asDiagonal()};
}

Matrix Interpolative::gather(const View& x, Index first) const {
  const Run kept = run_within(skeleton, first, x.rows());
  const Run rest = run_within(redundant, first, x.rows());
  Matrix result = product(coefficients.middleCols(rest.start, std::ssize(rest.places)),
                          rows_of(x, rest.places));
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < std::ssize(kept.places); ++i) {
      result(kept.start + i, j) += x(kept.places[i], j);
    }
  }
  return result;
}

Matrix Interpolative::spread(const View& x) const {
  const Matrix others = product(coefficients, x, Transposed::left);
  Matrix result(size(), x.cols());
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i < rank(); ++i) result(skeleton[i], j) = x(i, j);
    for (Index i = 0; i < others.rows(); ++i) result(redundant[i], j) = others(i, j);
  }
  return result;
}

Matrix Interpolative::gather_columns(const View& x, Index first) const {
  const Run kept = run_within(skeleton, first, x.cols());
  const Run rest = run_within(redundant, first, x.cols());
  Matrix result =
      product(columns_of(x, rest.places),
              coefficients.middleCols(rest.start, std::ssize(rest.places)), Transposed::right);
  for (Index j = 0; j < std::ssize(kept.places); ++j) {
    result.col(kept.start + j) += x.col(kept.places[j]);
  }
  return result;
}

RealVector Interpolative::unweight(const RealVector& weights) {
  RealVector own(rank());
  for (Index i = 0; i < rank(); ++i) own[i] = weights[skeleton[i]];
  RealVector share = RealVector::Ones(rank());
  for (Index j = 0; j < coefficients.cols(); ++j) {
    share += coefficients.col(j).cwiseAbs2();
    coefficients.col(j).array() *= own.array() * (1 / weights[redundant[j]]);
  }
  return own.cwiseProduct(share.cwiseSqrt());
}

}  // namespace lipscat::detail
