// The field of the far copies of a source, which repeats with the period d and Bloch's phase
// exp(iαd). Each copy on the left is a sum of plane waves, and the copies make a geometric series:
//
//   Σ exp(-iαnd) G(x + nd, y) = (i/4π) ∫ exp(iγx + iξy) / (γ (1 - q)) dξ,   n = 0, 1, ...
//
// with γ² = k² - ξ² and q = exp(i(γ - α)d). Those on the right are its mirror image. A rule for
// this integral separates source from target, and α enters only its weights. Barnett and Greengard
// (BIT 51, 2011) periodize with the same integral.
//
// The integrand has poles at ±βₘ, the orders' wavenumbers along y. The path keeps clear of them,
// except where it passes between each pair at the origin. As an order comes to graze, its pair
// pinches the path there and the integral diverges, but the rule's sum stays finite. What it misses
// is a multiple of cos βₘy exp(iαₘx), which solves the equation. So the rule defines a Green
// function of its own, whose mth Fourier coefficient is
//
//   g(y)/d,   g(y) = (i/2) (μ cos βy + i sin(β|y|)/β).
//
// μ is 1/β, as for the outgoing function, unless the order nearly grazes. Green's formula holds
// with any μ.
#pragma once

#include "medium/incident.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail {

/// Where the targets lie, as seen from the first copy that is summed.
struct LatticeReach {
  double period;
  double nearest;   ///< along x
  double farthest;  ///< along x
  double height;    ///< the most along y, either way
};

/// exp(i k · (x - origin)) for a complex wavevector k.
struct ComplexWave {
  Complex kx;
  Complex ky;
};

/// A column for each wave. It has the value at each point, and if there are `directions`, after
/// each value the derivative along that point's.
Matrix sample_waves(std::span<const ComplexWave> waves, Point origin, std::span<const Point> points,
                    std::span<const Point> directions);

class LatticeRule {
 public:
  /// With `spare_digits`, it is that much more accurate and has the same μ.
  LatticeRule(Complex wavenumber, const LatticeReach& reach, double accuracy, int spare_digits = 0);

  const LatticeReach& reach() const { return reach_; }

  /// (γ, ξ) at each node. There are none if the waves die out before they arrive.
  const std::vector<ComplexWave>& waves() const { return waves_; }

  /// The factor of each wave, for the copies on the left. Those on the right take -α.
  Vector weights(double alpha) const;

  /// For each wave, a bound on the size of that factor for any α.
  RealVector weight_bounds() const;

  /// μ for an order that nearly grazes, and otherwise nothing.
  std::optional<Complex> grazing_factor(Complex beta) const;

 private:
  void add_panel(Complex from, Complex to, const Quadrature& gauss);

  Complex wavenumber_;
  LatticeReach reach_;
  std::vector<ComplexWave> waves_;
  std::vector<Complex> steps_;  ///< dξ at each node
  Complex central_end_;         ///< the first panel runs from minus this to this
  int central_points_ = 0;
  double central_rho_ = 0;  ///< the Bernstein ellipse beyond which that panel feels no pole
};

}  // namespace lipscat::detail
