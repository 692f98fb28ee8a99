// Tells the formats of maps apart, whether or not the build has their libraries.
#include <algorithm>

#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {

// The signature is at the start, or follows a block of the user's, whose size is a power of two.
bool is_hdf5(std::string_view bytes) {
  constexpr std::size_t least_block = 512;
  for (std::size_t at = 0; at < bytes.size(); at = std::max(least_block, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1A\n")) return true;
  }
  return false;
}

// Version 4 has no signature, but starts with small integers. Octave also writes text to .mat
// files.
bool is_mat(std::string_view bytes, const fs::path& path) {
  return !is_hdf5(bytes) &&
         (bytes.starts_with("MATLAB ") ||
          (path.extension() == ".mat" && bytes.substr(0, 4).find('\0') != std::string_view::npos));
}

bool is_npz(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6");
}

bool is_png(std::string_view bytes) { return bytes.starts_with("\x89PNG"); }

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::string_view start = bytes.substr(0, 4);
  return start == "II*\0"sv || start == "MM\0*"sv || start == "II+\0"sv || start == "MM\0+"sv;
}

}  // namespace lipscat::tools
