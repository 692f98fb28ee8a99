// What the operating system lets this process allocate. This header uses nothing that needs to be
// initialised, so that a program can ask before its libraries start.
#pragma once

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstddef>

namespace lipscat::detail {

inline std::size_t physical_memory() { return sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE); }

/// The address space for one thread: OpenBLAS's buffer, the allocator's arena and a stack.
inline constexpr std::size_t megabytes_per_thread = 220;

/// Whether `ulimit -v` and `ulimit -d` leave room for this much more. OpenBLAS retries a failed
/// allocation for ever, so one must ask first.
inline bool has_address_space(std::size_t megabytes) {
  const auto is_limited = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) return true;
  const std::size_t bytes = megabytes * 1'000'000;
  void* trial = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return trial != MAP_FAILED && munmap(trial, bytes) == 0;
}

}  // namespace lipscat::detail
