// The field of a resonance's modes. Beside a pole κ₀, the response is u r/(κ - κ₀) and a smooth
// rest. The difference of two solves on opposite sides, at a distance δ, is the mode u to a
// relative δ². Its error is measured against a second pair, which is nearer and has finer meshes.
#pragma once

#include "spectra/search.hpp"

namespace lipscat::detail {

ModeField field_of(const FoundResonance& found, std::span<const Point> points, double tolerance);

}  // namespace lipscat::detail
