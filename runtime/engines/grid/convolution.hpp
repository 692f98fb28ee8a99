// Operators that are products in Fourier space: the volume potential, and resampling.
#pragma once

#include "engines/grid/grid.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail::grid {

/// The symbol of ∫ exp(t(Δ + κ²)) dt from 0 to τ, for s² - κ² = `excess`. That is the part of the
/// potential that acts over a distance of about √τ. The rest has the symbol exp(-τ excess)/excess.
Complex local_symbol(Complex excess, double tau);

/// The local part of G at r > 0, which is ∫ exp(κ²τ e⁻ʸ - x eʸ) dy / 4π over y > 0, for x = r²/4τ.
/// `growth` is κ²τ.
Complex local_kernel(Complex growth, double x, const Quadrature& rule);

/// V, for the band-limited density that has the given values on a grid.
class Convolution {
 public:
  /// Results may reach up to `margin` cells beyond the grid.
  Convolution(const Grid& grid, Index margin, Complex wavenumber, double accuracy);

  /// The potential of each column, on the grid padded by `margin`. A positive `tau` leaves out its
  /// local part.
  Matrix apply(const Matrix& densities, Index margin = 0, double tau = 0) const;

  double accuracy() const { return accuracy_; }

 private:
  Matrix local_part(double tau) const;

  Grid grid_;
  Complex wavenumber_;
  double accuracy_;
  std::array<Fft, 2> ffts_;
  Matrix symbol_;  ///< it is even, so one quadrant: a row for each frequency in y
};

/// Trigonometric interpolation to a finer grid over the same box.
Matrix resampled(const Grid& from, const Grid& to, const Matrix& values);

}  // namespace lipscat::detail::grid
