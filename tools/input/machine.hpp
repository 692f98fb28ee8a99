// What this process may use of the machine. The library cannot know, since it reads no files.
#pragma once

#include <filesystem>
#include <lipscat/options.hpp>

namespace lipscat::tools {

namespace fs = std::filesystem;

/// The tightest limits of this process's Linux control groups, as containers and batch systems set
/// them: in bytes, and in cores. `root` is that of the file system.
std::optional<std::size_t> control_group_memory(const fs::path& root = "/");
std::optional<double> control_group_cores(const fs::path& root = "/");

/// The processes of a job that run on this machine.
struct Neighbours {
  int processes = 1;
  int on_these_cores = 1;  ///< those that may run on any of this one's cores
};

/// Sets the memory limit and the threads, unless the user has, to this process's share.
void share_machine(Options& options, Neighbours neighbours, const fs::path& root = "/");

/// The most memory that this process has held so far, in bytes, as the system measured it.
std::size_t peak_memory();

}  // namespace lipscat::tools
