// How a map's cells give its values.
#pragma once

#include <algorithm>
#include <array>
#include <lipscat/medium.hpp>

namespace lipscat::detail {

/// The cells along one axis that contribute at a place, and their weights.
struct CellWeights {
  std::size_t first = 0;
  std::size_t count = 1;
  std::array<double, 4> weights = {1, 0, 0, 0};
};

/// `place` runs from 0 to 1 across the cells. Cubic interpolation is Catmull-Rom, with the cells
/// beyond each end continued along a straight line.
inline CellWeights cell_weights(double place, std::size_t cells, Interpolation interpolation) {
  const auto n = static_cast<double>(cells);
  if (interpolation == Interpolation::pixels || cells == 1) {
    return {static_cast<std::size_t>(std::clamp(place * n, 0.0, n - 1))};
  }
  const double left = std::clamp(std::floor(place * n - 0.5), 0.0, n - 2);
  const double t = place * n - 0.5 - left;
  const auto cell = static_cast<std::size_t>(left);
  if (t < 0 || t > 1) return {cell, 2, {1 - t, t, 0, 0}};
  std::array<double, 4> w = {-t * (1 - t) * (1 - t) / 2, 1 + t * t * (3 * t - 5) / 2,
                             t * (1 + t * (4 - 3 * t)) / 2, t * t * (t - 1) / 2};
  const bool at_end = cell + 2 == cells;
  if (at_end) w = {w[0], w[1] - w[3], w[2] + 2 * w[3], 0};
  if (cell == 0) return {0, at_end ? 2U : 3U, {w[1] + 2 * w[0], w[2] - w[0], w[3], 0}};
  return {cell - 1, at_end ? 3U : 4U, w};
}

}  // namespace lipscat::detail
