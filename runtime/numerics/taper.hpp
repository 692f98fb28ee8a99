// A smooth step from 1 down to 0, over z from 0 to 1. Its slope is proportional to
//
//   exp(β (√(1 - t²) - 1)),   t = 2z - 1,
//
// whose Fourier transform is about e^-β at all frequencies beyond 2β. That is nearly the best that
// a function of its width can do (Barnett, Magland and af Klinteberg, arXiv 1808.06736).
#pragma once

#include "numerics/legendre.hpp"

namespace lipscat::detail {

class Taper {
 public:
  explicit Taper(double sharpness) : sharpness_(sharpness), rule_(gauss_rule(points)) {
    whole_ = 2 * last_part(0.5);
  }

  double sharpness() const { return sharpness_; }

  /// It keeps its relative accuracy as it falls to 0.
  double at(double z) const {
    if (z <= 0 || z >= 1) return z <= 0 ? 1 : 0;
    return z < 0.5 ? 1 - last_part(z) / whole_ : last_part(1 - z) / whole_;
  }

  /// Its slope, without the sign.
  double steepness(double z) const {
    return z <= 0 || z >= 1 ? 0 : bump(2 * std::sqrt(z * (1 - z))) / whole_;
  }

 private:
  /// These integrate the slope to rounding, up to a sharpness of 40.
  static constexpr int points = 24;

  double bump(double root) const { return std::exp(sharpness_ * (root - 1)); }

  /// The integral of the bump from one end. With t = cos θ, it has no singularity there.
  double last_part(double width) const {
    const double angle = 2 * std::asin(std::sqrt(width));
    double sum = 0;
    for (int k = 0; k < points; ++k) {
      const double sine = std::sin(angle * (rule_.nodes[k] + 0.5));
      sum += rule_.weights[k] * bump(sine) * sine;
    }
    return sum * angle / 2;
  }

  double sharpness_;
  Quadrature rule_;
  double whole_ = 1;
};

}  // namespace lipscat::detail
