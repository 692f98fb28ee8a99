// Support for loops that the compiler vectorises.
#pragma once

#include <array>
#include <span>

// Compiles a function for several generations of x86-64 and picks one when the program loads.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && \
    !defined(__AVX2__) && !defined(__SANITIZE_THREAD__)
#define LIPSCAT_VECTORISED \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define LIPSCAT_VECTORISED
#endif

namespace lipscat::detail {

/// Points are processed this many at a time: enough independent work to hide the latency of
/// recurrences, and few enough to stay in registers.
inline constexpr int lanes = 32;

struct alignas(64) Lanes : std::array<double, lanes> {};

/// Zero times a value is zero only if that is finite. A sum of these needs no branch.
inline bool all_finite(std::span<const double> values) {
  constexpr std::size_t sums = 8;
  std::array<double, sums> zeros = {};
  std::size_t i = 0;
  for (; i + sums <= values.size(); i += sums) {
    for (std::size_t k = 0; k < sums; ++k) zeros[k] += 0 * values[i + k];
  }
  for (; i < values.size(); ++i) zeros[0] += 0 * values[i];
  return zeros == std::array<double, sums>{};
}

}  // namespace lipscat::detail
