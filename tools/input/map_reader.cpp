#include "input/map_reader.hpp"

#include <algorithm>
#include <array>

#include "input/maps.hpp"

namespace lipscat::tools {
namespace {

/// A camera's 10, 12 or 14 bits in a 16-bit file fill only the bottom of the scale.
void warn_of_unused_bits(const Samples& picture, const Entry& name, DataFiles& files) {
  constexpr double full_scale = 65535;
  constexpr double eight_bit_step = 257;
  double lightest = 0;
  bool sixteen_bits = false;
  for (const Complex value : picture.values) {
    const double grey = std::round(full_scale * value.real());
    lightest = std::max(lightest, grey);
    sixteen_bits = sixteen_bits || std::fmod(grey, eight_bit_step) != 0;
  }
  if (sixteen_bits && lightest < full_scale / 4) {
    files.warn(name,
               fmt::format("its lightest grey is {:.0f}, but range gives the values of 0 and "
                           "65535; if the data have fewer than 16 bits, widen the range to match",
                           lightest));
  }
}

Samples parse_text_map(std::string_view bytes, const Entry& name, DataFiles& files) {
  // JPEG, GIF and classic NetCDF.
  for (const std::string_view magic : {"\xFF\xD8\xFF", "GIF8", "CDF\1", "CDF\2"}) {
    if (bytes.starts_with(magic)) {
      refuse(
          "its format is not read; a map is a text table, or a .npy, .npz, .mat, HDF5, TIFF or PNG "
          "file");
    }
  }
  const Table table = parse_table(bytes);
  require_map(table);
  if (table.has_empty_last_column) {
    files.warn(
        name,
        fmt::format(
            "every row ends in a separator; it is read as {} columns, without an empty last one",
            table.columns));
  }
  return Samples(table);
}

}  // namespace

bool names_a_map(std::string_view text) {
  constexpr std::array endings = {".npy", ".npz",  ".mat", ".h5",  ".hdf5", ".nc",
                                  ".tif", ".tiff", ".png", ".csv", ".txt"};
  return std::any_of(endings.begin(), endings.end(),
                     [&](const char* ending) { return text.ends_with(ending); });
}

Samples parse_map(const Entry& entry, DataFiles& files) {
  entry.allow({"file", "variable", "first_row", "interpolation", "range", "conjugate"});
  const Entry name = entry.at("file");
  const std::string variable = entry.find("variable") ? entry.at("variable").text() : "";
  bool is_picture = false;
  Image map = files.read(name, [&](std::string_view bytes) -> Image {
    is_picture = is_png(bytes) || is_tiff(bytes);
    if (is_tiff(bytes)) return parse_tiff(bytes, variable);
    if (is_npz(bytes)) return {parse_npz(bytes, variable)};
    if (is_mat(bytes, files.paths().back())) {
      return {parse_mat(bytes, files.paths().back(), variable)};
    }
    if (is_hdf5(bytes)) return {parse_hdf5(bytes, variable)};
    if (!variable.empty()) {
      refuse("variable is {}, but a file of this format has no variables", quote(variable));
    }
    if (is_png(bytes)) return {parse_png(bytes), true};
    return {is_npy(bytes) ? parse_npy(bytes) : parse_text_map(bytes, name, files)};
  });
  const auto range = entry.find("range");
  if (map.is_grey && !range) {
    entry.fail(
        "a PNG needs range = [black, white], as does a TIFF of integers: the values of 0 and of "
        "the format's full scale, which "
        "is 255 in 8 bits and 65535 in 16");
  }
  if (range && !map.is_grey) range->fail("it applies only to a PNG, or a TIFF of integers");
  if (map.is_grey) warn_of_unused_bits(map, name, files);
  const bool conjugate = entry.find("conjugate") && entry.at("conjugate").flag();
  const Point ends = range ? range->pair() : Point{0, 1};
  for (Complex& value : map.values) {
    value = ends.x + (ends.y - ends.x) * (conjugate ? std::conj(value) : value);
  }

  const auto first_row = entry.find("first_row");
  if (first_row ? first_row->choice({"bottom", "top"}) == "top" : is_picture) reverse_rows(map);
  const auto interpolation = entry.find("interpolation");
  if (interpolation && interpolation->choice({"pixels", "cubic"}) == "cubic") {
    map.interpolation = Interpolation::cubic;
  }
  return {map.rows, map.columns, std::move(map.values), map.interpolation};
}

}  // namespace lipscat::tools
