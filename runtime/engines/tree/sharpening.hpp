// The sources from which a field is summed, for a given set of points.
#pragma once

#include "engines/tree/densities.hpp"

namespace lipscat::detail::tree {

/// A box, and the points that concern it.
struct Group {
  Box box;
  Indices points;
};

/// On a rough leaf the density κ²qu jumps, and its polynomial radiates correctly only from some
/// distance. The field u is far smoother. So near the points, such leaves are cut into smaller
/// boxes that each get the projection of κ²q times the leaf's interpolant of u. Either derivative
/// as `component` stands for both. `accuracy` is that of the summation.
Summation sharpened_sources(const System& system, const Densities& densities,
                            std::span<const Point> points, Component component, double tolerance,
                            double accuracy);

}  // namespace lipscat::detail::tree
