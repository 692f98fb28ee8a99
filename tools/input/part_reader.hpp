// Reads the [[medium]] tables of a problem file, and its background.
#pragma once

#include "input/data_files.hpp"
#include "input/part.hpp"

namespace lipscat::tools {

/// What materials in physical units refer to.
struct Scales {
  double metres = 0;            ///< in the unit of length, if there is one
  std::optional<double> speed;  ///< of sound in the background
};

/// The background's speed, if it has one.
std::optional<double> reference_speed(const Entry& background);

/// One quantity in any of its forms. A permittivity or an index comes as its contrast.
Dispersive parse_material(const Entry& entry, Quantity quantity, DataFiles& files);

Part parse_part(const Entry& entry, const Scales& scales, DataFiles& files);

/// Its region means nothing.
Part parse_background(const Entry& entry, const Scales& scales, DataFiles& files);

}  // namespace lipscat::tools
