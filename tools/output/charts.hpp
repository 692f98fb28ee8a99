// Plots of curves: the spectra of a sweep, and the profiles of modes.
#pragma once

#include "output/canvas.hpp"
#include "output/spectrum.hpp"

namespace lipscat::tools {

inline constexpr std::array<Colour, 7> line_colours = {{{0.1, 0.35, 0.7},
                                                        {0.85, 0.35, 0.1},
                                                        {0.25, 0.25, 0.25},
                                                        {0.1, 0.6, 0.4},
                                                        {0.75, 0.3, 0.6},
                                                        {0.8, 0.65, 0.1},
                                                        {0.35, 0.7, 0.9}}};

/// What a sweep's plot has along x. Without a measure, it is the angle of incidence.
using Abscissa = std::optional<Measure>;

/// Plots the three cross-sections of the rows, or else their largest powers. `subject` ends the
/// title.
void draw_sweep(std::span<const SpectrumRow> rows, Abscissa abscissa, const std::string& subject,
                const Page& page);

/// Plots a grating's efficiencies against the angle of incidence, or for one wave against the
/// order.
void draw_orders(const Results& results, const Page& page);

/// Plots a far field that is given as decibels against degrees.
void draw_far_field(Polyline decibels, bool is_polar, const std::string& title, const Page& page);

/// Plots the first few modes of each side that differs from the one opposite.
void draw_modes(const Medium& medium, double wavenumber, std::span<const Mode> modes,
                const Page& page);

}  // namespace lipscat::tools
