#include "numerics/legendre.hpp"

#include "numerics/simd.hpp"

namespace lipscat::detail {
namespace {

LIPSCAT_VECTORISED void legendre_recurrence(const double* x, Index count, int degrees,
                                            double* out) {
  std::fill_n(out, count, 1.0);
  for (int a = 1; a < degrees; ++a) {
    const double rise = 2 * std::sqrt(4.0 * a * a - 1) / a;
    const double fall = a == 1 ? 0 : (a - 1) * std::sqrt((2.0 * a + 1) / (2 * a - 3)) / a;
    double* next = out + a * count;
    const double* last = next - count;
    const double* before = a == 1 ? last : last - count;
#pragma omp simd
    for (Index i = 0; i < count; ++i) next[i] = rise * x[i] * last[i] - fall * before[i];
  }
}

}  // namespace

// Newton's method runs on all nodes side by side, since each one's recurrence waits on its
// divisions.
Quadrature gauss_rule(int count) {
  constexpr int newton_steps = 5;
  const int half = (count + 1) / 2;
  Eigen::ArrayXd x(half);
  for (int i = 0; i < half; ++i) x[i] = std::cos(pi * (i + 0.75) / (count + 0.5));
  Eigen::ArrayXd slope(half);
  Eigen::ArrayXd previous(half);
  Eigen::ArrayXd value(half);
  for (int step = 0; step < newton_steps; ++step) {
    previous.setOnes();
    value = x;
    for (int n = 2; n <= count; ++n) {
      previous = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
      previous.swap(value);
    }
    slope = count * (previous - x * value) / ((1 - x) * (1 + x));
    x -= value / slope;
  }
  Quadrature rule{std::vector<double>(count), std::vector<double>(count)};
  for (int i = 0; i < half; ++i) {
    rule.nodes[i] = -x[i] / 2;
    rule.nodes[count - 1 - i] = x[i] / 2;
    rule.weights[i] = rule.weights[count - 1 - i] =
        1 / ((1 - x[i]) * (1 + x[i]) * slope[i] * slope[i]);
  }
  return rule;
}

RealMatrix legendre_values(std::span<const double> x, int degrees) {
  RealMatrix values(x.size(), degrees);
  legendre_recurrence(x.data(), values.rows(), degrees, values.data());
  return values;
}

RealMatrix legendre_projection(const Quadrature& rule, int degrees) {
  RealMatrix projection = legendre_values(rule.nodes, degrees).transpose();
  for (Index i = 0; i < projection.cols(); ++i) projection.col(i) *= rule.weights[i];
  return projection;
}

RealMatrix legendre_derivative(int degrees) {
  RealMatrix derivative = RealMatrix::Zero(degrees, degrees);
  for (int a = 1; a < degrees; ++a) {
    for (int b = a - 1; b >= 0; b -= 2) {
      derivative(b, a) = 2 * std::sqrt((2.0 * a + 1) * (2 * b + 1));
    }
  }
  return derivative;
}

RealMatrix interpolation(std::span<const double> from, std::span<const double> to) {
  // Each Lagrange polynomial is a product over the nodes before its own and over those after it.
  const Eigen::Map<const Eigen::ArrayXd> x(to.data(), std::ssize(to));
  const Index n = std::ssize(from);
  RealMatrix matrix(x.size(), n);
  Eigen::ArrayXd running = Eigen::ArrayXd::Ones(x.size());
  for (Index j = 0; j < n; ++j) {
    matrix.col(j) = running;
    running *= x - from[j];
  }
  running.setOnes();
  for (Index j = n - 1; j >= 0; --j) {
    double at_own_node = 1;
    for (Index k = 0; k < n; ++k) at_own_node *= k == j ? 1 : from[j] - from[k];
    matrix.col(j).array() *= running * (1 / at_own_node);
    running *= x - from[j];
  }
  return matrix;
}

Matrix tensor_apply(const RealMatrix& in_x, const RealMatrix& in_y, const Matrix& grids) {
  const Index count = grids.cols();
  const Matrix half = product(in_x, reshaped(grids, in_x.cols(), in_y.cols() * count));
  Matrix result(in_x.rows() * in_y.rows(), count);
  for (Index k = 0; k < count; ++k) {
    Eigen::Map<Matrix> grid(result.col(k).data(), in_x.rows(), in_y.rows());
    multiply(as_mutable_real(grid), as_real(half.middleCols(k * in_y.cols(), in_y.cols())), in_y, 0,
             1, Transposed::right);
  }
  return result;
}

}  // namespace lipscat::detail
