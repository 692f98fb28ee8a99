// Stands in for the readers and writers whose libraries the build did not find.
#include "input/maps.hpp"
#include "input/material_table.hpp"
#include "output/canvas.hpp"
#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

[[maybe_unused, noreturn]] void refuse_without(const char* what, const char* package) {
  refuse(
      "this lipscat was built without the library for {}; install the package {} (as Debian calls "
      "it), and build or install lipscat again",
      what, package);
}

}  // namespace

#ifdef LIPSCAT_WITHOUT_PNG
StoredMap parse_png(std::string_view) { refuse_without("PNG files", "libpng-dev"); }
#endif

#ifdef LIPSCAT_WITHOUT_TIFF
StoredMap parse_tiff(std::string_view, std::string_view) {
  refuse_without("TIFF files", "libtiff-dev");
}
#endif

#ifdef LIPSCAT_WITHOUT_MATIO
StoredMap parse_mat(std::string_view, const fs::path&, std::string_view) {
  refuse_without("MATLAB files", "libmatio-dev");
}
#endif

#ifdef LIPSCAT_WITHOUT_YAML
MaterialData parse_yaml(const std::string&) { refuse_without("YAML files", "libyaml-cpp-dev"); }
#endif

#ifdef LIPSCAT_WITHOUT_HDF5
StoredMap parse_hdf5(std::string_view, std::string_view, const LinkedFiles&) {
  refuse_without("HDF5 files", "libhdf5-dev");
}
void write_hdf5(std::ostream&, std::span<const Array>, std::string_view) {
  refuse_without("HDF5 files", "libhdf5-dev");
}
#endif

#ifdef LIPSCAT_WITHOUT_ZIP
StoredMap parse_npz(std::string_view, std::string_view) {
  refuse_without(".npz files", "libzip-dev");
}
void write_npz(const fs::path&, std::span<const Array>, std::string_view) {
  refuse_without(".npz files", "libzip-dev");
}
#endif

#ifdef LIPSCAT_WITHOUT_CAIRO
struct Canvas::Surface {};
Canvas::Canvas(Axes, const Page& page) : page_(page) { has_font(); }
Canvas::~Canvas() = default;
bool Canvas::has_font() { refuse_without("pictures", "libcairo2-dev"); }
void Canvas::image(std::span<const double>, std::size_t, const ColourScale&) {}
void Canvas::box(const Rectangle&, Colour) {}
void Canvas::line(std::span<const Point>, Colour, double) {}
void Canvas::dot(Point, Colour, double) {}
void Canvas::note(const std::string&, Point) {}
void Canvas::colour_bar(const ColourScale&) {}
void Canvas::legend(const std::string&, Colour) {}
void Canvas::finish() {}
#endif

/// So that a run is refused before it solves.
void require_writer([[maybe_unused]] std::string_view extension) {
#ifdef LIPSCAT_WITHOUT_HDF5
  if (extension.starts_with(".h")) refuse_without("HDF5 files", "libhdf5-dev");
#endif
#ifdef LIPSCAT_WITHOUT_ZIP
  if (extension == ".npz") refuse_without(".npz files", "libzip-dev");
#endif
}

}  // namespace lipscat::tools
