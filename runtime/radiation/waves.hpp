// Cylindrical waves, in which fields are expanded about a box's centre.
//
// Terms 2n and 2n + 1 are √ε_n Z_n(κr) cos nθ and √ε_n Z_n(κr) sin nθ, with ε₀ = 1 and ε_n = 2.
// Regular waves have Z_n = J_n/σ_n and are real if κ is; outgoing ones have Z_n = (i/4) H_n σ_n.
// Graf's theorem then reads G(x, y) = Σ outgoing(x) · regular(y) for |x| > |y|.
#pragma once

#include "numerics/bessel.hpp"
#include "numerics/dense.hpp"
#include "numerics/green.hpp"

namespace lipscat::detail {

enum class WaveKind { regular, outgoing };

constexpr int term_count(int order) { return 2 * order + 2; }

class Waves {
 public:
  /// Scaled for a box of side `size`. Any order up to `max_order` may be used.
  Waves(Complex wavenumber, double size, int max_order);

  /// Entry (i, k) is regular term k at point i.
  Matrix regular(std::span<const Point> points, int order) const;

  /// Sets terms[2k] and terms[2k + 1] to the real and imaginary part of outgoing term k.
  /// `green` has the same wavenumber.
  void outgoing(const Green& green, const Lanes& x, const Lanes& y, int order, Lanes* terms) const;

  /// Entry (i, k) is outgoing term k at point i.
  Matrix outgoing(const Green& green, std::span<const Point> points, int order) const;

  /// Entry (i, k) is the far field of outgoing term k at angle i, times √(8πκ) exp(-iπ/4).
  Matrix far_field(std::span<const double> angles, int order) const;

  /// D such that ∂ term_k = Σ D(k, l) term_l, where l goes one order higher than k.
  Matrix derivative(WaveKind kind, int axis, int order) const;

  /// T such that term_k(offset + y) = Σ T(k, l) regular_l(y), the latter being those of `inner`.
  Matrix translation(WaveKind kind, int order, Point offset, const Waves& inner,
                     int inner_order) const;

 private:
  /// The binary exponent by which the terms of order n are scaled.
  int exponent(WaveKind kind, int n) const {
    return kind == WaveKind::outgoing ? scale_.exponent(n) : -scale_.exponent(n);
  }

  Complex wavenumber_;
  BesselScale scale_;
};

}  // namespace lipscat::detail
