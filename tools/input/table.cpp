#include <algorithm>
#include <utility>

#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

struct Line {
  std::size_t number;
  std::string_view text;
};

/// A # starts a comment, unless it starts a spreadsheet's error value such as #DIV/0! or #N/A.
std::string_view without_comment(std::string_view line) {
  const std::size_t start = std::min(line.find('#'), line.size());
  const std::string_view word = line.substr(start, line.find_first_of(" \t,;\"", start) - start);
  const bool is_error =
      word.ends_with('!') || word.ends_with('?') || word == "#N/A" || word == "#NV";
  return is_error ? line : line.substr(0, start);
}

/// The lines that hold more than separators and are not comments.
std::vector<Line> content_lines(std::string_view text) {
  std::vector<Line> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const std::string_view content = without_comment(line);
    if (content.find_first_not_of(" \t,;\"") != std::string_view::npos &&
        !trim(content).starts_with('%')) {
      lines.push_back({number, content});
    }
  }
  return lines;
}

/// A blank as `separator` stands for any run of blanks, except around the sign in `1 + 2i`.
std::vector<std::string> split(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (char c : line) {
    if (separator == ' ' && c == '\t') c = ' ';
    if (c == '"') {
      quoted = !quoted;
    } else if (c != separator || quoted) {
      cells.back() += c;
    } else if (separator == ' ' && cells.size() > 1 &&
               (cells.back() == "+" || cells.back() == "-")) {
      cells[cells.size() - 2] += cells.back();
      cells.pop_back();
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<Complex> parse_cell(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  if (const auto real = parse_real(cell)) return *real;
  if (cell.starts_with('(') && cell.ends_with(')')) cell = cell.substr(1, cell.size() - 2);
  if (!cell.ends_with('i') && !cell.ends_with('j')) return {};
  cell.pop_back();
  if (const auto imaginary = parse_real(cell)) return Complex(0, *imaginary);
  for (std::size_t sign = cell.find_first_of("+-", 1); sign != std::string::npos;
       sign = cell.find_first_of("+-", sign + 1)) {
    const auto real = parse_real(trim(std::string_view(cell).substr(0, sign)));
    const auto imaginary = parse_real(trim(std::string_view(cell).substr(sign + 1)));
    if (real && imaginary) return Complex(*real, cell[sign] == '-' ? -*imaginary : *imaginary);
    if (real) break;
  }
  return {};
}

std::size_t count_numbers(const std::vector<std::string>& cells) {
  return std::count_if(cells.begin(), cells.end(),
                       [](const std::string& c) { return parse_cell(c).has_value(); });
}

/// The first separator that cuts the line into several numbers, or else the one that finds most.
char find_separator(std::string_view line) {
  char best = ',';
  std::size_t most = 0;
  for (const char separator : {';', '\t', ',', ' ', '|'}) {
    const std::vector<std::string> cells = split(line, separator);
    const std::size_t numbers = count_numbers(cells);
    if (numbers > 1 && numbers == cells.size()) return separator;
    if (cells.size() > 1 && numbers > most) std::tie(best, most) = std::pair(separator, numbers);
  }
  return best;
}

/// Whether a line above the data is a title or a header. One that may be data with a slip is not.
bool is_heading(const std::vector<std::string>& cells, std::size_t columns) {
  const auto named =
      std::find_if(cells.begin(), cells.end(), [](const std::string& c) { return !c.empty(); });
  if (named == cells.end()) return true;
  const bool starts_as_number = named->find_first_of("0123456789+-.(") == 0 || *named == "nan" ||
                                *named == "NaN" || *named == "inf" || *named == "Inf";
  return count_numbers(cells) == 0 ? !starts_as_number || cells.size() != columns
                                   : !starts_as_number && cells.size() != columns;
}

/// The places of the wanted names in a header, where a unit may follow each; none if one is
/// missing.
std::vector<std::size_t> find_columns(std::vector<std::string> header,
                                      std::initializer_list<std::string_view> wanted) {
  for (std::string& name : header) {
    name = name.substr(0, name.find_first_of(" _([/"));
    for (char& c : name) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  std::vector<std::size_t> columns;
  for (const std::string_view name : wanted) {
    if (std::count(header.begin(), header.end(), name) != 1) return {};
    columns.push_back(std::find(header.begin(), header.end(), name) - header.begin());
  }
  return columns;
}

}  // namespace

Samples parse_table(std::string_view bytes, std::initializer_list<std::string_view> wanted) {
  const std::string text = decode_text(bytes);
  const std::vector<Line> lines = content_lines(text);
  if (lines.empty()) refuse("it has no numbers");
  const char separator = find_separator(lines.back().text);
  const std::size_t last_width = split(lines.back().text, separator).size();

  Samples samples;
  std::vector<std::size_t> named;
  std::array<std::size_t, 2> marks = {0, 0};  // lines with a decimal point and a decimal comma
  for (const Line& line : lines) {
    std::vector<std::string> cells = split(line.text, separator);
    if (samples.rows == 0 && is_heading(cells, last_width)) {
      if (named.empty() && (separator != ' ' || cells.size() == last_width)) {
        named = find_columns(cells, wanted);
      }
      continue;
    }
    if (!named.empty()) {
      const std::vector<std::string> all = std::exchange(cells, {});
      for (const std::size_t column : named) {
        cells.push_back(column < all.size() ? all[column] : "");
      }
    }
    if (samples.rows++ == 0) samples.columns = cells.size();
    check_map_shape(samples.rows, samples.columns);
    if (cells.size() != samples.columns) {
      refuse("line {} has {} values, but the rows above it have {}", line.number, cells.size(),
             samples.columns);
    }
    for (const std::string& cell : cells) {
      const auto value = parse_cell(cell);
      if (!value) {
        refuse("line {} has {} where a finite number is expected", line.number, quote(cell));
      }
      samples.values.push_back(*value);
      if (cell.find('.') != std::string::npos) marks[0] = line.number;
      if (cell.find(',') != std::string::npos) marks[1] = line.number;
    }
  }
  if (samples.rows == 0) refuse("it has no numbers");
  if (marks[0] != 0 && marks[1] != 0) {
    refuse(
        "line {} has a decimal point and line {} a decimal comma, so one may mark thousands; use "
        "one decimal mark and no other",
        marks[0], marks[1]);
  }
  return samples;
}

}  // namespace lipscat::tools
