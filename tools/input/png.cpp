#include <png.h>

#include <array>
#include <cstring>

#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

/// libpng's simplified interface would apply gamma; the stored numbers are wanted as they are.
class Reader {
 public:
  explicit Reader(std::string_view bytes)
      : rest_(bytes),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error,
                                    [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, on_read);
  }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// libpng reports errors by longjmp, so `call` must hold nothing that has a destructor.
  template <typename Call>
  void guarded(const Call& call) {
    if (setjmp(png_jmpbuf(png_)) != 0) refuse("it is a damaged PNG: {}", message_.data());
    call(png_, info_);
  }

 private:
  static void on_error(png_structp png, png_const_charp message) {
    auto& buffer = static_cast<Reader*>(png_get_error_ptr(png))->message_;
    std::strncpy(buffer.data(), message, buffer.size() - 1);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep out, std::size_t count) {
    std::string_view& rest = static_cast<Reader*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) png_error(png, "it is cut short");
    std::memcpy(out, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  std::array<char, 200> message_{};
  png_structp png_;
  png_infop info_;
};

}  // namespace

StoredMap parse_png(std::string_view bytes) {
  Reader reader(bytes);
  StoredMap samples;
  samples.axes[0] = downwards();
  samples.greys = {0, 0xFFFF};
  reader.guarded([&](png_structp png, png_infop info) {
    png_read_info(png, info);
    samples.rows = png_get_image_height(png, info);
    samples.columns = png_get_image_width(png, info);
  });
  check_map_shape(samples.rows, samples.columns);
  // Deflate expands at most 1032-fold, and a pixel takes at least a bit.
  if (samples.rows * samples.columns / 8 / 1032 > bytes.size()) {
    refuse("its header claims {} x {} pixels, more than the file can hold", samples.rows,
           samples.columns);
  }
  constexpr std::size_t pixel_bytes = 8;  // red, green, blue and alpha, of 16 bits each
  std::vector<png_byte> pixels(samples.rows * samples.columns * pixel_bytes);
  std::vector<png_bytep> rows(samples.rows);
  for (std::size_t j = 0; j < samples.rows; ++j) {
    rows[j] = &pixels[j * samples.columns * pixel_bytes];
  }
  reader.guarded([&](png_structp png, png_infop info) {
    png_set_expand_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
    png_set_interlace_handling(png);
    png_read_update_info(png, info);
    png_read_image(png, rows.data());
  });
  for (std::size_t i = 0; i < samples.rows * samples.columns; ++i) {
    const auto channel = [&](std::size_t c) {
      return png_get_uint_16(&pixels[i * pixel_bytes + 2 * c]);
    };
    if (channel(0) != channel(1) || channel(0) != channel(2) || channel(3) != 0xFFFF) {
      refuse(
          "the pixel in row {}, column {} is coloured or transparent; a map must be opaque "
          "greyscale",
          i / samples.columns + 1, i % samples.columns + 1);
    }
    samples.values.emplace_back(channel(0));
  }
  return samples;
}

}  // namespace lipscat::tools
