// Builds error messages and reads numbers, whatever the host's locale.
#pragma once

#include <charconv>
#include <lipscat/error.hpp>
#include <lipscat/geometry.hpp>
#include <locale>
#include <sstream>

namespace lipscat::detail {

inline std::ostream& operator<<(std::ostream& stream, Point point) {
  return stream << '(' << point.x << ", " << point.y << ')';
}

template <typename... Pieces>
std::string text(const Pieces&... pieces) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  (stream << ... << pieces);
  return stream.str();
}

/// Throws `InvalidInput` with the pieces as its message unless `condition` holds.
template <typename... Pieces>
void require(bool condition, const Pieces&... pieces) {
  if (!condition) throw InvalidInput(text(pieces...));
}

/// Reads a number from the start of `text`, and returns it with the count of its characters.
inline std::optional<std::pair<double, std::size_t>> leading_number(std::string_view text) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc()) return {};
  return std::pair(value, end - text.data());
#else  // Apple's library has std::from_chars for integers alone
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  if (!(stream >> std::noskipws >> value)) return {};
  return std::pair(value, stream.eof() ? text.size() : static_cast<std::size_t>(stream.tellg()));
#endif
}

inline bool is_finite(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }
inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

}  // namespace lipscat::detail
