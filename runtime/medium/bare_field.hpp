// The bare field: what an incident field becomes among the layers alone. That of a lead's mode is
// the mode on a guide that goes straight on.
#pragma once

#include "medium/exterior.hpp"
#include "medium/incident_scale.hpp"

namespace lipscat::detail {

/// The accuracy of bare fields for a tolerance.
double bare_accuracy(double tolerance);

/// In one column, at places in the field's home. Within the walls, it is the made-up field.
Sampled bare_samples(const Exterior& exterior, const Incident& field, std::span<const Place> places,
                     double accuracy);

/// The same at any points, and zero within the walls.
Sampled bare_field(const Exterior& exterior, const Incident& field, std::span<const Point> points,
                   double accuracy);

/// The values of `bare_samples` where the lines cross, with x running fastest.
Vector bare_on_lines(const Exterior& exterior, const Incident& field, std::span<const double> x,
                     std::span<const double> y, double accuracy);

/// 1 for a plane wave, a mode's size on its axis beside the core, and otherwise the bare field's
/// root mean square around the core.
IncidentScale bare_scale(const Exterior& exterior, const Incident& field, double tolerance);

/// The error of the bare field over that scale. A resonance or a cut-off magnifies rounding.
double bare_error(const Exterior& exterior, const Incident& field, double tolerance);

}  // namespace lipscat::detail
