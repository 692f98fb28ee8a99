// NumPy's .npy, version 1, and .npz, which is a zip archive of those.
#include <fmt/ranges.h>
#include <zip.h>

#include <bit>
#include <list>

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
  explicit Zip(const std::filesystem::path& path)
      : archive_(zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr), zip_discard) {
    if (!archive_) {
      throw std::system_error(errno, std::generic_category(), "cannot start an archive");
    }
  }

  /// `data` must last until `finish`.
  void add(const std::string& name, std::string header, std::string_view data) {
    constexpr zip_uint16_t first_of_1980 = 0x21;
    const auto fragment = [](std::string_view bytes) {  // libzip only reads them
      return zip_buffer_fragment_t{reinterpret_cast<zip_uint8_t*>(const_cast<char*>(bytes.data())),
                                   bytes.size()};
    };
    const std::array pieces = {fragment(headers_.emplace_back(std::move(header))), fragment(data)};
    zip_source_t* source =
        zip_source_buffer_fragment(archive_.get(), pieces.data(), data.empty() ? 1 : 2, 0);
    check(source != nullptr);
    const zip_int64_t index = zip_file_add(archive_.get(), name.c_str(), source, 0);
    if (index < 0) zip_source_free(source);
    check(index >= 0 && zip_set_file_compression(archive_.get(), index, ZIP_CM_STORE, 0) == 0 &&
          zip_file_set_dostime(archive_.get(), index, 0, first_of_1980, 0) == 0);
  }

  void finish() {
    check(zip_close(archive_.get()) == 0);
    std::ignore = archive_.release();  // closing has freed it
  }

 private:
  void check(bool succeeded) {
    if (!succeeded) {
      throw std::runtime_error(
          fmt::format("cannot write the archive: {}", zip_strerror(archive_.get())));
    }
  }

  std::unique_ptr<zip_t, decltype(&zip_discard)> archive_;
  std::list<std::string> headers_;
};

}  // namespace

void write_npy(std::ostream& out, const Array& array) {
  out << npy_header(array) << bytes_of(array.values());
}

void write_npz(const std::filesystem::path& path, std::span<const Array> arrays,
               std::string_view conventions) {
  Zip zip(path);
  for (const Array& array : arrays) {
    zip.add(array.name + ".npy", npy_header(array), bytes_of(array.values()));
  }
  const std::u32string text(conventions.begin(), conventions.end());
  zip.add("conventions.npy", npy_header(fmt::format("U{}", text.size()), {}), bytes_of(text));
  zip.finish();
}

}  // namespace lipscat::tools
