// A problem file, read and checked.
#pragma once

#include <filesystem>
#include <lipscat/options.hpp>

#include "input/grid.hpp"

namespace lipscat::tools {

struct Outputs {
  std::vector<Point> points;  ///< those listed, then the line's, then the ring's
  std::optional<Grid> grid;
  std::vector<double> angles_degrees;
  bool gradient = false;
};

struct Problem {
  std::optional<double> wavenumber;
  std::vector<double> sweep;  ///< wavenumbers
  bool sweep_by_wavelength = false;
  Options options;  ///< `expected` holds the incident fields, in the file's order
  Outputs outputs;

  /// The medium at a wavenumber. Adds to `warnings` where it has gain.
  std::function<Medium(double wavenumber, std::vector<std::string>& warnings)> medium;

  std::vector<std::filesystem::path> inputs;  ///< the problem file and those that it names
  std::uint64_t checksum = 0;  ///< of all but the wavenumbers, the options and comments
};

/// Throws `InvalidInput` with the file, line and key.
Problem read_problem(const std::filesystem::path& path);

/// The same for a file's undecoded content.
Problem parse_problem(std::string_view bytes, const std::filesystem::path& path);

}  // namespace lipscat::tools
