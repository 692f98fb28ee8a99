// Readers of two-dimensional arrays. They throw `InvalidInput` with the reason, but not the file's
// name, and keep the rows in the file's order.
#pragma once

#include <filesystem>
#include <lipscat/medium.hpp>
#include <string>
#include <string_view>

namespace lipscat::tools {

/// NumPy's .npy, versions 1 to 3: booleans, integers, reals or complex numbers in either byte
/// order.
Samples parse_npy(std::string_view bytes);

/// A greyscale PNG, with black as 0 and white as 1.
Samples parse_png(std::string_view bytes);

/// The shape in a .npy file, from its start alone.
std::vector<std::size_t> npy_shape(std::string_view bytes);

/// A number in binary. `kind` is NumPy's letter for its type: b, i, u or f.
double read_number(std::string_view bytes, char kind, bool big_endian);

// These files hold several arrays. `variable` may be empty if only one of them can be a map.

/// NumPy's .npz.
Samples parse_npz(std::string_view bytes, std::string_view variable);

/// HDF5, and so NetCDF-4 and MATLAB's version 7.3. Complex numbers are pairs of a real and an
/// imaginary member.
Samples parse_hdf5(std::string_view bytes, std::string_view variable);

/// MATLAB's .mat, up to version 7, with the fields of structs as in `data.index`. The library
/// reads only from a path, whose content is `bytes`.
Samples parse_mat(std::string_view bytes, const std::filesystem::path& path,
                  std::string_view variable);

struct Image : Samples {
  bool is_grey = false;  ///< whether the values are fractions of the format's full scale
};

/// A TIFF with one sample for each pixel, with its top row first. Its variables are its pages,
/// from 1.
Image parse_tiff(std::string_view bytes, std::string_view variable);

/// A numeric array in such a file.
struct Variable {
  std::string name;
  std::vector<std::size_t> shape;
};

/// The index of the one that is named, or else of the only matrix. A refusal lists the candidates.
std::size_t choose_variable(const std::vector<Variable>& all, std::string_view name);

struct Table : Samples {
  std::vector<std::string>
      names;  ///< of the columns, in lower case and without units, if it has a header
  bool has_empty_last_column = false;
};

/// Numbers in rows, as spreadsheets, NumPy, pandas, R, MATLAB and Fortran write them, less any row
/// labels. Takes undecoded bytes. If a header has all of the `wanted` names, which are in lower
/// case, only those columns are read.
Table parse_table(std::string_view bytes, std::initializer_list<std::string_view> wanted = {});

/// Refuses a table that is something else than a value for each cell, and says what it seems to be.
void require_map(const Table& table);

bool is_npy(std::string_view bytes);
bool is_png(std::string_view bytes);
bool is_npz(std::string_view bytes);
bool is_hdf5(std::string_view bytes);
bool is_mat(std::string_view bytes, const std::filesystem::path& path);
bool is_tiff(std::string_view bytes);

Samples transposed(const Samples& samples);
void reverse_rows(Samples& samples);

/// Throws unless a map of this shape has cells, and no more than the limit.
void check_map_shape(std::size_t rows, std::size_t columns);

}  // namespace lipscat::tools
