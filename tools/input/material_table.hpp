// A material's value against the vacuum wavelength, as { table, scale, conjugate } gives it.
#pragma once

#include "input/data_files.hpp"
#include "input/dispersion.hpp"
#include "input/part.hpp"

namespace lipscat::tools {

/// From undecoded bytes: a table, or refractiveindex.info's CSV or YAML. Refuses a file which says
/// that it holds another quantity than the `wanted` one.
MaterialData parse_material_table(std::string_view bytes, Quantity wanted);

MaterialData parse_yaml(const std::string& text);

class MaterialTable {
 public:
  MaterialTable(const Entry& entry, Quantity quantity, DataFiles& files);

  /// Refuses a wavelength that the file does not cover.
  Complex at(double wavenumber) const;

 private:
  std::string place_;
  MaterialData data_;
  double scale_ = 1;
  bool conjugate_ = false;
};

}  // namespace lipscat::tools
