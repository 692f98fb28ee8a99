// Exact answers above a stack, by other means than the library's: the layers' admittance is carried
// up by tangents, a rod's field is a series of multipoles, and their reflections are integrals by
// the trapezoidal rule.
#pragma once

#include "support/samples.hpp"

namespace lipscat::testing {

/// Layers below y = 0, from the top down, under the vacuum.
struct Substrate {
  struct Slab {
    double thickness;  ///< infinite for the last, unless a wall follows
    Complex squared_index;
    Complex a;
  };

  double wavenumber = 1;
  std::vector<Slab> slabs = {};
  std::optional<Wall> floor = {};

  Medium medium() const;

  /// For the horizontal wavenumber ξ, with its phase at y = 0.
  Complex reflection(Complex xi) const;

  /// The total field at a point above it, of the multipoles Σ cₙ Hₙ(κr) exp(inθ) about (0, height).
  /// n runs from -N to N.
  Complex multipole_field(std::span<const Complex> coefficients, double height, Point point) const;
};

/// One to five layers of dielectrics, absorbers and metals, some very thin, which may end in a
/// wall.
Substrate random_substrate(Random& random, bool lossless = false);

/// A rod of a real index about (0, height), under a plane wave from above.
class RodOverSubstrate {
 public:
  RodOverSubstrate(Substrate substrate, double height, double radius, double index, double a,
                   double angle);

  /// Outside the rod, and above the substrate.
  Complex total(Point point) const;
  Complex far_field(double angle) const;

 private:
  Substrate substrate_;
  double height_;
  double angle_;
  std::vector<Complex> coefficients_;
};

}  // namespace lipscat::testing
