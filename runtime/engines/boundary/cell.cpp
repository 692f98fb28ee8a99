#include "engines/boundary/cell.hpp"

#include <set>

namespace lipscat::detail::boundary {

std::optional<std::vector<std::array<int, 2>>> trim_to_cell(const CellInRoot& cell, double snap,
                                                            Arrangement& arrangement) {
  std::vector<Point>& vertices = arrangement.vertices;
  std::erase_if(arrangement.edges, [&](const Edge& edge) {
    return !holds(inflated(cell.box, -snap), edge.arc.middle());
  });
  std::array<std::set<std::pair<double, int>>, 2> sides;
  for (const Edge& edge : arrangement.edges) {
    for (const int vertex : edge.vertices) {
      const auto [x, y] = vertices[vertex];
      if (std::abs(x - cell.box.lower.x) <= 2 * snap) sides[0].emplace(y, vertex);
      if (std::abs(x - cell.box.upper.x) <= 2 * snap) sides[1].emplace(y, vertex);
    }
  }
  if (sides[0].size() != sides[1].size()) return {};
  std::vector<std::array<int, 2>> seams;
  for (auto one = sides[0].begin(), other = sides[1].begin(); one != sides[0].end();
       ++one, ++other) {
    seams.push_back({one->second, other->second});
  }
  return seams;
}

}  // namespace lipscat::detail::boundary
