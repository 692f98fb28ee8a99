// Reads the [[incident]] tables of a problem file.
#pragma once

#include <lipscat/incident.hpp>

#include "input/data_files.hpp"

namespace lipscat::tools {

/// The list is empty for mode = "all", whose fields depend on the wavenumber.
std::vector<Incident> parse_incident(const Entry& list, DataFiles& files);

}  // namespace lipscat::tools
