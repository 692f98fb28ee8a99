// Evenly spaced numbers, and grids of points.
#pragma once

#include <lipscat/geometry.hpp>

namespace lipscat::tools {

/// Points with x running fastest. Each axis is evenly spaced and has at least two.
struct Grid {
  std::vector<double> x;
  std::vector<double> y;

  std::vector<Point> points() const;
};

/// `count` numbers from `from` to `to`, both included.
std::vector<double> evenly_spaced(double from, double to, std::size_t count);

}  // namespace lipscat::tools
