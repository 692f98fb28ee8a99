// Readers of two-dimensional arrays. They throw `InvalidInput` with the reason, but not the file's
// name, and keep the rows in the file's order.
#pragma once

#include <lipscat/medium.hpp>
#include <string>
#include <string_view>

namespace lipscat::tools {

/// NumPy's .npy, versions 1 to 3: booleans, integers, reals or complex numbers in either byte
/// order.
Samples parse_npy(std::string_view bytes);

/// A greyscale PNG, with black as 0 and white as 1.
Samples parse_png(std::string_view bytes);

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

/// Throws unless a map of this shape has cells, and no more than the limit.
void check_map_shape(std::size_t rows, std::size_t columns);

}  // namespace lipscat::tools
