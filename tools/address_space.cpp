// OpenBLAS allocates a buffer for each core when it is loaded, before `main`, and retries for ever
// if that fails. This runs before any library starts, and refuses instead. Nothing is initialised
// yet, so it uses system calls alone.
#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "numerics/workspace.hpp"

#ifdef __GLIBC__
namespace {

void require_address_space(int /*count*/, char** /*arguments*/, char** environment) {
  constexpr std::size_t buffer_megabytes = 140;
  constexpr std::string_view setting = "OMP_NUM_THREADS=";
  constexpr std::string_view message =
      "lipscat: error: the address space is too limited for BLAS to start; raise ulimit -v and "
      "ulimit -d, or set OMP_NUM_THREADS=1\n";
  long threads = sysconf(_SC_NPROCESSORS_CONF);
  for (; *environment != nullptr; ++environment) {
    if (!std::string_view(*environment).starts_with(setting)) continue;
    const long asked = std::strtol(*environment + setting.size(), nullptr, 10);
    if (asked > 0) threads = std::min(threads, asked);
  }
  if (lipscat::detail::has_address_space(threads * buffer_megabytes)) return;
  _exit(write(STDERR_FILENO, message.data(), message.size()) > 0 ? 3 : 1);
}

[[gnu::used, gnu::section(".preinit_array")]] const auto before_libraries = &require_address_space;

}  // namespace
#endif
