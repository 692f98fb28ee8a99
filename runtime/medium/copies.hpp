// The parts as they lie in the plane. A period repeats each bounded part along x, and all copies of
// a later part cover all copies of an earlier one.
#pragma once

#include <lipscat/medium.hpp>

namespace lipscat::detail {

/// The shifts along x by which a part with those `limits` touches the window. Without a period, and
/// for a layer, that is 0 or none.
std::vector<double> shifts_meeting(const Medium& medium, const Rectangle& limits,
                                   const Rectangle& window);

/// The point of a part's own region that one of its copies puts at `point`, if one does.
std::optional<Point> point_in_part(const Medium& medium, std::size_t part, const Rectangle& limits,
                                   Point point);

/// A bounded region that one part paints.
struct PaintedRegion {
  std::size_t part;
  Region region;
  double shift = 0;  ///< along x, if it is a copy
};

/// All that touch the window, in the order of painting. Layers and leads are clipped to it.
std::vector<PaintedRegion> regions_within(const Medium& medium, const Rectangle& window);

}  // namespace lipscat::detail
