// Integrates the contrast against polynomials on a square, accurately across interfaces.
#pragma once

#include "medium/window.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail {

class ContrastProjector {
 public:
  explicit ContrastProjector(int degrees);

  /// Entry (a, b) is ∫ q L_a(x) L_b(y) over the window, for a and b below `degrees`. `tolerance` is
  /// the absolute error sought in the mean of q.
  Matrix project(const Window& window, double tolerance) const;

 private:
  const Quadrature& rule(const Window& window, double from, double to, int degree) const;
  Matrix line_moments(const Window& window, int axis, std::span<const double> across,
                      double tolerance, double zoom) const;

  int degrees_;
  std::vector<Quadrature> rules_;  ///< by their number of points
};

}  // namespace lipscat::detail
