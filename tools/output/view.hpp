// What a picture of a medium shows, whether the program draws it or matplotlib.
#pragma once

#include <lipscat/incident.hpp>
#include <lipscat/medium.hpp>

namespace lipscat::tools {

/// The bounds of the medium. Layers and leads are shown for a wavelength beyond the rest, and a
/// grating for a few periods.
Rectangle shown_bounds(const Medium& medium, double wavenumber);

/// Those with a margin, in which the waves can be seen.
Rectangle area_around(const Medium& medium, double wavenumber);

/// The outlines of the parts, and of a grating's copies, that reach into an area.
std::vector<Polyline> outlines_within(const Medium& medium, const Rectangle& area);

/// Angles from -π to π that resolve the far field's lobes, less those in which there is none.
std::vector<double> pattern_angles(const Medium& medium, double wavenumber,
                                   const Incident& incident);

}  // namespace lipscat::tools
