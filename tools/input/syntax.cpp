#include "input/syntax.hpp"

#include <algorithm>

namespace lipscat::tools {
namespace {

/// toml++ recurses on the dots of a key without a limit of its own.
constexpr int most_dots_in_a_key = 100;

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

/// Walks a file before toml++ does, to refuse what that would explain badly or not survive. In
/// version 3.3, its test for white space is undefined on most letters beyond ASCII, and it applies
/// that test outside strings and comments, and after a backslash.
class Screen {
 public:
  Screen(std::string_view text, const fs::path& path) : text_(text), rest_(text), path_(path) {}

  void run() {
    for (int dots = 0; !rest_.empty();) {
      const char c = rest_[0];
      if (!is_ascii(c)) refuse_letter();
      if (c == '\n' || c == '=' || c == ',') dots = 0;
      if (c == '.' && ++dots > most_dots_in_a_key) fail("a key is nested too deeply");
      if (c == '"' || c == '\'') {
        skip_string(c);
      } else {
        skip(c == '#' ? rest_.find('\n') : 1);
      }
    }
  }

 private:
  void skip(std::size_t count) { rest_.remove_prefix(std::min(count, rest_.size())); }

  [[noreturn]] void fail(std::string_view reason) const {
    refuse("{}:{}: {}", path_.string(), 1 + std::count(text_.data(), rest_.data(), '\n'), reason);
  }

  [[noreturn]] void refuse_letter() const {
    const auto* end = std::find_if(rest_.begin(), rest_.end(), is_ascii);
    const bool is_quote = rest_.size() > 2 && rest_.starts_with("\xE2\x80") &&
                          (rest_[2] & 0xF8) == 0x98;  // U+2018 to U+201F
    fail(fmt::format(
        "{} cannot stand here; {}", quote({rest_.begin(), end}),
        is_quote ? "use straight quotes" : "keys and numbers are ASCII, without units"));
  }

  void skip_string(char mark) {
    const std::string triple(3, mark);
    const bool multiline = rest_.starts_with(triple);
    const std::string_view closing = std::string_view(triple).substr(0, multiline ? 3 : 1);
    skip(closing.size());
    while (!rest_.empty() && !rest_.starts_with(closing)) {
      if (rest_[0] == '\n' && !multiline) fail("a quote is not closed; use \"\"\" to span lines");
      mark == '"' && rest_[0] == '\\' ? skip_escape() : skip(1);
    }
    // Up to two more marks still belong to a string of several lines.
    skip(multiline ? std::min<std::size_t>(rest_.find_first_not_of(mark), 5) : 1);
  }

  void skip_escape() {
    skip(1);
    const std::size_t blanks = rest_.find_first_not_of(" \t\n");
    if (blanks == std::string_view::npos) return;
    if (blanks > 0) {
      skip(blanks);
      if (!is_ascii(rest_[0])) refuse_letter();
      return;
    }
    const bool is_code = (rest_[0] == 'u' || rest_[0] == 'U') &&
                         rest_.find_first_not_of("0123456789abcdefABCDEF", 1) > 4;
    if (!is_code && std::string_view("btnfr\"\\").find(rest_[0]) == std::string_view::npos) {
      fail(backslash_advice);
    }
    skip(1);
  }

  std::string_view text_;
  std::string_view rest_;
  const fs::path& path_;
};

}  // namespace

toml::table parse_toml(std::string_view bytes, const fs::path& path) {
  const std::string text = blame(path.string(), [&] { return decode_text(bytes); });
  Screen(text, path).run();
  try {
    return toml::parse(text, path.string());
  } catch (const toml::parse_error& error) {
    refuse("{}:{}: {}", path.string(), error.source().begin.line, error.description());
  }
}

}  // namespace lipscat::tools
