// A material's value against the vacuum wavelength, as { table, scale, conjugate } gives it.
#pragma once

#include "input/data_files.hpp"
#include "input/part.hpp"

namespace lipscat::tools {

/// Wavelengths that rise, each with a value.
using Curve = std::vector<std::pair<double, double>>;

/// The real part and the imaginary part, which may be empty, from undecoded bytes: a table of two
/// or three columns, or refractiveindex.info's CSV or YAML. Refuses a file which says that it holds
/// another quantity than the `wanted` one.
std::array<Curve, 2> parse_material_table(std::string_view bytes, Quantity wanted);

class MaterialTable {
 public:
  MaterialTable(const Entry& entry, Quantity quantity, DataFiles& files);

  /// Interpolates each part linearly in the wavelength, and refuses one outside the table.
  Complex at(double wavenumber) const;

 private:
  std::string place_;
  std::array<Curve, 2> curves_;
  double scale_ = 1;
  bool conjugate_ = false;
};

}  // namespace lipscat::tools
