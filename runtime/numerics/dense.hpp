// Dense matrices, and the few kernels that carry the work. They use BLAS and LAPACK if the build
// has them and Eigen otherwise, and share large operands among the available threads.
#pragma once

#include <Eigen/Core>
#include <lipscat/geometry.hpp>
#include <numbers>

namespace lipscat::detail {

using Index = Eigen::Index;
using Indices = std::vector<int>;
using Matrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXcd;
using RealMatrix = Eigen::MatrixXd;
using RealVector = Eigen::VectorXd;
using View = Eigen::Ref<const Matrix>;
using RealView = Eigen::Ref<const RealMatrix>;
using Slot = Eigen::Ref<Matrix>;
using RealSlot = Eigen::Ref<RealMatrix>;

inline constexpr double pi = std::numbers::pi;

/// 0, 1, ..., count - 1.
Indices first_indices(Index count);

/// The same numbers as a real matrix of twice the rows, real and imaginary parts alternating.
Eigen::Map<const RealMatrix, 0, Eigen::OuterStride<>> as_real(const View& a);
Eigen::Map<RealMatrix, 0, Eigen::OuterStride<>> as_mutable_real(Slot a);

/// The same numbers with another shape. `a` must be contiguous.
template <typename Dense>
Eigen::Map<const Matrix> reshaped(const Dense& a, Index rows, Index columns) {
  return {a.data(), rows, columns};
}

enum class Transposed { neither, left, right };

/// c = keep·c + scale·a·b, with one factor transposed (not conjugated) on request.
void multiply(Slot c, const View& a, const View& b, double keep = 0, double scale = 1,
              Transposed transposed = Transposed::neither);
void multiply_real(RealSlot c, const RealView& a, const RealView& b, double keep = 0,
                   double scale = 1, Transposed transposed = Transposed::neither);

/// a·b. A real factor halves the work.
Matrix product(const View& a, const View& b);
Matrix product_by_real(const View& a, const RealView& b, Transposed = Transposed::neither);
Matrix real_product(const RealView& a, const View& b, Transposed = Transposed::neither);

/// The given rows or columns of `a`.
Matrix rows_of(const View& a, const Indices& rows);
Matrix columns_of(const View& a, const Indices& columns);

/// The lower triangle of aᵀa.
RealMatrix gram(const RealView& a);

/// b = l⁻¹ b, or l⁻ᵀ b, for lower triangular l.
void solve_lower(const RealView& l, RealSlot b, bool transposed);

/// An LU factorization with partial pivoting.
class Lu {
 public:
  Lu() = default;
  explicit Lu(Matrix a);

  /// b = a⁻¹ b.
  void solve(Slot b) const;

 private:
  Matrix factors_;
  Indices pivots_;
};

}  // namespace lipscat::detail
