#include "input/syntax.hpp"

#include <algorithm>
#include <bit>

namespace lipscat::tools {
namespace {

/// toml++ recurses on the dots of a key without a limit of its own.
constexpr int most_dots_in_a_key = 100;

constexpr std::string_view digits = "0123456789";

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }
bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// Rewrites a file in ASCII, line for line: comments go, and strings get escapes. toml++ 3.3 has a
/// test for white space that is undefined on most other letters. On the way, this refuses the slips
/// that toml++ would explain badly.
class AsciiToml {
 public:
  AsciiToml(std::string_view text, const fs::path& path) : rest_(text), path_(path) {
    for (int dots = 0; !rest_.empty();) {
      const char c = rest_[0];
      if (!is_ascii(c)) refuse_letter();
      if (c == '\n' || c == '=' || c == ',') dots = 0;
      if (c == '.' && ++dots > most_dots_in_a_key) fail("a key is nested too deeply");
      if (c == '.' && !ascii_.empty() && is_one_of(ascii_.back(), " =[,+-") &&
          rest_.substr(1, 1).find_first_of(digits) == 0) {
        fail("a number needs a digit before its point, as in 0.5");
      }
      if (has_imaginary_number(rest_.substr(0, 2))) fail(complex_advice);
      if (c == '"' || c == '\'') {
        copy_string(c);
      } else if (c == '#') {
        take(rest_.find('\n'));
      } else {
        ascii_ += take(1);
      }
    }
  }

  const std::string& text() const { return ascii_; }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  [[noreturn]] void fail(std::string_view reason) const {
    refuse("{}:{}: {}", path_.string(), 1 + std::count(ascii_.begin(), ascii_.end(), '\n'), reason);
  }

  [[noreturn]] void refuse_letter() const {
    const std::string_view letters(rest_.begin(),
                                   std::find_if(rest_.begin(), rest_.end(), is_ascii));
    const bool is_quote = std::string_view("‘ ’ “ ” „").find(letters) != std::string_view::npos;
    fail(fmt::format(
        "{} cannot stand here; {}", quote(letters),
        is_quote ? "use straight quotes" : "keys and numbers are ASCII, without units"));
  }

  void copy_string(char mark) {
    const std::string delimiter(rest_.starts_with(std::string(3, mark)) ? 3 : 1, mark);
    const bool multiline = delimiter.size() > 1;
    ascii_.append(take(delimiter.size()).size(), '"');
    // Of four or five marks in a row, the last three close the string.
    while (!rest_.starts_with(delimiter) || (multiline && rest_.starts_with(delimiter + mark))) {
      if (rest_.empty() || (rest_[0] == '\n' && !multiline)) {
        fail(R"(a quote is not closed; text that spans lines needs """ at both ends)");
      }
      mark == '"' && rest_[0] == '\\' ? copy_escape() : copy_letter();
    }
    ascii_.append(take(delimiter.size()).size(), '"');
  }

  void copy_escape() {
    const bool is_code = (rest_.starts_with("\\u") || rest_.starts_with("\\U")) &&
                         rest_.find_first_not_of("0123456789abcdefABCDEF", 2) > 5;
    if (!is_code && rest_.substr(1, 1).find_first_of("btnfr\"\\ \t\n") != 0) fail(backslash_advice);
    ascii_ += take(2);
  }

  void copy_letter() {
    const auto first = static_cast<unsigned char>(rest_[0]);
    if (first == '"' || first == '\\') ascii_ += '\\';
    if (is_ascii(rest_[0])) {
      ascii_ += take(1);
      return;
    }
    const int length = std::countl_one(first);  // of its UTF-8 sequence
    std::uint32_t code = first & (0xFF >> length);
    for (const char byte : take(length).substr(1)) code = code << 6 | (byte & 0x3F);
    ascii_ += fmt::format("\\U{:08X}", code);
  }

  std::string_view rest_;
  const fs::path& path_;
  std::string ascii_;
};

}  // namespace

bool has_imaginary_number(std::string_view text) {
  return std::adjacent_find(text.begin(), text.end(), [](char a, char b) {
           return is_one_of(a, digits) && is_one_of(b, "ij");
         }) != text.end();
}

toml::table parse_toml(std::string_view bytes, const fs::path& path) {
  const std::string text = blame(path.string(), [&] { return decode_text(bytes); });
  try {
    return toml::parse(AsciiToml(text, path).text(), path.string());
  } catch (const toml::parse_error& error) {
    refuse("{}:{}: {}", path.string(), error.source().begin.line, error.description());
  }
}

}  // namespace lipscat::tools
