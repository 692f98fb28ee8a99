// Checks on a solver's input.
#pragma once

#include <lipscat/options.hpp>

namespace lipscat::detail {

inline constexpr double tightest_tolerance = 1e-12;
inline constexpr double loosest_tolerance = 1e-2;

/// Throws `InvalidInput` for an option that is out of its range, or an order that is not compiled
/// in.
void validate(const Options& options);

/// In bytes.
double memory_limit(const Options& options);

}  // namespace lipscat::detail
