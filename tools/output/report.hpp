// Results for standard output: as JSON, and for reading.
#pragma once

#include <nlohmann/json.hpp>

#include "output/results.hpp"

namespace lipscat::tools {

using Json = nlohmann::ordered_json;

Json to_json(const Summary& summary);
Json to_json(const Results& results);

std::string to_text(const Results& results);

/// The mesh and its predicted memory, on one line.
std::string describe_mesh(const Summary& summary);

/// As "plane wave at 30°".
std::string describe(const Incident& incident);

}  // namespace lipscat::tools
