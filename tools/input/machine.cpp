#include "input/machine.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "api/options.hpp"

namespace lipscat::tools {
namespace {

/// The cores that a launcher has left to this process.
long allowed_cores() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return sysconf(_SC_NPROCESSORS_ONLN);
}

}  // namespace

std::optional<std::size_t> control_group_memory(const fs::path& root) {
  std::optional<std::size_t> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is "number:controllers:path". Version 2 names no controllers.
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::/");
    if (!unified && line.find(":memory:/") == std::string::npos) continue;
    const fs::path top = root / (unified ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    for (fs::path group = line.substr(line.find('/'));; group = group.parent_path()) {
      std::ifstream file(top / group.relative_path() /
                         (unified ? "memory.max" : "memory.limit_in_bytes"));
      if (std::size_t limit = 0; file >> limit) {
        tightest = std::min(tightest.value_or(limit), limit);
      }
      if (!group.has_relative_path()) break;
    }
  }
  return tightest;
}

void share_machine(Options& options, int processes) {
  if (!options.max_memory) {
    const std::size_t physical = detail::physical_memory();
    options.max_memory = std::min(physical, control_group_memory().value_or(physical)) / processes;
  }
  if (processes > 1 && !options.threads && std::getenv("OMP_NUM_THREADS") == nullptr) {
    options.threads = static_cast<int>(
        std::clamp(sysconf(_SC_NPROCESSORS_ONLN) / processes, 1L, allowed_cores()));
  }
}

}  // namespace lipscat::tools
