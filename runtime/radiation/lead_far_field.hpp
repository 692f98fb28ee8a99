// The far field of a medium with leads. Beyond each side of the ring lies a half-plane that is a
// plain stack, so F is the reaction along that side's whole line. That integral does not converge
// as it stands, and is ended by a taper. It needs the taper to span many beats between the field
// and the returning wave. These are slow for an angle near the line's own, so each angle takes the
// side that it faces best.
#pragma once

#include "radiation/enclosure.hpp"

namespace lipscat::detail {

/// The total field, with a column for each of some fields.
using TotalField = std::function<Sampled(std::span<const Point>)>;

/// F of the total field, which must be outgoing but for the modes that feed it. Throws
/// `std::runtime_error` if a shorter taper changes it by more than `accuracy`, relative to its
/// largest value or to that of a unit field across a wavelength.
Matrix far_field_of_leads(const Exterior& exterior, const Rectangle& ring, const TotalField& total,
                          std::span<const double> angles, double accuracy);

}  // namespace lipscat::detail
