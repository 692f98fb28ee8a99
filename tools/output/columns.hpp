// Tables for reading.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace lipscat::tools {

using Cells = std::vector<std::string>;

/// Right-aligns the columns of a heading and the first rows of `count`.
std::string table(Cells heading, std::size_t count, const std::function<Cells(std::size_t)>& row,
                  std::size_t most_rows = 40);

}  // namespace lipscat::tools
