// What a cluster's basis must be accurate against.
#pragma once

#include "operator/system.hpp"

namespace lipscat::detail {

/// The leaves near a cluster, and a contour of points that stand in for all the others.
struct Surroundings {
  std::map<Box, int> leaves;  ///< for each place, the strongest leaf that lies there
  std::vector<Point> proxies;
  std::vector<double> proxy_areas;  ///< of the medium that each proxy stands for
};

/// Covers the surroundings of all `members`, which are translates of each other, as they would lie
/// around the first. The proxies resolve fields to a relative `accuracy`.
Surroundings find_surroundings(const System& system, const Indices& members, double accuracy);

/// A bit for each side of the cluster's hull that other leaves touch.
unsigned touched_sides(const ClusterTree& tree, const Cluster& cluster);

}  // namespace lipscat::detail
