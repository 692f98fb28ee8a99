#include "engines/boundary/arrangement.hpp"

#include <map>

#include "medium/meetings.hpp"
#include "numerics/dense.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A piece of a part's outline, which has the part on its left.
struct Stroke {
  Arc arc;
  int part;
  std::vector<std::pair<double, int>> cuts = {};  ///< parameters, and the points there
};

/// An edge, and for each part whose outline runs along it, the sum of +1 for each time that it does
/// so forward and -1 for each time backward.
struct Piece {
  Edge edge;
  std::map<int, int> owners;
};

/// Gives each stroke its cuts, and returns the points that they refer to. The strokes' own ends
/// come first, so that they are what merged points become.
std::vector<Point> cut_strokes(std::span<const Region> regions, std::vector<Stroke>& strokes,
                               double snap) {
  std::vector<Point> points;
  std::vector<Rectangle> limits;
  const auto cut = [&](Stroke& stroke, double t) {
    stroke.cuts.emplace_back(t, points.size());
    points.push_back(stroke.arc.at(t));
  };
  for (Stroke& stroke : strokes) {
    limits.push_back(inflated(stroke.arc.bounds(), snap));
    if (stroke.arc.is_closed()) continue;
    cut(stroke, stroke.arc.from());
    cut(stroke, stroke.arc.to());
  }
  for_each_overlap(limits, [&](int i, int j) {
    // A polygon may touch itself, but a curve does not.
    const int part = strokes[i].part;
    if (strokes[j].part == part && std::holds_alternative<Curve>(regions[part])) {
      return;
    }
    for (const Point point : meeting_points(strokes[i].arc, strokes[j].arc, snap)) {
      for (const int k : {i, j}) {
        strokes[k].cuts.emplace_back(strokes[k].arc.nearest(point), points.size());
      }
      points.push_back(point);
    }
  });
  for (Stroke& stroke : strokes) {
    // An ellipse that meets nothing starts at the same place however its axes are given.
    const auto ellipse = stroke.arc.as_ellipse();
    if (!ellipse || !stroke.cuts.empty()) continue;
    const auto& [middle, a, b] = *ellipse;
    cut(stroke, std::atan2(b.x / dot(b, b), a.x / dot(a, a)));
  }
  return points;
}

/// Makes one vertex of points that are close, and has the cuts refer to vertices.
std::vector<Point> merge_points(const std::vector<Point>& points, std::vector<Stroke>& strokes,
                                double snap) {
  std::vector<Rectangle> around;
  around.reserve(points.size());
  for (const Point point : points) around.push_back(inflated({point, point}, snap));
  DisjointSets sets(points.size());
  for_each_overlap(around, [&](int i, int j) { sets.join(i, j); });
  std::vector<Point> vertices;
  Indices vertex_of(points.size());
  for (int i = 0; i < std::ssize(points); ++i) {
    vertex_of[i] = sets.find(i) == i ? static_cast<int>(vertices.size()) : vertex_of[sets.find(i)];
    if (sets.find(i) == i) vertices.push_back(points[i]);
  }
  for (Stroke& stroke : strokes) {
    for (auto& cut : stroke.cuts) cut.second = vertex_of[cut.second];
  }
  return vertices;
}

std::vector<Edge> edges_of(Stroke& stroke, const std::vector<Point>& vertices, double snap) {
  const Arc& arc = stroke.arc;
  auto& cuts = stroke.cuts;
  std::sort(cuts.begin(), cuts.end());
  if (arc.is_closed()) cuts.emplace_back(cuts[0].first + 2 * pi, cuts[0].second);
  // The parameter at a vertex, which may have been merged with another point that lay nearby.
  const auto exact = [&](std::pair<double, int> cut) {
    const auto [t, vertex] = cut;
    const Point along = arc.tangent(t);
    return t + dot(vertices[vertex] - arc.at(t), along) / dot(along, along);
  };
  std::vector<Edge> edges;
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    const std::array ends = {cuts[k - 1].second, cuts[k].second};
    // Between two cuts that were merged lies a whole loop, or nothing. Merging may form short
    // chains.
    constexpr double longest_chain = 100;
    const Point middle = arc.at((cuts[k - 1].first + cuts[k].first) / 2);
    if (ends[0] == ends[1] && length(middle - vertices[ends[0]]) < longest_chain * snap) continue;
    const double from = exact(cuts[k - 1]);
    edges.push_back({arc.is_straight() ? Arc::segment(vertices[ends[0]], vertices[ends[1]])
                                       : arc.piece(from, exact(cuts[k]) - from),
                     ends});
  }
  return edges;
}

/// The strokes' edges, with those that lie on each other taken as one.
std::vector<Piece> distinct_pieces(std::vector<Stroke>& strokes, const std::vector<Point>& vertices,
                                   double snap) {
  std::vector<Piece> pieces;
  std::map<std::pair<int, int>, Indices> between;
  for (Stroke& stroke : strokes) {
    for (const Edge& edge : edges_of(stroke, vertices, snap)) {
      Indices& known = between[std::minmax(edge.vertices[0], edge.vertices[1])];
      const auto same = std::find_if(known.begin(), known.end(), [&](int i) {
        return pieces[i].edge.arc.distance_to(edge.arc.middle()) <= 2 * snap;
      });
      const int index = same == known.end() ? known.emplace_back(pieces.size()) : *same;
      if (index == std::ssize(pieces)) pieces.push_back({edge, {}});
      pieces[index].owners[stroke.part] += pieces[index].edge.vertices == edge.vertices ? 1 : -1;
    }
  }
  return pieces;
}

}  // namespace

Arrangement arrange(std::span<const Region> regions, const Frame& frame, double snap) {
  const int parts = static_cast<int>(regions.size());
  std::vector<Stroke> strokes;
  std::vector<Rectangle> limits;  // of the parts, and then of the pieces' middles
  for (int part = 0; part < parts; ++part) {
    Rectangle& own = limits.emplace_back(nowhere);
    for (const Arc& arc : arcs_of(regions[part])) {
      strokes.push_back({arc.measured_from(frame.origin, frame.size), part});
      own = hull(own, inflated(strokes.back().arc.bounds(), 4 * snap));
    }
  }
  Arrangement result;
  result.vertices = merge_points(cut_strokes(regions, strokes, snap), strokes, snap);
  std::vector<Piece> pieces = distinct_pieces(strokes, result.vertices, snap);

  for (Piece& piece : pieces) {
    limits.push_back({piece.edge.arc.middle(), piece.edge.arc.middle()});
    piece.edge.sides = {-1, -1};
  }
  for_each_overlap(limits, [&](int part, int other) {
    if (part >= parts || other < parts) return;
    auto& [edge, owners] = pieces[other - parts];
    const auto owned = owners.find(part);
    const int direction = owned == owners.end() ? 0 : owned->second;
    // An outline that goes there and back has the same on both sides, but not right on it.
    const Point along = edge.arc.tangent(edge.arc.from() + edge.arc.span() / 2);
    const double aside = owned == owners.end() ? 0 : 4 * snap / length(along);
    const bool covers =
        direction == 0 && contains(regions[part], frame.to_user(edge.arc.middle() +
                                                                aside * Point{along.y, -along.x}));
    if (covers || direction > 0) edge.sides[left] = std::max(edge.sides[left], part);
    if (covers || direction < 0) edge.sides[right] = std::max(edge.sides[right], part);
  });
  for (Piece& piece : pieces) {
    for (int& side : piece.edge.sides) side = side < 0 ? parts : side;
    if (piece.edge.sides[left] != piece.edge.sides[right]) result.edges.push_back(piece.edge);
  }
  return result;
}

}  // namespace lipscat::detail::boundary
