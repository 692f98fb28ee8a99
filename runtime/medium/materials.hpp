// What the parts are made of, and checks on their values.
#pragma once

#include <lipscat/medium.hpp>
#include <optional>

namespace lipscat::detail {

/// The value of a coefficient that is one number.
inline std::optional<Complex> constant(const Coefficient& coefficient) {
  const auto* value = std::get_if<Complex>(&coefficient.form());
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

/// The first part whose coefficient a is not 1.
std::optional<std::size_t> first_part_with_a(const Medium& medium);

/// The first part whose contrast or coefficient a varies.
std::optional<std::size_t> first_varying_part(const Medium& medium);

/// Throws `InvalidInput`, with the part, if a contrast is infinite somewhere. Samples at fixed
/// places would only graze such a pole, and refinement would never end.
void require_no_poles(const Medium& medium);

}  // namespace lipscat::detail
