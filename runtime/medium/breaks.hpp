// Finds where the contrast jumps or kinks along lines.
#pragma once

#include "medium/window.hpp"

namespace lipscat::detail {

/// Between two breaks, a function is a polynomial of this degree to within the tolerance.
inline constexpr int piece_degree = 16;

/// No even partition is finer than this. A function on a small region asks for a finer one, but
/// only the mesh can keep that local.
inline constexpr double narrowest_gap = 1.0 / 128;

struct LineBreaks {
  std::vector<double> interfaces;  ///< known or found jumps and kinks
  std::vector<double> all;         ///< those, both ends and any further cuts, ascending
};

/// The breaks on the lines along `axis` at each of `across`. `tolerance` bounds the error in the
/// integral over a piece. The search is `zoom` times finer than the one that finds features. All
/// lines advance together, so that a function is called with many points.
std::vector<LineBreaks> find_breaks(const Window& window, int axis, std::span<const double> across,
                                    double tolerance, double zoom = 1);

/// Sorts `places`, adds both ends, and cuts the gaps evenly so that none is wider than `widest`.
std::vector<double> partition(std::vector<double> places, double widest, double inset);

}  // namespace lipscat::detail
