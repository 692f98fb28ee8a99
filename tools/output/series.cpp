// The files that hold a sweep or a list of resonances.
#include "output/destination.hpp"
#include "output/formats.hpp"

namespace lipscat::tools {

std::string series_format(const fs::path& path) {
  std::string format = known_extension(path, {".csv", ".npz", ".h5", ".hdf5", ".json"});
  require_writer(format);
  return format;
}

void write_series(const fs::path& path, std::string_view conventions,
                  const std::function<std::vector<Array>()>& arrays,
                  const std::function<std::string(bool as_json)>& text) {
  const std::string format = series_format(path);
  if (format == ".npz") {
    return replace_file(
        path, [&](const fs::path& temporary) { write_npz(temporary, arrays(), conventions); });
  }
  write_file(path, [&](std::ostream& out) {
    if (holds_arrays(format)) return write_hdf5(out, arrays(), conventions);
    out << text(format == ".json");
  });
}

}  // namespace lipscat::tools
