// Checks on a solver's input.
#pragma once

#include <unistd.h>

#include <lipscat/options.hpp>

namespace lipscat::detail {

inline constexpr double tightest_tolerance = 1e-12;
inline constexpr double loosest_tolerance = 1e-2;

/// Throws `InvalidInput` for an option that is out of its range, or an order that is not compiled
/// in.
void validate(const Options& options);

inline std::size_t physical_memory() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

/// In bytes.
double memory_limit(const Options& options);

/// Throws `MemoryLimit` if `ulimit -v` leaves no room for the threads' workspace. OpenBLAS would
/// retry that allocation for ever.
void require_workspace(int threads);

}  // namespace lipscat::detail
