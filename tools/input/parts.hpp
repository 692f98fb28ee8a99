// The [[medium]] tables of a problem file.
#pragma once

#include <lipscat/medium.hpp>

#include "input/data_files.hpp"

namespace lipscat::tools {

/// A part whose material may depend on the wavenumber.
struct Part {
  std::string place;
  Region region;
  Rectangle limits;  ///< of the region
  std::function<Contrast(double wavenumber)> contrast;
};

Part parse_part(const Entry& entry, DataFiles& files);

/// The medium at a wavenumber. Adds to `warnings` for each part that has gain.
Medium assemble(const std::vector<Part>& parts, double wavenumber,
                std::vector<std::string>& warnings);

}  // namespace lipscat::tools
