// Results for standard output: as JSON, and for reading.
#pragma once

#include <nlohmann/json.hpp>

#include "output/results.hpp"

namespace lipscat::tools {

using Json = nlohmann::ordered_json;

Json to_json(const Summary& summary);
Json to_json(const Results& results);
Json to_json(const Mode& mode);

std::string to_text(const Results& results);
std::string to_text(std::span<const Mode> modes);

/// The mesh and its predicted memory, on one line.
std::string describe_mesh(const Summary& summary);

/// As "plane wave at 30°".
std::string describe(const Incident& incident);

/// Why the tolerance was not met.
std::string describe_miss(const Results& results);

/// A dry run's report. `chosen` says that the engine was not named.
std::string to_text(const Summary& planned, std::span<const Forecast> forecasts, bool chosen);
Json to_json(const Summary& planned, std::span<const Forecast> forecasts);

}  // namespace lipscat::tools
