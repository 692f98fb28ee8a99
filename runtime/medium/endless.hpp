// Which parts are layers or leads, and what that rules out.
#pragma once

#include <lipscat/incident.hpp>
#include <string>

namespace lipscat::detail {

/// Whether a region is a layer or a lead.
bool is_endless(const Region& region);

std::optional<std::size_t> first_endless_part(const Medium& medium);

/// Whether it reaches infinity, by layers, leads or a period.
inline bool has_exterior(const Medium& medium) {
  return medium.period() || first_endless_part(medium);
}

/// The hull of the bounded parts and of the finite bounds of the others. Along an axis that has
/// none, it is the point 0.
Rectangle finite_bounds(const Medium& medium);

/// For each angle, why the fields have no far field there, or else nothing. The medium must have
/// an exterior.
std::vector<std::string> far_field_obstacles(const Medium& medium, double wavenumber,
                                             std::span<const double> angles,
                                             std::span<const Incident> fields);

}  // namespace lipscat::detail
