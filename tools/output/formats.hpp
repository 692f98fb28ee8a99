// Writers of standard file formats.
#pragma once

#include <ostream>

#include "output/arrays.hpp"

namespace lipscat::tools {

void write_npy(std::ostream& out, const Array& array);

void write_npz(const std::filesystem::path& path, std::span<const Array> arrays,
               std::string_view conventions);
void write_hdf5(std::ostream& out, std::span<const Array> arrays, std::string_view conventions);

/// Throws `InvalidInput`, with the package to install, if the build cannot write such a file.
void require_writer(std::string_view extension);

/// The extension of a file for the results of one solve.
std::string results_format(const std::filesystem::path& path);

/// The name of the array that a .npy file gets: the one that is `asked` for, or else the default.
std::string npy_array(const std::string& asked, const Outputs& outputs, bool has_orders);

/// Writes such a file. `check` runs before it replaces an earlier one, and may throw.
void write_results(const std::filesystem::path& path, const Results& results,
                   const std::string& array, const std::function<void()>& check);

/// Where the mesh goes that belongs to a VTK file.
inline std::filesystem::path mesh_beside(std::filesystem::path path) {
  return path.replace_extension(".mesh.vtk");
}

/// The extension of a file for a sweep or for resonances, and whether it has arrays or else text.
std::string series_format(const std::filesystem::path& path);
inline bool holds_arrays(std::string_view format) { return format != ".csv" && format != ".json"; }

/// Writes such a file, from whichever of the two it needs.
void write_series(const std::filesystem::path& path, std::string_view conventions,
                  const std::function<std::vector<Array>()>& arrays,
                  const std::function<std::string(bool as_json)>& text);

/// A row for each incident field and place.
void write_csv(std::ostream& out, const Results& results);

/// Legacy VTK holds one data set a file: the fields on the grid, or the mesh.
void write_vtk_grid(std::ostream& out, const Results& results, const GridValues& values);
void write_vtk_mesh(std::ostream& out, const Results& results);

}  // namespace lipscat::tools
