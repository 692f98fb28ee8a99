#include "output/npy.hpp"

#include <fmt/ranges.h>

#include <bit>

#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

constexpr char byte_order = std::endian::native == std::endian::little ? '<' : '>';

std::string little_endian(std::size_t value, int bytes) {
  std::string text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> (8 * i) & 0xFF);
  return text;
}

}  // namespace

std::string npy_header(std::string_view type, const std::vector<std::size_t>& shape) {
  constexpr std::size_t alignment = 64;
  constexpr std::size_t preamble = 10;
  std::string header =
      fmt::format("{{'descr': '{}{}', 'fortran_order': False, 'shape': ({}{}), }}", byte_order,
                  type, fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
  header.append(alignment - 1 - (preamble + header.size()) % alignment, ' ') += '\n';
  return std::string("\x93NUMPY\1\0", 8) + little_endian(header.size(), 2) + header;
}

std::string npy_header(const Array& array) {
  return npy_header(array.is_complex ? "c16" : "f8", array.shape);
}

void write_npy(std::ostream& out, const Array& array) {
  out << npy_header(array) << bytes_of(array.values());
}

}  // namespace lipscat::tools
