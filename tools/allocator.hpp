// Tuning of the allocator, which is a program's business and not the library's.
#pragma once

#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace lipscat::tools {

/// By default glibc returns each large matrix to the system, and faults in the next one page by
/// page.
inline void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

/// Faulting in the heap takes up to a fifth of a small solve, unless its pages are huge. Many
/// systems give those only on request, and a request covers only what the heap already spans. So it
/// is first grown, which takes no memory, but would count against a ulimit.
inline void ask_for_huge_pages() {
#ifdef __GLIBC__
  constexpr int span = 240 << 20;  // just under what `keep_freed_memory` keeps
  constexpr std::size_t more_than_is_free = 4 << 20;
  constexpr int usual_padding = 128 << 10;
  for (const auto kind : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit = {};
    if (getrlimit(kind, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY) return;
  }
  auto* const start = static_cast<char*>(sbrk(0));
  mallopt(M_TOP_PAD, span);
  ::operator delete(::operator new(more_than_is_free, std::nothrow));
  mallopt(M_TOP_PAD, usual_padding);
  madvise(start, static_cast<char*>(sbrk(0)) - start, MADV_HUGEPAGE);
#endif
}

inline void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace lipscat::tools
