#include "input/sheet.hpp"

#include <algorithm>

#include "input/text.hpp"

namespace lipscat::tools {
namespace {

using Line = Sheet::Line;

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

/// Whether a line above the data is a title, a header or a row of units. One that may be data with
/// a slip is not.
bool is_heading(const std::vector<std::string>& cells, std::size_t columns) {
  const auto named =
      std::find_if(cells.begin(), cells.end(), [](const std::string& c) { return !c.empty(); });
  if (named == cells.end()) return true;
  const bool starts_as_number = is_meant_as_number(*named);
  if (count_numbers(cells) == 0) return !starts_as_number || cells.size() != columns;
  // A number without a dimension has the unit 1.
  const auto is_unit = [](const std::string& cell) {
    return cell == "1" || !is_meant_as_number(cell);
  };
  if (std::all_of(cells.begin(), cells.end(), is_unit) &&
      std::any_of(cells.begin(), cells.end(), [](const std::string& cell) {
        return has_any(words_in(cell), {"m", "mm", "um", "µm", "μm", "nm", "micron", "microns"});
      })) {
    return true;
  }
  return !starts_as_number && cells.size() != columns;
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

/// A heading's cells. A comment need not use the data's separator, and between blanks a unit in
/// brackets belongs to the name before it.
std::vector<std::string> headings_in(const Line& line, char separator) {
  std::vector<std::string> cells = split(line.text, separator);
  if (line.is_comment && (cells.size() == 1 || separator == ' ')) {
    std::string blanks(line.text);
    std::replace_if(
        blanks.begin(), blanks.end(), [](char c) { return c == ',' || c == ';'; }, ' ');
    cells = split(blanks, ' ');
    separator = ' ';
  }
  const auto is_unit = [](const std::string& cell) { return cell.find_first_of("([") == 0; };
  if (separator != ' ' || cells.empty() || is_unit(cells[0])) return cells;
  std::vector<std::string> headings;
  for (const std::string& cell : cells) {
    if (is_unit(cell)) {
      headings.back() += " " + cell;
    } else {
      headings.push_back(cell);
    }
  }
  return headings;
}

/// Whether the first cells of the rows are names, or count up.
bool start_with_labels(std::span<const Line> rows, char separator) {
  constexpr std::size_t rows_to_look_at = 50;
  std::vector<std::string> first_cells;
  bool are_texts = true;  // in quotes while the others are not, or no numbers at all
  for (const Line& line : rows.first(std::min(rows_to_look_at, rows.size()))) {
    const std::vector<std::string> cells = split(line.text, separator);
    first_cells.push_back(cells.empty() ? "" : cells[0]);
    const std::string_view text = trim(line.text);
    are_texts = are_texts && ((text.starts_with('"') && !text.ends_with('"')) ||
                              !parse_cell(first_cells.back()));
  }
  return are_texts || (first_cells.size() > 1 && counts_up(first_cells, 0));
}

}  // namespace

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

bool is_meant_as_number(std::string_view cell) {
  cell.remove_prefix(std::min(cell.find_first_not_of("+-.,("), cell.size()));
  const std::string word = lower_case(cell);
  return word.find_first_of("0123456789#") == 0 || word == "nan" || word == "inf";
}

Sheet::Sheet(std::string_view bytes, const Recognizer& recognize) : text_(decode_text(bytes)) {
  const std::vector<Line> lines = content_lines(text_);
  const auto last =
      std::find_if(lines.rbegin(), lines.rend(), [](const Line& line) { return !line.is_comment; });
  if (last == lines.rend()) refuse("it has no numbers");
  separator_ = find_separator(last->text);
  const std::size_t last_width = split(last->text, separator_).size();
  const auto start = std::find_if(lines.begin(), lines.end(), [&](const Line& line) {
    if (line.is_comment) return false;
    const std::vector<std::string> cells = split(line.text, separator_);
    const bool numbers_columns = cells.size() > 1 && cells[0].empty() && counts_up(cells, 1);
    return !numbers_columns && !is_heading(cells, last_width);
  });
  std::copy_if(start, lines.end(), std::back_inserter(rows_),
               [](const Line& line) { return !line.is_comment; });
  if (rows_.empty()) refuse("it has no numbers");
  find_header({lines.begin(), start}, recognize);
}

// The header is the last line above the data that fits them. One that is recognized yields only to
// another such line, and what follows it are its units.
void Sheet::find_header(std::span<const Line> above, const Recognizer& recognize) {
  const std::vector<std::string> last = split(rows_.back().text, separator_);
  const std::size_t width = last.size();
  const auto before_remarks = static_cast<std::size_t>(
      std::find_if_not(last.begin(), last.end(), is_meant_as_number) - last.begin());
  const bool are_labels = start_with_labels(rows_, separator_);
  for (const Line& line : above) {
    std::vector<std::string> own = headings_in(line, separator_);
    if (own.empty()) continue;
    // pandas leaves the labels' name empty, and R leaves it out.
    const bool unnamed = own[0].empty() || own[0].starts_with("Unnamed:");
    const bool labelled =
        !line.is_comment && width > 1 &&
        (unnamed ? own.size() == width : own.size() + 1 == width && are_labels && width > 2);
    if (labelled && unnamed) own.erase(own.begin());
    const std::vector<std::size_t> known = recognize(own);
    const bool names_the_numbers = !known.empty() && known.size() == before_remarks &&
                                   *std::max_element(known.begin(), known.end()) < known.size();
    const bool fits = labelled || own.size() == width || names_the_numbers ||
                      (!line.is_comment && separator_ != ' ' &&
                       (own.size() > std::max<std::size_t>(width, 1) ||
                        (!known.empty() && before_remarks < width)));
    const bool are_units = own[0].find_first_of("([") == 0;
    if (!recognized_.empty() && known.empty()) {
      if (line.is_comment || labelled != has_labels_) continue;
      for (std::size_t k = 0; k < std::min(own.size(), headings_.size()); ++k) {
        headings_[k] += " (" + own[k] + ")";
      }
    } else if (fits && (headings_.empty() || !(own[0].empty() || are_units))) {
      has_labels_ = has_labels_ || labelled;
      headings_ = std::move(own);
      recognized_ = known;
    } else if (!std::is_sorted(known.begin(), known.end())) {
      doubtful_line_ = line.number;
    }
  }
  if (!recognized_.empty()) doubtful_line_ = 0;
}

std::vector<std::string> Sheet::cells(const Line& row) const {
  std::vector<std::string> cells = split(row.text, separator_);
  if (has_labels_ && !cells.empty()) cells.erase(cells.begin());
  return cells;
}

bool Sheet::ends_in_separator(const Line& row) const {
  return separator_ != ' ' && separator_ != '\t' && trim(row.text).ends_with(separator_);
}

Complex Sheet::number(const std::string& cell, const Line& row) {
  const std::optional<Complex> value = parse_cell(cell);
  if (!value) refuse("line {} has {} where a finite number is expected", row.number, quote(cell));
  if (cell.find('.') != std::string::npos) marks_[0] = row.number;
  if (cell.find(',') != std::string::npos) marks_[1] = row.number;
  if (marks_[0] != 0 && marks_[1] != 0) {
    refuse(
        "line {} has a decimal point and line {} a decimal comma, so one may mark thousands; use "
        "one decimal mark and no other",
        marks_[0], marks_[1]);
  }
  return *value;
}

}  // namespace lipscat::tools
