// Integrals across a stack, and the powers that follow from them.
#pragma once

#include <lipscat/field.hpp>

#include "medium/stack.hpp"

namespace lipscat::detail {

/// A quadrature rule across the layers that are not walls.
struct CrossingRule {
  std::vector<Station> stations;
  std::vector<double> weights;
};

/// For fields whose wavenumber along the layers is at most `along`. Its panels shrink toward the
/// faces from which such fields fade, and are no longer than `longest`. With `order` points, they
/// integrate the product of two fields to about 10^-order.
CrossingRule crossing_rule(const Stack& stack, double from, double to, double along, int order,
                           double longest = HUGE_VAL);

/// ∫ weight(layer, f, f', g, g') dt over the layers that are not walls, for a form that is linear
/// in both waves, or else `conjugated` in the first. In each half-space, both must be outgoing. One
/// in which they do not fade is left out.
using WaveForm =
    std::function<Complex(const Layer&, std::array<Complex, 2>, std::array<Complex, 2>)>;
Complex integral_across(const Stack& stack, const LayeredWave& f, const LayeredWave& g,
                        bool conjugated, const WaveForm& form);

/// The power of a unit plane wave in a clear layer, through a unit width across its direction.
double intensity_in(const Stack& stack, const Layer& layer);

// These are the powers of a wave whose ξ is real, for each unit of length along the layers.

/// What its arriving or leaving part would carry across a half-space at size one, if that is clear.
double power_across(const Stack& stack, const LayeredWave& wave, int half_space);
double power_leaving(const Stack& stack, const LayeredWave& wave, int half_space);
double power_absorbed(const Stack& stack, const LayeredWave& wave);

PowerShares shares_of(const Stack& stack, Point direction);

}  // namespace lipscat::detail
