#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <memory>

#include "input/limits.hpp"
#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

[[noreturn]] void refuse_bad_tiff() { refuse("it is a TIFF that is damaged or cut short"); }

/// Lets libtiff read from memory.
class Tiff {
 public:
  explicit Tiff(std::string_view bytes) : bytes_(bytes) {
    TIFFSetErrorHandler(nullptr);
    TIFFSetWarningHandler(nullptr);
    tiff_.reset(TIFFClientOpen(
        "map", "rm", this, on_read, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, on_seek,
        [](thandle_t) { return 0; },
        [](thandle_t self) { return toff_t{static_cast<Tiff*>(self)->bytes_.size()}; }, nullptr,
        nullptr));
    if (!tiff_) refuse_bad_tiff();
  }
  Tiff(const Tiff&) = delete;
  Tiff& operator=(const Tiff&) = delete;
  ~Tiff() = default;

  TIFF* get() const { return tiff_.get(); }

  /// `Value` must be the type that libtiff has for the tag.
  template <typename Value>
  Value field(std::uint32_t tag, Value otherwise = 0) const {
    TIFFGetField(get(), tag, &otherwise);
    return otherwise;
  }

 private:
  static tmsize_t on_read(thandle_t handle, void* out, tmsize_t count) {
    Tiff& self = *static_cast<Tiff*>(handle);
    const std::size_t copied = self.bytes_.copy(static_cast<char*>(out), count,
                                                std::min<toff_t>(self.at_, self.bytes_.size()));
    self.at_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t on_seek(thandle_t handle, toff_t offset, int from) {
    Tiff& self = *static_cast<Tiff*>(handle);
    if (from == SEEK_END) self.at_ = self.bytes_.size();
    return self.at_ = (from == SEEK_SET ? 0 : self.at_) + offset;
  }

  std::string_view bytes_;
  toff_t at_ = 0;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

/// Makes the chosen page the current one. Thumbnails are no candidates.
Variable open_page(const Tiff& tiff, std::string_view variable) {
  std::vector<Variable> pages;
  std::vector<tdir_t> directories;
  for (bool more = true; more;) {
    if ((tiff.field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) {
      pages.push_back({std::to_string(pages.size() + 1),
                       {tiff.field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                        tiff.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH)}});
      directories.push_back(TIFFCurrentDirectory(tiff.get()));
    }
    more = TIFFLastDirectory(tiff.get()) == 0;
    if (more && TIFFReadDirectory(tiff.get()) == 0) refuse_bad_tiff();
  }
  const std::size_t chosen = choose_variable(pages, variable);
  if (TIFFSetDirectory(tiff.get(), directories[chosen]) == 0) refuse_bad_tiff();
  return pages[chosen];
}

/// The bytes of the pixels, row by row, from strips or from tiles.
std::string read_pixels(const Tiff& tiff, std::size_t rows, std::size_t columns, std::size_t size) {
  const bool tiled = TIFFIsTiled(tiff.get()) != 0;
  const std::size_t width = tiled ? tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH) : columns;
  const std::size_t height =
      tiled ? tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH)
            : std::min<std::size_t>(rows,
                                    tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, UINT32_MAX));
  if (width == 0 || height == 0 || width > limits::map_cells / height) refuse_bad_tiff();
  std::string block(width * height * size, '\0');
  std::string pixels;
  std::uint32_t index = 0;
  for (std::size_t top = 0; top < rows; top += height) {
    const std::size_t count = std::min(height, rows - top);
    pixels.resize((top + count) * columns * size);
    for (std::size_t left = 0; left < columns; left += width, ++index) {
      const tmsize_t read = (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
          tiff.get(), index, block.data(), std::ssize(block));
      if (read < static_cast<tmsize_t>(count * width * size)) refuse_bad_tiff();
      for (std::size_t j = 0; j < count; ++j) {
        block.copy(&pixels[((top + j) * columns + left) * size],
                   std::min(width, columns - left) * size, j * width * size);
      }
    }
  }
  return pixels;
}

/// The orientations from 1 to 4 start at the top left, top right, bottom right and bottom left.
/// Those from 5 to 8 do the same with their rows upright.
void orient(Samples& samples, int orientation) {
  if (orientation >= ORIENTATION_LEFTTOP) samples = transposed(samples);
  const int corner = (orientation - 1) % 4;
  if (corner == 1 || corner == 2) std::reverse(samples.values.begin(), samples.values.end());
  if (corner == 1 || corner == 3) reverse_rows(samples);
}

}  // namespace

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::string_view start = bytes.substr(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

Image parse_tiff(std::string_view bytes, std::string_view variable) {
  const Tiff tiff(bytes);
  const std::vector<std::size_t> shape = open_page(tiff, variable).shape;
  const auto colours = tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  if (tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1) != 1 ||
      colours > PHOTOMETRIC_MINISBLACK) {
    refuse("it has colours or several channels; a map must have one number for each pixel");
  }
  const auto format = tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  const bool is_complex = format == SAMPLEFORMAT_COMPLEXIEEEFP;
  const bool is_grey = format == SAMPLEFORMAT_UINT;
  const int bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1) / (is_complex ? 2 : 1);
  const bool known = is_grey ? bits == 8 || bits == 16
                             : (is_complex || format == SAMPLEFORMAT_IEEEFP) &&
                                   (bits == 32 || bits == 64 || (bits == 16 && !is_complex));
  if (!known) {
    refuse(
        "its pixels have sample format {} and {} bits; they must be floating-point numbers, or "
        "unsigned greys of 8 or 16 bits",
        format, bits);
  }
  // libtiff would swap the bytes of a complex number as if it were one number.
  if (is_complex && TIFFIsByteSwapped(tiff.get()) != 0) {
    refuse("its complex pixels are in another byte order than this machine's; save it as .npy");
  }
  if (TIFFIsCODECConfigured(tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE)) ==
      0) {
    refuse("its compression is not known here; save it with Deflate, LZW or none");
  }

  const std::size_t part = bits / 8;
  const std::size_t size = is_complex ? 2 * part : part;
  const std::string pixels = read_pixels(tiff, shape[0], shape[1], size);
  Image image = {{shape[0], shape[1], std::vector<Complex>(shape[0] * shape[1])}, is_grey};
  for (std::size_t i = 0; i < image.values.size(); ++i) {
    const auto number = [&](std::size_t offset) {
      return read_number(std::string_view(pixels).substr(i * size + offset, part),
                         is_grey ? 'u' : 'f', std::endian::native == std::endian::big);
    };
    const double real = is_grey ? number(0) / (std::exp2(bits) - 1) : number(0);
    image.values[i] = {is_grey && colours == PHOTOMETRIC_MINISWHITE ? 1 - real : real,
                       is_complex ? number(part) : 0};
  }
  orient(image, tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
  return image;
}

}  // namespace lipscat::tools
