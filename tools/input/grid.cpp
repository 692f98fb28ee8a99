#include "input/grid.hpp"

namespace lipscat::tools {

std::vector<Point> Grid::points() const {
  std::vector<Point> result;
  result.reserve(x.size() * y.size());
  for (const double row : y) {
    for (const double column : x) result.push_back({column, row});
  }
  return result;
}

std::vector<double> evenly_spaced(double from, double to, std::size_t count) {
  std::vector<double> values(count, from);
  for (std::size_t i = 1; i < count; ++i) {
    values[i] = from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1);
  }
  if (count > 1) values.back() = to;
  return values;
}

}  // namespace lipscat::tools
