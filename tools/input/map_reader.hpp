// Reads a map as a problem file names it.
#pragma once

#include <lipscat/medium.hpp>

#include "input/data_files.hpp"

namespace lipscat::tools {

/// From a table such as { file = "index.mat", variable = "n" }. The rows come out from the bottom
/// up.
Samples parse_map(const Entry& entry, DataFiles& files);

/// Whether the text ends as the name of a map's file does.
bool names_a_map(std::string_view text);

}  // namespace lipscat::tools
