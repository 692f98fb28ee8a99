// Writers of standard file formats.
#pragma once

#include <ostream>

#include "output/results.hpp"

namespace lipscat::tools {

void write_npy(std::ostream& out, const Array& array);

/// These two also store the conventions, as text.
void write_npz(const std::filesystem::path& path, std::span<const Array> arrays);
void write_hdf5(std::ostream& out, std::span<const Array> arrays);

/// A row for each incident field and place.
void write_csv(std::ostream& out, const Results& results);

/// Legacy VTK holds one data set a file: the fields on the grid, or the mesh.
void write_vtk_grid(std::ostream& out, const Results& results, const GridValues& values);
void write_vtk_mesh(std::ostream& out, const Results& results);

}  // namespace lipscat::tools
