// The power through straight lines, from the field and its gradient along them.
#pragma once

#include <lipscat/field.hpp>

#include "medium/incident.hpp"

namespace lipscat::detail {

/// What a flux needs to know of some fields.
struct FluxInput {
  const Medium& medium;
  Complex wavenumber;  ///< the background's
  std::function<Sampled(std::span<const Point>)> total;
  Index fields;

  /// The largest absolute error of each field at some points.
  std::function<std::vector<double>(std::span<const Point>)> errors;
};

/// Field by field, with one value for each line.
std::vector<Flux> flux_through(std::span<const Segment> lines, const FluxInput& input);

}  // namespace lipscat::detail
