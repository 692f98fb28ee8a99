#include "solver/surroundings.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace lipscat::detail {
namespace {

/// A near leaf costs about as much as this many proxies, and a stretch of the contour as long as
/// its distance from the cluster as much as this many.
constexpr double near_leaf_cost = 60;
constexpr double contour_cost = 10;

/// Left, bottom, right and top.
using Margins = std::array<double, 4>;

Rectangle widened(const Rectangle& r, const Margins& m) {
  return {{r.lower.x - m[0], r.lower.y - m[1]}, {r.upper.x + m[2], r.upper.y + m[3]}};
}

/// The margin that balances the leaves within it against the proxies along it.
double cheapest_margin(const ClusterTree& tree, const Cluster& cluster) {
  const double perimeter = 2 * (extent(cluster.hull, 0) + extent(cluster.hull, 1));
  double best = 0;
  double best_cost = HUGE_VAL;
  for (int level = -std::ilogb(longer_side(cluster.hull)) + 1;; ++level) {
    const double margin = std::ldexp(1.0, -level);
    const double contour = contour_cost * perimeter / margin;
    if (contour >= best_cost) return best;
    const auto near = tree.leaves_around(cluster, inflated(cluster.hull, margin)).size();
    const double cost = contour + near_leaf_cost * static_cast<double>(near);
    if (cost < best_cost) std::tie(best, best_cost) = std::pair(margin, cost);
  }
}

/// Walks once around the window. Points alternate between the window's edge and a little way in: a
/// single layer on one closed curve misses a field whenever κ is an eigenvalue of its inside.
Proxies place_proxies(const BlockSystem& system, const Rectangle& inner, const Rectangle& window,
                      Channel channel, double accuracy) {
  constexpr double oversampling = 1.3;
  constexpr double least_decay = 4;
  // Waves along the contour are resolved up to this multiple of κ, even far from the cluster.
  constexpr double bandwidth = 1.5;
  const double decay = std::max(least_decay, -std::log(accuracy));
  const double wavenumber = channel.wavenumber;
  Proxies result{channel, {}, {}};
  for (int side = 0; side < 4; ++side) {
    const int axis = side % 2;
    const double across = coordinate(side < 2 ? window.lower : window.upper, 1 - axis);
    for (double along = coordinate(window.lower, axis); along < coordinate(window.upper, axis);) {
      // Modes of the contour that vary faster than this have died out on reaching the cluster.
      const double reach = distance(on_axis(axis, along, across), inner);
      const double step = pi / (oversampling * std::hypot(bandwidth * wavenumber, decay / reach));
      const double inward = result.points.size() % 2 == 0 ? 0 : std::min(reach / 8, 1 / wavenumber);
      result.points.push_back(
          on_axis(axis, along + step / 2, side < 2 ? across + inward : across - inward));
      result.weights.push_back(system.proxy_weight(step * std::sqrt(reach * longer_side(window))));
      along += step;
    }
  }
  return result;
}

}  // namespace

Index Surroundings::proxy_count() const {
  Index count = 0;
  for (const Proxies& contour : proxies) count += std::ssize(contour.points);
  return count;
}

Surroundings find_surroundings(const BlockSystem& system, const Indices& members,
                               Direction direction, double accuracy) {
  const ClusterTree& tree = system.tree();
  const Cluster& first = tree[members[0]];
  const auto count_within = [&](const Margins& margins) {
    std::size_t count = 0;
    for (const int i : members) {
      count += tree.leaves_around(tree[i], widened(tree[i].hull, margins)).size();
    }
    return count;
  };
  Margins margins;
  margins.fill(first.is_leaf() ? longer_side(first.hull) / 2 : cheapest_margin(tree, first));
  const std::size_t near = count_within(margins);
  // Where nothing lies beyond a side, the contour moves away, which lowers the rank.
  for (double& margin : margins) {
    while (2 * margin < longer_side(first.hull)) {
      margin *= 2;
      if (count_within(margins) == near) continue;
      margin /= 2;
      break;
    }
  }

  // Where the members' neighbours fall on the same place, the strongest stands for them all.
  std::map<std::tuple<double, double, double, int>, Patch> places;
  for (const int i : members) {
    const Rectangle& hull = tree[i].hull;
    const Point shift = first.hull.lower - hull.lower;
    for (const int leaf : tree.leaves_around(tree[i], widened(hull, margins))) {
      const LeafPlace& place = tree.leaves()[leaf];
      const Point moved = snapped(center(place.hull) - hull.lower);
      const double side = snapped({longer_side(place.hull), 0}).x;
      const Patch patch = {leaf, {}, shift};
      Patch& held =
          places.try_emplace({-side, moved.x, moved.y, members.size() > 1 ? 0 : leaf}, patch)
              .first->second;
      if (place.strength > tree.leaves()[held.leaf].strength) held = patch;
    }
  }
  Surroundings result;
  for (const auto& entry : places) result.leaves.push_back(entry.second);
  if (near < members.size() * (tree.leaves().size() - first.count)) {
    const Rectangle window = widened(first.hull, margins);
    for (const Channel channel : system.channels(first, window, direction)) {
      result.proxies.push_back(place_proxies(system, first.hull, window, channel, accuracy));
    }
  }
  return result;
}

unsigned touched_sides(const ClusterTree& tree, const Cluster& cluster) {
  unsigned sides = 0;
  for (unsigned side = 0; side < 4; ++side) {
    Margins margins{};
    margins[side] = touching_gap;
    if (!tree.leaves_around(cluster, widened(cluster.hull, margins)).empty()) sides |= 1U << side;
  }
  return sides;
}

}  // namespace lipscat::detail
