// The modes of a stack: the fields f(t) exp(iβs) that need no source and fade into both
// half-spaces. They are the zeros of the Wronskian of the two outgoing solutions, and the poles of
// Sommerfeld's integrals. Two of them are orthogonal under ∫ a f g dt, with a loss or without.
#pragma once

#include <mutex>

#include "medium/stack.hpp"

namespace lipscat::detail {

struct StackMode {
  LayeredWave wave;  ///< toward rising s, and scaled as `GuidedMode` says
  Complex norm;      ///< ∫ a f² dt
  double power = 0;  ///< at s = 0

  /// By how much rounding β may change the mode, relative to itself. That grows toward the cut-off.
  double uncertainty = 0;

  /// The mode is size × exp(iγ × depth) in the lower half-space or the upper, unless it is not
  /// there.
  struct Tail {
    double size;
    Complex gamma;
  };
  std::optional<Tail> tail(const Stack& stack, int end) const;

  /// The mode on its way toward rising s if the sign is 1, and otherwise on its way back.
  LayeredWave toward(double sign) const {
    LayeredWave own = wave;
    own.xi *= sign;
    return own;
  }
};

/// A stack that finds its modes when they are first needed. Any member may then throw
/// `InvalidInput`, if there are too many or one of them runs backward. All may be called from
/// several threads at once.
class Waveguide {
 public:
  /// A mode has |arg β| below this, so that it keeps a sixth of itself over its own wavelength. No
  /// branch cut of a half-space that `is_damped` lies within that angle.
  static constexpr double mode_angle = 0.28;

  /// Beyond the layers' own wavenumbers, poles are sought up to this angle.
  static constexpr double pole_angle = 0.65;

  explicit Waveguide(Stack stack) : stack_(std::move(stack)) {}

  const Stack& stack() const { return stack_; }

  /// The poles, by falling real part.
  const std::vector<Complex>& poles() const;

  /// By falling real part of β.
  const std::vector<StackMode>& modes() const;

  /// The largest wavenumber along the layers of any wave that outlives a wavelength.
  double fastest() const;

 private:
  Stack stack_;
  mutable std::mutex mutex_;
  mutable std::optional<std::vector<Complex>> poles_;
  mutable std::optional<std::vector<StackMode>> modes_;
};

}  // namespace lipscat::detail
