#include "output/columns.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lipscat::tools {
namespace {

std::size_t columns_taken(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; });
}

}  // namespace

std::string table(Cells heading, std::size_t count, const std::function<Cells(std::size_t)>& row,
                  std::size_t most_rows) {
  if (count == 0) return "";
  std::vector<Cells> rows = {std::move(heading)};
  for (std::size_t i = 0; i < std::min(count, most_rows); ++i) rows.push_back(row(i));
  std::vector<std::size_t> widths(rows[0].size());
  for (const Cells& cells : rows) {
    for (std::size_t c = 0; c < cells.size(); ++c) {
      widths[c] = std::max(widths[c], columns_taken(cells[c]));
    }
  }
  std::string text;
  for (const Cells& cells : rows) {
    for (std::size_t c = 0; c < cells.size(); ++c) {
      text.append(widths[c] - columns_taken(cells[c]) + 2, ' ') += cells[c];
    }
    text += '\n';
  }
  if (count > most_rows) {
    text += fmt::format("  and {} more; --json and --output give all\n", count - most_rows);
  }
  return text + '\n';
}

}  // namespace lipscat::tools
