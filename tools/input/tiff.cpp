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

  /// The bytes of a tag that holds a list, in this machine's order, or none if it is absent or of
  /// another type. libtiff hands over a tag in one of three ways, by how it knows the tag.
  std::string_view list(std::uint32_t tag, TIFFDataType type) const {
    const TIFFField* known = TIFFFindField(get(), tag, TIFF_ANY);
    if (known == nullptr || TIFFFieldDataType(known) != type) return {};
    const char* data = nullptr;
    std::uint32_t count = 0;
    if (TIFFFieldPassCount(known) == 0) {
      const bool is_text = type == TIFF_ASCII && TIFFGetField(get(), tag, &data) != 0;
      return is_text && data != nullptr ? data : "";
    }
    if (TIFFFieldReadCount(known) == TIFF_VARIABLE2) {
      TIFFGetField(get(), tag, &count, &data);
    } else {
      std::uint16_t short_count = 0;
      TIFFGetField(get(), tag, &short_count, &data);
      count = short_count;
    }
    if (data == nullptr) return {};
    return {data, std::size_t{count} * TIFFDataWidth(type)};
  }

  std::string_view text(std::uint32_t tag) const {
    const std::string_view bytes = list(tag, TIFF_ASCII);
    return bytes.substr(0, bytes.find('\0'));
  }

  std::vector<double> reals(std::uint32_t tag) const {
    const std::string_view bytes = list(tag, TIFF_DOUBLE);
    std::vector<double> values(bytes.size() / sizeof(double));
    bytes.copy(reinterpret_cast<char*>(values.data()), bytes.size());
    return values;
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
Shape open_page(const Tiff& tiff, std::string_view variable, std::vector<std::string>& warnings) {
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
  const std::size_t chosen = choose_variable(pages, variable, warnings);
  map_axes(pages[chosen]);
  if (TIFFSetDirectory(tiff.get(), directories[chosen]) == 0) refuse_bad_tiff();
  if (const auto depth = tiff.field<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1); depth > 1) {
    refuse("it is a volume that is {} slices deep; save the one slice that is the map", depth);
  }
  return pages[chosen].shape;
}

/// How a pixel is stored.
struct PixelType {
  char kind;         ///< NumPy's letter: u, i, f or c
  std::size_t bits;  ///< of the whole pixel

  /// Whole bytes come in this machine's order. Other sizes are packed from the highest bit down.
  Complex read(std::string_view row, std::size_t column) const {
    if (bits % 8 == 0) {
      const std::size_t part = bits / (kind == 'c' ? 16 : 8);
      const auto number = [&](std::size_t offset) {
        return read_number(row.substr(column * bits / 8 + offset, part), kind,
                           std::endian::native == std::endian::big);
      };
      return {number(0), kind == 'c' ? number(part) : 0};
    }
    double value = 0;
    for (std::size_t at = column * bits; at < (column + 1) * bits; ++at) {
      const int bit = static_cast<unsigned char>(row[at / 8]) >> (7 - at % 8) & 1;
      value = 2 * value + (kind == 'i' && at == column * bits ? -bit : bit);
    }
    return value;
  }
};

PixelType pixel_type(const Tiff& tiff) {
  const auto format = tiff.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  const std::size_t bits = tiff.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1);
  if (format == SAMPLEFORMAT_UINT && bits >= 1 && bits <= 32) return {'u', bits};
  if (format == SAMPLEFORMAT_INT && bits >= 2 && bits <= 32) return {'i', bits};
  if (format == SAMPLEFORMAT_IEEEFP && (bits == 16 || bits == 32 || bits == 64)) return {'f', bits};
  if (format != SAMPLEFORMAT_COMPLEXIEEEFP || (bits != 64 && bits != 128)) {
    refuse(
        "its pixels have sample format {} and {} bits; they must be floating-point numbers, or "
        "integers of up to 32 bits",
        format, bits);
  }
  // libtiff would swap the bytes of a complex number as if it were one number.
  if (TIFFIsByteSwapped(tiff.get()) != 0) {
    refuse("its complex pixels are in another byte order than this machine's; save it as .npy");
  }
  return {'c', bits};
}

/// The pixels, from strips or from tiles.
Samples read_pixels(const Tiff& tiff, std::size_t rows, std::size_t columns, PixelType type) {
  const bool tiled = TIFFIsTiled(tiff.get()) != 0;
  const std::size_t width = tiled ? tiff.field<std::uint32_t>(TIFFTAG_TILEWIDTH) : columns;
  const std::size_t height =
      tiled ? tiff.field<std::uint32_t>(TIFFTAG_TILELENGTH)
            : std::min<std::size_t>(rows,
                                    tiff.field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, UINT32_MAX));
  if (width == 0 || height == 0 || width > limits::map_cells / height) refuse_bad_tiff();
  const std::size_t row_bytes = (width * type.bits + 7) / 8;
  std::string block(row_bytes * height, '\0');
  Samples pixels = {rows, columns, {}};
  std::uint32_t index = 0;
  for (std::size_t top = 0; top < rows; top += height) {
    const std::size_t count = std::min(height, rows - top);
    for (std::size_t left = 0; left < columns; left += width, ++index) {
      const tmsize_t read = (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
          tiff.get(), index, block.data(), std::ssize(block));
      if (read < static_cast<tmsize_t>(count * row_bytes)) refuse_bad_tiff();
      pixels.values.resize((top + count) * columns);
      for (std::size_t j = 0; j < count; ++j) {
        const std::string_view row = std::string_view(block).substr(j * row_bytes, row_bytes);
        for (std::size_t i = 0; i < std::min(width, columns - left); ++i) {
          pixels.values[(top + j) * columns + left + i] = type.read(row, i);
        }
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

/// GeoTIFF (OGC 19-008) gives x and y as a matrix times (column, row, 0, 1), or by the steps of x
/// along a row and of -y from row to row.
void read_placement(const Tiff& tiff, StoredMap& map) {
  constexpr std::uint32_t model_pixel_scale = 33550;
  constexpr std::uint32_t model_transformation = 34264;
  const std::vector<double> steps = tiff.reals(model_pixel_scale);
  const std::vector<double> m = tiff.reals(model_transformation);
  if (m.size() == 16 && m[1] == 0 && m[4] == 0) {
    map.axes = {Axis{"y", {0, m[5]}}, Axis{"x", {0, m[0]}}};
  } else if (m.size() == 16 && m[0] == 0 && m[5] == 0) {
    map.axes = {Axis{"x", {0, m[1]}}, Axis{"y", {0, m[4]}}};
  } else if (m.size() == 16) {
    map.is_slanted = true;
  } else if (steps.size() >= 2 && steps[0] != 0 && steps[1] != 0) {
    map.axes = {Axis{"y", {0, -steps[1]}}, Axis{"x", {0, steps[0]}}};
  }
}

/// The number that follows `key` in the text, after `opening` and before `closing`.
std::optional<double> number_after(std::string_view text, std::string_view key, char opening,
                                   char closing) {
  const std::size_t start = text.find(opening, text.find(key));
  if (start == std::string_view::npos) return {};
  text = trim(text.substr(start + 1, text.find(closing, start) - start - 1));
  const std::optional<double> number = parse_real(text);
  if (!number) refuse("its scale or offset is {}; it must be a number", quote(text));
  return number;
}

/// GDAL has a tag of XML and one for the number that marks no data. ImageJ's calibration of the
/// type cf=0 is the line c0 + c1 n.
void read_calibration(const Tiff& tiff, StoredMap& map) {
  constexpr std::uint32_t gdal_metadata = 42112;
  constexpr std::uint32_t gdal_nodata = 42113;
  const std::string_view xml = tiff.text(gdal_metadata);
  std::optional<double> scale = number_after(xml, "role=\"scale\"", '>', '<');
  std::optional<double> offset = number_after(xml, "role=\"offset\"", '>', '<');
  const std::string_view notes = tiff.text(TIFFTAG_IMAGEDESCRIPTION);
  if (notes.starts_with("ImageJ=") && notes.find("\ncf=0\n") != std::string_view::npos) {
    scale = number_after(notes, "\nc1=", '=', '\n');
    offset = number_after(notes, "\nc0=", '=', '\n');
  }
  if (scale || offset) map.packing = {scale.value_or(1), offset.value_or(0)};
  if (const auto none = parse_real(trim(tiff.text(gdal_nodata)))) {
    map.gaps.push_back({*none, *none, "is the file's mark for no data"});
  }
}

}  // namespace

StoredMap parse_tiff(std::string_view bytes, std::string_view variable) {
  const Tiff tiff(bytes);
  StoredMap map;
  const Shape shape = open_page(tiff, variable, map.warnings);
  const auto colours = tiff.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  if (tiff.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1) != 1 ||
      colours > PHOTOMETRIC_MINISBLACK) {
    refuse("it has colours or several channels; a map must have one number for each pixel");
  }
  const PixelType type = pixel_type(tiff);
  if (TIFFIsCODECConfigured(tiff.field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE)) ==
      0) {
    refuse("its compression is not known here; save it with Deflate, LZW or none");
  }

  map.samples() = read_pixels(tiff, shape[0], shape[1], type);
  orient(map, tiff.field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT));
  if (type.kind == 'u' || type.kind == 'i') {
    const double full = std::exp2(type.kind == 'u' ? type.bits : type.bits - 1) - 1;
    map.greys = colours == PHOTOMETRIC_MINISWHITE ? Greys{full, 0} : Greys{0, full};
  }
  map.axes[0] = downwards();
  read_placement(tiff, map);
  read_calibration(tiff, map);
  return map;
}

}  // namespace lipscat::tools
