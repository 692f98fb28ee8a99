// Builds error messages, whatever the host's locale.
#pragma once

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

inline bool is_finite(Point point) { return std::isfinite(point.x) && std::isfinite(point.y); }
inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }

}  // namespace lipscat::detail
