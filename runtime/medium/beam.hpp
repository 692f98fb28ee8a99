// A beam, as the sum of its plane waves.
#pragma once

#include "medium/stack.hpp"

namespace lipscat::detail {

void evaluate_beam(const Beam& beam, Complex wavenumber, std::span<const Point> points,
                   Component component, std::span<Complex> values);

/// The bare field of a beam whose half-space is clear. Those of its waves that point away from the
/// stack never arrive, and are left out.
Sampled beam_on(const Stack& stack, const Beam& beam, std::span<const Place> places,
                double accuracy);

}  // namespace lipscat::detail
