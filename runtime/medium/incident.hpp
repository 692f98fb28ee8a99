// Evaluates incident fields. A new kind of field starts here.
#pragma once

#include <lipscat/incident.hpp>

#include "numerics/dense.hpp"

namespace lipscat::detail {

/// A field's value, or one of its derivatives.
enum class Component { value, dx, dy };

inline int axis_of(Component derivative) { return derivative == Component::dx ? 0 : 1; }

/// Throws `InvalidInput` for an angle or position that is not finite, or a missing function.
void validate(const Incident& incident);
void validate_wavenumber(double wavenumber);

/// Whether two fields are known to be equal, which custom ones never are.
bool same_field(const Incident& a, const Incident& b);

/// Finite even at a point source, where it is as large as doubles let it be.
Vector incident_values(const Incident& incident, double wavenumber, std::span<const Point> points,
                       Component component = Component::value);

/// The values at center + size (nodes[i], nodes[j]), with i running fastest.
Vector incident_on_grid(const Incident& incident, double wavenumber, Point center, double size,
                        std::span<const double> nodes);

/// The root mean square over the medium's parts, to which errors are relative: 1 for a plane wave.
double incident_size(const Incident& incident, double wavenumber, const Medium& medium);
std::vector<double> incident_sizes(std::span<const Incident> fields, double wavenumber,
                                   const Medium& medium);

}  // namespace lipscat::detail
