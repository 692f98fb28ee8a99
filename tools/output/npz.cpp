// NumPy's .npz, which is a zip archive of .npy files.
#include <fmt/ranges.h>
#include <zip.h>

#include <list>

#include "output/formats.hpp"
#include "output/npy.hpp"

namespace lipscat::tools {
namespace {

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
