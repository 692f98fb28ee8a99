// Reads the [[incident]] tables of a problem file.
#pragma once

#include <lipscat/incident.hpp>

#include "input/data_files.hpp"

namespace lipscat::tools {

std::vector<Incident> parse_incident(const Entry& list, DataFiles& files);

}  // namespace lipscat::tools
