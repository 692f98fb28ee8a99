// NumPy's .npy, version 1, and .npz, which is a zip archive of those.
#include <fmt/ranges.h>
#include <zlib.h>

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

template <typename Values>
std::string_view bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])};
}

/// Stores its members without compression, and with a fixed date so that equal results are equal
/// files.
class Zip {
 public:
  explicit Zip(std::ostream& out) : out_(out) {}

  void add(const std::string& name, std::string_view header, std::string_view data) {
    constexpr std::size_t version = 20;
    constexpr std::size_t first_of_1980 = 0x21;
    const std::size_t size = header.size() + data.size();
    if (offset_ + size > 0xFFFF0000) {
      throw std::runtime_error("a .npz file holds at most 4 GB; write .h5 instead");
    }
    uLong crc = 0;
    for (const std::string_view piece : {header, data}) {
      crc = crc32_z(crc, reinterpret_cast<const Bytef*>(piece.data()), piece.size());
    }
    const std::string shared = little_endian(version, 2) + little_endian(0, 6) +
                               little_endian(first_of_1980, 2) + little_endian(crc, 4) +
                               little_endian(size, 4) + little_endian(size, 4) +
                               little_endian(name.size(), 2) + little_endian(0, 2);
    out_ << "PK\3\4" << shared << name << header << data;
    directory_ += "PK\1\2" + little_endian(version, 2) + shared + std::string(10, '\0') +
                  little_endian(offset_, 4) + name;
    offset_ += 4 + shared.size() + name.size() + size;
    ++count_;
  }

  void finish() {
    out_ << directory_ << "PK\5\6" << little_endian(0, 4) << little_endian(count_, 2)
         << little_endian(count_, 2) << little_endian(directory_.size(), 4)
         << little_endian(offset_, 4) << little_endian(0, 2);
  }

 private:
  std::ostream& out_;
  std::string directory_;
  std::size_t offset_ = 0;
  std::size_t count_ = 0;
};

}  // namespace

void write_npy(std::ostream& out, const Array& array) {
  out << npy_header(array) << bytes_of(array.numbers);
}

void write_npz(std::ostream& out, std::span<const Array> arrays) {
  Zip zip(out);
  for (const Array& array : arrays) {
    zip.add(array.name + ".npy", npy_header(array), bytes_of(array.numbers));
  }
  const std::u32string text(conventions.begin(), conventions.end());
  zip.add("conventions.npy", npy_header(fmt::format("U{}", text.size()), {}), bytes_of(text));
  zip.finish();
}

}  // namespace lipscat::tools
