// Closes the equations of a grating's cell for one plane wave. The field on the right side is that
// on the left times Bloch's phase, and on each face it meets Rayleigh's series:
//
//   F u = f c + g,   a ∂u/∂n = Σ a f'ₘ cₘ exp(iαₘx) + that of the arriving wave,
//
// where F takes Fourier coefficients, and f and f' are the outgoing solutions on the face. The
// amplitudes c stay among the unknowns, so nothing is divided by f or f', and either may vanish.
#pragma once

#include "engines/elements/system.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail::elements {

class Rim {
 public:
  /// If `transposed`, it closes the transposed equations. The system must outlive it.
  Rim(const System& system, const Orders& orders, bool transposed = false);

  /// What the arriving wave adds to an array of loads, and its g.
  void add_arriving(MutableView load) const;
  const Vector& arriving() const { return arriving_; }

  /// Takes a residual on the rim to the correction of the solution `so_far`. Returns all of c, for
  /// one face after the other.
  Vector close(MutableView on_rim, const View& so_far, const Vector& given) const;

 private:
  const Indices& nodes_;
  Indices left_;   ///< places on the rim
  Indices right_;  ///< their copies
  Indices kept_;   ///< all but those
  Complex phase_;
  Matrix readings_;  ///< F, on the rim
  Vector arriving_;
  Vector arriving_load_;
  Lu factors_;
};

}  // namespace lipscat::detail::elements
