// A sweep's results as a table and as arrays. `results` lists the JSON of each step.
#pragma once

#include <map>
#include <set>

#include "output/arrays.hpp"
#include "output/report.hpp"

namespace lipscat::tools {

/// One wavenumber and incident field. A point source's cross-sections are not numbers.
struct SpectrumRow {
  double wavenumber;
  std::size_t field;  ///< counted from 1
  CrossSections sections;
  double error_estimate;
  std::map<std::string, double> powers =
      {};              ///< its shares, efficiencies, guided powers and fluxes
  double angle = NAN;  ///< of a plane wave, in degrees
  bool has_orders = false;
  std::optional<bool> is_interpolated = {};  ///< none unless the sweep may interpolate
  double frequency = NAN;

  /// An order that is not listed carries nothing. Any other power that is absent is not a number.
  double power(const std::string& name) const {
    if (const auto found = powers.find(name); found != powers.end()) return found->second;
    return has_orders ? 0 : NAN;
  }
};
std::vector<SpectrumRow> spectrum_rows(const Json& results);

/// The names of all of the rows' powers.
std::set<std::string> power_names(std::span<const SpectrumRow> rows);

/// As comma-separated values, or in columns for reading.
std::string spectrum_table(std::span<const SpectrumRow> rows, bool csv);

/// The arrays of a single solve, less the grid and the mesh. Those that vary get a first axis.
std::vector<Array> spectrum_arrays(const Problem& problem, const Json& results);

void write_spectrum(const fs::path& path, std::string_view conventions, const Problem& problem,
                    const Json& results);

}  // namespace lipscat::tools
