// A function on a region as piecewise polynomials, which give the derivatives that its values do
// not.
#pragma once

#include <lipscat/medium.hpp>
#include <optional>

#include "medium/shapes.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail {

/// A function's value and derivatives at one point.
struct Jet {
  Complex value;
  std::array<Complex, 2> gradient;
  Complex laplacian;
};

class SmoothFit {
 public:
  /// The function is of order one, and is called only within the region. The pieces are small
  /// enough that the kinks between them change a field by less than `tolerance`, or else rounding
  /// rules.
  SmoothFit(const Region& region, const BatchFunction& function, double tolerance, double lines);

  /// A place where the function is not smooth. If there is one, the fit is of no use.
  std::optional<Point> rough_place() const { return rough_place_; }

  /// By about how much the kinks between the pieces change a field.
  double error() const { return error_; }

  /// At points of the region.
  std::vector<Jet> at(std::span<const Point> points, bool with_gradient = true) const;

 private:
  /// A box of a quad-tree. Its polynomial is fitted in a wider frame, since derivatives are poor
  /// at the edge of a fit.
  struct Piece {
    Rectangle box;
    Rectangle frame = {};
    int first_child = 0;
    /// In Legendre polynomials, less `offset`. It has no rows where there is no fit.
    Matrix series = {};
    Matrix laplacian = {};
    Complex offset = 1;
    double misfit = 0;

    Matrix derivative(const Matrix& of, int axis) const;
  };

  void fit(Piece& piece, const Region& region, const BatchFunction& function, double allowed) const;

  Rectangle bounds_;
  double scan_lines_;  ///< across the region, on which every feature shows
  std::vector<Piece> pieces_;
  std::optional<Point> rough_place_;
  double error_ = 0;
};

}  // namespace lipscat::detail
