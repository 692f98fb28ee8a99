// The Green function G(r) = (i/4) H₀⁽¹⁾(κr) for one complex wavenumber.
#pragma once

#include <lipscat/geometry.hpp>
#include <span>

#include "numerics/simd.hpp"

namespace lipscat::detail {

/// Whether waves die out within a few wavelengths, so that they need resolving only where they
/// start.
inline bool is_damped(Complex wavenumber) {
  return wavenumber.imag() > 0.3 * std::abs(wavenumber.real());
}

/// Each as its real and imaginary part.
struct GreenValues {
  std::array<Lanes, 2> value;
  std::array<Lanes, 2> mild_slope;  ///< G'(r)/r + 1/2πr², whose singularity is only logarithmic
};

/// Fits three polynomial forms along the wavenumber's ray when it is built, which takes some tens
/// of microseconds. The error is a few ulps plus the effect of rounding κr, relative to what the
/// function would be without its decay.
class Green {
 public:
  /// The argument must lie from -π/4 to π. Below the real axis, G grows with the distance.
  explicit Green(Complex wavenumber);

  Complex wavenumber() const { return wavenumber_; }

  /// For positive r².
  void evaluate(const Lanes& squared_distances, GreenValues& values) const;

  /// The same with G'(r)/r itself for the slope. Both keep their relative accuracy as they decay.
  void evaluate_whole(const Lanes& squared_distances, GreenValues& values) const;

  static constexpr int series_terms = 13;
  static constexpr int fitted_terms = 18;
  using Series = std::array<std::array<Complex, series_terms>, 4>;
  using Fit = std::array<std::array<Complex, fitted_terms>, 2>;

 private:
  Complex wavenumber_;
  Series series_;  ///< in |κr|²: the regular and the logarithmic part of each function
  Fit middle_;     ///< in log |κr|
  Fit large_;      ///< in 1/|κr|
};

/// G and G' at any positive distances, however far they have decayed. `slopes` may be empty.
void green_values(Complex wavenumber, std::span<const double> distances, std::span<Complex> values,
                  std::span<Complex> slopes);

/// (i/4) H₀(z) and (i/4) H₁(z), to full relative accuracy however far they have decayed. z has the
/// range of a wavenumber.
std::pair<Complex, Complex> first_hankels(Complex z);

}  // namespace lipscat::detail
