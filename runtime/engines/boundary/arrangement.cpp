#include "engines/boundary/arrangement.hpp"

#include <map>

#include "numerics/dense.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A piece of a part's outline, which has the part on its left.
struct Stroke {
  Curve curve;
  int part;
  std::vector<std::pair<double, int>> cuts = {};  ///< parameters, and the points there
};

/// An edge, and for each part whose outline runs along it, the sum of +1 for each time that it does
/// so forward and -1 for each time backward.
struct Piece {
  Edge edge;
  std::map<int, int> owners;
};

std::vector<Curve> curves_of(const Ellipse& e, const Frame& frame) {
  const Point axis = {std::cos(e.angle_radians), std::sin(e.angle_radians)};
  return {{frame.from_user(e.center), e.radius_x / frame.size * axis,
           e.radius_y / frame.size * Point{-axis.y, axis.x}, true}};
}

std::vector<Curve> curves_of(const Disc& disc, const Frame& frame) {
  return curves_of(Ellipse{disc.center, disc.radius, disc.radius}, frame);
}

std::vector<Curve> curves_of(const Polygon& polygon, const Frame& frame) {
  std::vector<Point> v = polygon.vertices;
  for (Point& vertex : v) vertex = frame.from_user(vertex);
  double area = 0;
  for (std::size_t i = 2; i < v.size(); ++i) area += cross(v[i - 1] - v[0], v[i] - v[0]);
  if (area < 0) std::reverse(v.begin(), v.end());
  std::vector<Curve> curves;
  for (std::size_t i = 0; i < v.size(); ++i) {
    const Point step = v[(i + 1) % v.size()] - v[i];
    if (length(step) > 0) curves.push_back({v[i], step});
  }
  return curves;
}

std::vector<Curve> curves_of(const Rectangle& r, const Frame& frame) {
  return curves_of(Polygon{{r.lower, {r.upper.x, r.lower.y}, r.upper, {r.lower.x, r.upper.y}}},
                   frame);
}

/// Gives each stroke its cuts, and returns the points that they refer to. The strokes' own ends
/// come first, so that they are what merged points become.
std::vector<Point> cut_strokes(std::vector<Stroke>& strokes, double snap) {
  std::vector<Point> points;
  std::vector<Rectangle> limits;
  for (Stroke& stroke : strokes) {
    limits.push_back(inflated(stroke.curve.bounds(), snap));
    for (int end = 0; end < 2 && !stroke.curve.round; ++end) {
      stroke.cuts.emplace_back(end, points.size());
      points.push_back(stroke.curve.at(end));
    }
  }
  for_each_overlap(limits, [&](int i, int j) {
    for (const Point point : meeting_points(strokes[i].curve, strokes[j].curve, snap)) {
      for (const int k : {i, j}) {
        strokes[k].cuts.emplace_back(strokes[k].curve.parameter_of(point), points.size());
      }
      points.push_back(point);
    }
  });
  for (Stroke& stroke : strokes) {
    if (!stroke.cuts.empty()) continue;
    // An ellipse that meets nothing starts at the same place however its axes are given.
    const double t = stroke.curve.parameter_of(stroke.curve.origin + Point{1, 0});
    stroke.cuts.emplace_back(t, points.size());
    points.push_back(stroke.curve.at(t));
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

std::vector<Edge> edges_of(Stroke& stroke, const std::vector<Point>& vertices) {
  auto& cuts = stroke.cuts;
  std::sort(cuts.begin(), cuts.end());
  if (stroke.curve.round) cuts.emplace_back(cuts[0].first + 2 * pi, cuts[0].second);
  std::vector<Edge> edges;
  for (std::size_t k = 1; k < cuts.size(); ++k) {
    const auto [from, start] = cuts[k - 1];
    const auto [to, end] = cuts[k];
    if (start == end && to - from < pi) continue;
    if (stroke.curve.round) {
      const double exact = stroke.curve.parameter_of(vertices[start]);
      const double rest = stroke.curve.parameter_of(vertices[end]) - exact;
      edges.push_back({stroke.curve,
                       exact,
                       rest + 2 * pi * std::round((to - from - rest) / (2 * pi)),
                       {start, end}});
    } else {
      edges.push_back({{vertices[start], vertices[end] - vertices[start]}, 0, 1, {start, end}});
    }
  }
  return edges;
}

/// The strokes' edges, with those that lie on each other taken as one.
std::vector<Piece> distinct_pieces(std::vector<Stroke>& strokes, const std::vector<Point>& vertices,
                                   double snap) {
  std::vector<Piece> pieces;
  std::map<std::pair<int, int>, Indices> between;
  for (Stroke& stroke : strokes) {
    for (const Edge& edge : edges_of(stroke, vertices)) {
      Indices& known = between[std::minmax(edge.vertices[0], edge.vertices[1])];
      const auto same = std::find_if(known.begin(), known.end(), [&](int i) {
        const Edge& other = pieces[i].edge;
        // The ellipse's other arc between the same vertices has its middle half a turn away.
        const double along =
            other.curve.parameter_of(edge.middle()) - (other.from + other.span / 2);
        return other.curve.distance_to(edge.middle()) <= 2 * snap && std::cos(along) > 0;
      });
      const int index = same == known.end() ? known.emplace_back(pieces.size()) : *same;
      if (index == std::ssize(pieces)) pieces.push_back({edge, {}});
      pieces[index].owners[stroke.part] += pieces[index].edge.vertices == edge.vertices ? 1 : -1;
    }
  }
  return pieces;
}

}  // namespace

Rectangle Edge::bounds() const {
  if (!curve.round) return curve.bounds();
  Rectangle limits =
      hull({curve.at(from), curve.at(from)}, {curve.at(from + span), curve.at(from + span)});
  for (const int axis : {0, 1}) {
    const double extreme = std::atan2(coordinate(curve.b, axis), coordinate(curve.a, axis));
    for (const double t : {extreme, extreme + pi}) {
      if (t - from - 2 * pi * std::floor((t - from) / (2 * pi)) < span) {
        limits = hull(limits, {curve.at(t), curve.at(t)});
      }
    }
  }
  return limits;
}

void for_each_overlap(std::span<const Rectangle> rectangles,
                      const std::function<void(int, int)>& visit) {
  Indices order = first_indices(std::ssize(rectangles));
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return rectangles[i].lower.x < rectangles[j].lower.x; });
  for (auto i = order.begin(); i != order.end(); ++i) {
    for (auto j = i + 1; j != order.end() && rectangles[*j].lower.x <= rectangles[*i].upper.x;
         ++j) {
      if (gap(rectangles[*i], rectangles[*j]) <= 0) visit(std::min(*i, *j), std::max(*i, *j));
    }
  }
}

Arrangement arrange(const Medium& medium, const Frame& frame, double snap) {
  const int parts = static_cast<int>(medium.parts().size());
  std::vector<Stroke> strokes;
  std::vector<Rectangle> limits;  // of the parts, and then of the pieces' middles
  for (int part = 0; part < parts; ++part) {
    Rectangle& own = limits.emplace_back(nowhere);
    for (const Curve& curve : std::visit([&](const auto& shape) { return curves_of(shape, frame); },
                                         medium.parts()[part].region)) {
      strokes.push_back({curve, part});
      own = hull(own, inflated(curve.bounds(), 4 * snap));
    }
  }
  Arrangement result;
  result.vertices = merge_points(cut_strokes(strokes, snap), strokes, snap);
  std::vector<Piece> pieces = distinct_pieces(strokes, result.vertices, snap);

  for (Piece& piece : pieces) {
    limits.push_back({piece.edge.middle(), piece.edge.middle()});
    piece.edge.sides = {-1, -1};
  }
  for_each_overlap(limits, [&](int part, int other) {
    if (part >= parts || other < parts) return;
    auto& [edge, owners] = pieces[other - parts];
    const auto owned = owners.find(part);
    const int direction = owned == owners.end() ? 0 : owned->second;
    // An outline that goes there and back has the same on both sides, but not right on it.
    const Point along = edge.curve.tangent(edge.from + edge.span / 2);
    const double aside = owned == owners.end() ? 0 : 4 * snap / length(along);
    const bool covers =
        direction == 0 && contains(medium.parts()[part].region,
                                   frame.to_user(edge.middle() + aside * Point{along.y, -along.x}));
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
