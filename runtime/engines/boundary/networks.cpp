#include "engines/boundary/networks.hpp"

#include <map>

#include "medium/meetings.hpp"

namespace lipscat::detail::boundary {
namespace {

/// Whether a point of one arc is within about `reach` of the other.
bool comes_close(const Arc& arc, const Arc& other, double reach) {
  // A circle sags by 1/200 of its radius over this turn, which is within any reach.
  constexpr double turn_between_points = 2 * pi / 32;
  const int count = 1 + static_cast<int>(arc.turning() / turn_between_points + 1e-9);
  const Rectangle window = inflated(other.bounds(), reach);
  for (int i = 0; i <= count; ++i) {
    const Point point = arc.at(arc.from() + arc.span() * i / count);
    if (distance(point, window) == 0 && other.distance_to(point) <= reach) return true;
  }
  return false;
}

}  // namespace

std::vector<Rectangle> find_networks(Interfaces& interfaces, double largest, bool joins_layers,
                                     std::span<const std::array<int, 2>> seams) {
  // Edges are very close if their gap is at most this part of the smaller network's size. Across a
  // wider gap, panels of ordinary size resolve a hypersingular kernel.
  constexpr double close = 0.02;
  const std::vector<Edge>& edges = interfaces.edges;
  DisjointSets sets(interfaces.vertices.size());
  for (const Edge& edge : edges) sets.join(edge.vertices[0], edge.vertices[1]);
  for (const auto [one, other] : seams) sets.join(one, other);
  for (std::size_t i = 0, first = edges.size(); joins_layers && i < edges.size(); ++i) {
    if (interfaces.window.value().depth(edges[i].arc.start()) == 0) continue;
    first = std::min(first, i);
    sets.join(edges[first].vertices[0], edges[i].vertices[0]);
  }
  const auto set_of = [&](const Edge& edge) { return sets.find(edge.vertices[0]); };
  std::vector<Rectangle> joined(interfaces.vertices.size(), nowhere);
  for (const Edge& edge : edges) {
    joined[set_of(edge)] = hull(joined[set_of(edge)], edge.arc.bounds());
  }
  std::vector<double> reach;
  std::vector<Rectangle> around;
  for (const Edge& edge : edges) {
    reach.push_back(close * std::min(largest, longer_side(joined[set_of(edge)])));
    around.push_back(inflated(edge.arc.bounds(), reach.back()));
  }
  for_each_overlap(around, [&](int i, int j) {
    const double least = std::min(reach[i], reach[j]);
    if (set_of(edges[i]) == set_of(edges[j])) return;
    // A hidden edge may cross another, far from the ends of both.
    const auto cross = [&] {
      return !meeting_points(edges[i].arc, edges[j].arc, interfaces.snap).empty();
    };
    if (comes_close(edges[i].arc, edges[j].arc, least) ||
        comes_close(edges[j].arc, edges[i].arc, least) || (interfaces.window && cross())) {
      sets.join(edges[i].vertices[0], edges[j].vertices[0]);
    }
  });
  std::map<int, int> numbers;
  std::vector<Rectangle> bounds;
  for (const Edge& edge : edges) {
    const int network = numbers.try_emplace(set_of(edge), numbers.size()).first->second;
    bounds.resize(numbers.size(), nowhere);
    bounds[network] = hull(bounds[network], edge.arc.bounds());
    interfaces.network_of_edge.push_back(network);
  }
  return bounds;
}

}  // namespace lipscat::detail::boundary
