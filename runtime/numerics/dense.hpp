// Dense matrices, and the few kernels that carry the work. They use BLAS and LAPACK if the build
// has them and Eigen otherwise, and share large operands among the available threads.
#pragma once

#include <Eigen/Core>
#include <lipscat/geometry.hpp>
#include <numbers>
#include <span>

namespace lipscat::detail {

using Index = Eigen::Index;
using Indices = std::vector<int>;
using Matrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXcd;
using RealMatrix = Eigen::MatrixXd;
using RealVector = Eigen::VectorXd;
using View = Eigen::Ref<const Matrix>;
using RealView = Eigen::Ref<const RealMatrix>;
using MutableView = Eigen::Ref<Matrix>;
using MutableRealView = Eigen::Ref<RealMatrix>;

inline constexpr double pi = std::numbers::pi;

/// 0, 1, ..., count - 1.
Indices first_indices(Index count);

/// The same numbers as a real matrix of twice the rows, real and imaginary parts alternating.
Eigen::Map<const RealMatrix, 0, Eigen::OuterStride<>> as_real(const View& a);
Eigen::Map<RealMatrix, 0, Eigen::OuterStride<>> as_mutable_real(MutableView a);

/// The same numbers with another shape. `a` must be contiguous.
template <typename Dense>
Eigen::Map<const Matrix> reshaped(const Dense& a, Index rows, Index columns) {
  return {a.data(), rows, columns};
}

enum class Transposed { neither, left, right };

/// c = keep·c + scale·a·b, with one factor transposed (not conjugated) on request.
void multiply(MutableView c, const View& a, const View& b, double keep = 0, double scale = 1,
              Transposed transposed = Transposed::neither);
void multiply(MutableRealView c, const RealView& a, const RealView& b, double keep = 0,
              double scale = 1, Transposed transposed = Transposed::neither);

inline std::vector<Complex> to_vector(const Matrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

/// a·b. A real factor halves the work.
Matrix product(const View& a, const View& b, Transposed = Transposed::neither);
Matrix product(const View& a, const RealView& b, Transposed = Transposed::neither);
Matrix product(const RealView& a, const View& b, Transposed = Transposed::neither);

/// For Eigen's indexing: all rows or columns, and a list that is not copied.
#if EIGEN_VERSION_AT_LEAST(3, 4, 90)
static const auto every = Eigen::placeholders::all;
#else
static const auto every = Eigen::all;
#endif
inline auto as_indices(std::span<const int> list) {
  return Eigen::ArrayXi::Map(list.data(), std::ssize(list));
}

/// The given rows or columns of `a`.
Matrix rows_of(const View& a, const Indices& rows);
Matrix columns_of(const View& a, const Indices& columns);

/// One vector after the other.
inline RealVector joined(const RealVector& a, const RealVector& b) {
  RealVector both(a.size() + b.size());
  both.head(a.size()) = a;
  both.tail(b.size()) = b;
  return both;
}

/// a·weights, which takes no time if the weights only pick columns.
Matrix combine_columns(const View& a, const Matrix& weights);

/// The lower triangle of aᵀa.
RealMatrix gram(const RealView& a);

/// b = l⁻¹ b, or l⁻ᵀ b, for lower triangular l.
void solve_lower(const RealView& l, MutableRealView b, bool transposed);

/// An LU factorization with partial pivoting.
class Lu {
 public:
  Lu() = default;

  /// Pivots are chosen as if each row were multiplied by its weight. Rows whose units differ by
  /// many powers of ten need that.
  explicit Lu(Matrix a, RealVector row_weights = {});

  /// b = a⁻¹ b.
  void solve(MutableView b) const;

 private:
  Matrix factors_;
  Indices pivots_;
  RealVector row_weights_;
};

}  // namespace lipscat::detail
