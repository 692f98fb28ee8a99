#include <algorithm>
#include <utility>

#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

struct Line {
  std::size_t number;
  std::string_view text;
  bool is_comment = false;
};

/// A # outside quotes starts a comment, unless it starts a spreadsheet's error value such as #N/A.
std::string_view without_comment(std::string_view line) {
  std::size_t start = 0;
  for (bool quoted = false; start < line.size() && (quoted || line[start] != '#'); ++start) {
    quoted = quoted != (line[start] == '"');
  }
  const std::string_view word = line.substr(start, line.find_first_of(" \t,;\"", start) - start);
  const bool is_error =
      word.ends_with('!') || word.ends_with('?') || word == "#N/A" || word == "#NV";
  return is_error ? line : line.substr(0, start);
}

/// The lines that hold more than separators. A whole line of comment comes without its mark.
std::vector<Line> content_lines(std::string_view text) {
  const auto is_blank = [](std::string_view s) {
    return s.find_first_not_of(" \t,;\"#%") == std::string_view::npos;
  };
  std::vector<Line> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (is_blank(line)) continue;
    const std::string_view content = without_comment(line);
    if (is_blank(content) || trim(content).starts_with('%')) {
      lines.push_back({number, line.substr(line.find_first_not_of(" \t#%")), true});
    } else {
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

/// Whether the cells from `first` on count up from 0 or 1, as labels that a program made do.
bool counts_up(const std::vector<std::string>& cells, std::size_t first) {
  if (cells.size() <= first || (cells[first] != "0" && cells[first] != "1")) return false;
  const std::size_t start = cells[first] == "0" ? 0 : 1;
  for (std::size_t i = first; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(start + i - first)) return false;
  }
  return true;
}

/// A heading's cells in lower case, without their units. A comment need not use the data's
/// separator.
std::vector<std::string> names_in(const Line& line, char separator) {
  std::vector<std::string> names = split(line.text, separator);
  if (line.is_comment && (names.size() == 1 || separator == ' ')) {
    std::string blanks(line.text);
    std::replace_if(
        blanks.begin(), blanks.end(), [](char c) { return c == ',' || c == ';'; }, ' ');
    names = split(blanks, ' ');
  }
  std::erase_if(names, [](const std::string& name) { return name.find_first_of("([") == 0; });
  for (std::string& name : names) {
    name = name.substr(0, name.find_first_of(" _([/"));
    for (char& c : name) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return names;
}

/// The places of the wanted names among a header's; none if one is missing.
std::vector<std::size_t> find_columns(const std::vector<std::string>& names,
                                      std::initializer_list<std::string_view> wanted) {
  std::vector<std::size_t> columns;
  for (const std::string_view name : wanted) {
    if (std::count(names.begin(), names.end(), name) != 1) return {};
    columns.push_back(std::find(names.begin(), names.end(), name) - names.begin());
  }
  return columns;
}

/// What the lines above the data say about the columns.
struct Layout {
  std::vector<std::string> names;  ///< after any labels
  bool has_labels = false;
  std::vector<std::size_t> chosen;  ///< the wanted columns among those names, if all are there
};

Layout find_layout(std::span<const Line> above, std::span<const Line> data, char separator,
                   std::initializer_list<std::string_view> wanted) {
  constexpr std::size_t rows_to_look_at = 50;
  const std::size_t width = split(data.back().text, separator).size();
  std::vector<std::string> first_cells;
  bool are_texts = true;  // in quotes while the others are not, or no numbers at all
  for (const Line& line : data.first(std::min(rows_to_look_at, data.size()))) {
    const std::vector<std::string> cells = split(line.text, separator);
    first_cells.push_back(cells.empty() ? "" : cells[0]);
    const std::string_view text = trim(line.text);
    are_texts = are_texts && ((text.starts_with('"') && !text.ends_with('"')) ||
                              !parse_cell(first_cells.back()));
  }
  const bool are_labels = are_texts || (first_cells.size() > 1 && counts_up(first_cells, 0));

  Layout layout;
  const Line* doubtful = nullptr;
  for (const Line& line : above) {
    Layout own = {names_in(line, separator), false, {}};
    if (own.names.empty()) continue;
    // pandas leaves the labels' name empty, and R leaves it out.
    const bool unnamed = own.names[0].empty() || own.names[0] == "unnamed:";
    own.has_labels =
        !line.is_comment && (unnamed ? own.names.size() == width
                                     : own.names.size() + 1 == width && are_labels && width > 2);
    if (own.has_labels && unnamed) own.names.erase(own.names.begin());
    own.chosen = find_columns(own.names, wanted);
    const bool fits = own.has_labels || own.names.size() == width ||
                      (!line.is_comment && separator != ' ' &&
                       own.names.size() > std::max<std::size_t>(width, 1));
    if (!fits && !std::is_sorted(own.chosen.begin(), own.chosen.end())) doubtful = &line;
    // A line of units may follow the names.
    if (fits && (layout.chosen.empty() || !own.chosen.empty()) &&
        (layout.names.empty() || !own.names[0].empty())) {
      own.has_labels = own.has_labels || layout.has_labels;
      layout = std::move(own);
    }
  }
  if (doubtful != nullptr && layout.chosen.empty()) {
    refuse("line {} names the columns in another order, but is no header of {} names; give it one",
           doubtful->number, width);
  }
  return layout;
}

}  // namespace

Table parse_table(std::string_view bytes, std::initializer_list<std::string_view> wanted) {
  const std::string text = decode_text(bytes);
  const std::vector<Line> lines = content_lines(text);
  const auto last =
      std::find_if(lines.rbegin(), lines.rend(), [](const Line& line) { return !line.is_comment; });
  if (last == lines.rend()) refuse("it has no numbers");
  const char separator = find_separator(last->text);
  const std::size_t last_width = split(last->text, separator).size();
  const auto start = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
    if (line.is_comment) return false;
    const std::vector<std::string> cells = split(line.text, separator);
    const bool numbers_columns = cells.size() > 1 && cells[0].empty() && counts_up(cells, 1);
    return !numbers_columns && !is_heading(cells, last_width);
  });
  std::vector<Line> data;
  std::copy_if(start, lines.end(), std::back_inserter(data),
               [](const Line& line) { return !line.is_comment; });
  if (data.empty()) refuse("it has no numbers");
  const Layout layout = find_layout({lines.begin(), start}, data, separator, wanted);

  Table table;
  table.names = layout.names;
  table.has_empty_last_column = separator != ' ' && separator != '\t';
  std::array<std::size_t, 2> marks = {0, 0};  // lines with a decimal point and a decimal comma
  for (const Line& line : data) {
    std::vector<std::string> cells = split(line.text, separator);
    table.has_empty_last_column =
        table.has_empty_last_column && trim(line.text).ends_with(separator);
    if (layout.has_labels && !cells.empty()) cells.erase(cells.begin());
    if (!layout.chosen.empty()) {
      const std::vector<std::string> all = std::exchange(cells, {});
      for (const std::size_t column : layout.chosen) {
        cells.push_back(column < all.size() ? all[column] : "");
      }
    }
    if (table.rows++ == 0) table.columns = cells.size();
    check_map_shape(table.rows, table.columns);
    if (cells.size() != table.columns) {
      refuse("line {} has {} values, but the rows above it have {}", line.number, cells.size(),
             table.columns);
    }
    for (const std::string& cell : cells) {
      const auto value = parse_cell(cell);
      if (!value) {
        refuse("line {} has {} where a finite number is expected", line.number, quote(cell));
      }
      table.values.push_back(*value);
      if (cell.find('.') != std::string::npos) marks[0] = line.number;
      if (cell.find(',') != std::string::npos) marks[1] = line.number;
    }
  }
  if (marks[0] != 0 && marks[1] != 0) {
    refuse(
        "line {} has a decimal point and line {} a decimal comma, so one may mark thousands; use "
        "one decimal mark and no other",
        marks[0], marks[1]);
  }
  return table;
}

}  // namespace lipscat::tools
