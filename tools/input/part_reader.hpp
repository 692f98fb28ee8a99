// Reads the [[medium]] tables of a problem file, and its background.
#pragma once

#include "input/data_files.hpp"
#include "input/part.hpp"

namespace lipscat::tools {

Part parse_part(const Entry& entry, DataFiles& files);

/// Its region means nothing.
Part parse_background(const Entry& entry, DataFiles& files);

}  // namespace lipscat::tools
