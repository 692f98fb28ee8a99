// Results for standard output: as JSON, and for reading.
#pragma once

#include <nlohmann/json.hpp>

#include "output/results.hpp"

namespace lipscat::tools {

using Json = nlohmann::ordered_json;

inline Json pair(Complex z) { return Json::array({z.real(), z.imag()}); }
inline Json pair(Point p) { return Json::array({p.x, p.y}); }
inline Json pair(const Gradient& g) { return Json::array({pair(g[0]), pair(g[1])}); }

/// The values of field j, of which there are `count` for each field.
template <typename Value>
Json pairs(const std::vector<Value>& values, std::size_t j, std::size_t count) {
  Json list = Json::array();
  for (const Value& value : std::span(values).subspan(j * count, count)) {
    list.push_back(pair(value));
  }
  return list;
}

Json to_json(const Summary& summary);
Json to_json(const Results& results);
Json to_json(const Mode& mode);

/// The unit and the frequency, as far as there are any.
Json units_json(const Units& units, double wavenumber);

std::string to_text(const Results& results);
std::string to_text(std::span<const Mode> modes);

/// The mesh and its predicted memory, on one line.
std::string describe_mesh(const Summary& summary);

/// As "plane wave at 30°".
std::string describe(const Incident& incident);

/// Why the tolerance was not met, as a sentence without its stop; and that with the figures.
std::string_view describe(Limit limit);
std::string describe_miss(const Results& results);

/// A dry run's report. `chosen` says that the engine was not named.
std::string to_text(const Summary& planned, std::span<const Forecast> forecasts, bool chosen);
Json to_json(const Summary& planned, std::span<const Forecast> forecasts);

}  // namespace lipscat::tools
