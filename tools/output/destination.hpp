// Files that appear whole or not at all.
#pragma once

#include <functional>
#include <span>

#include "input/text.hpp"

namespace lipscat::tools {

/// Throws `InvalidInput` unless the file could be written, and is none of `inputs`.
void check_destination(const fs::path& path, std::span<const fs::path> inputs);

/// The extension in lower case, with its dot. Throws `InvalidInput` unless it is one of `known`.
std::string known_extension(const fs::path& path, std::initializer_list<std::string_view> known);

/// Has a temporary file written beside `path`, and renames it once it is complete and on the disk.
void replace_file(const fs::path& path, const std::function<void(const fs::path&)>& write);

/// The same through a stream.
void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write);

}  // namespace lipscat::tools
