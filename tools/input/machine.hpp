// What this process may use of the machine. The library cannot know, since it reads no files.
#pragma once

#include <lipscat/options.hpp>

#include "input/text.hpp"

namespace lipscat::tools {

/// The tightest memory limit of this process's Linux control groups, as containers and batch
/// systems set them. `root` is that of the file system.
std::optional<std::size_t> control_group_memory(const fs::path& root = "/");

/// Sets the memory limit and the threads, unless the user has, to an equal share for each of that
/// many processes.
void share_machine(Options& options, int processes);

}  // namespace lipscat::tools
