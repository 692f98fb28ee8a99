// What a cluster's basis must be accurate against.
#pragma once

#include "solver/block_system.hpp"

namespace lipscat::detail {

/// Points on a contour that stand in for all leaves beyond it, in one kernel.
struct Proxies {
  Channel channel;
  std::vector<Point> points;
  std::vector<double> weights;
};

struct Surroundings {
  Patches leaves;  ///< those near the cluster, without their indices
  std::vector<Proxies> proxies;

  Index proxy_count() const;
};

/// Covers the surroundings of all `members`, which are translates of each other, as they would lie
/// around the first. The proxies resolve fields to a relative `accuracy`.
Surroundings find_surroundings(const BlockSystem& system, const Indices& members,
                               Direction direction, double accuracy);

/// A bit for each side of the cluster's hull that other leaves touch.
unsigned touched_sides(const ClusterTree& tree, const Cluster& cluster);

}  // namespace lipscat::detail
