#include "medium/shapes.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "medium/outline.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

std::vector<Arc> arcs(const Ellipse& e) {
  const Point axis = direction_at(e.angle_radians);
  return {Arc::ellipse(e.center, e.radius_x * axis, e.radius_y * Point{-axis.y, axis.x})};
}

std::vector<Arc> arcs(const Disc& d) { return arcs(Ellipse{d.center, d.radius, d.radius}); }

std::vector<Arc> arcs(const Polygon& polygon) {
  std::vector<Point> v = polygon.vertices;
  double area = 0;
  for (std::size_t i = 2; i < v.size(); ++i) area += cross(v[i - 1] - v[0], v[i] - v[0]);
  if (area < 0) std::reverse(v.begin(), v.end());
  std::vector<Arc> sides;
  for (std::size_t i = 0; i < v.size(); ++i) {
    const Point next = v[(i + 1) % v.size()];
    if (length(next - v[i]) > 0) sides.push_back(Arc::segment(v[i], next));
  }
  return sides;
}

std::vector<Arc> arcs(const Rectangle& r) {
  return arcs(Polygon{{r.lower, {r.upper.x, r.lower.y}, r.upper, {r.lower.x, r.upper.y}}});
}

std::vector<Arc> arcs(const Curve& curve) { return Outline::of(curve).arcs(); }

/// An ellipse about `center`, as the points d for which dᵀ M⁻¹ d ≤ 1.
struct Conic {
  Point center;
  Point diagonal;  ///< of M: the squared half-widths
  double mixed;    ///< the other entry of M
  double area;     ///< √det M: the product of the radii
};

Conic outline(const Ellipse& e) {
  const double c = std::cos(e.angle_radians);
  const double s = std::sin(e.angle_radians);
  const double a = e.radius_x * e.radius_x;
  const double b = e.radius_y * e.radius_y;
  return {e.center,
          {a * c * c + b * s * s, a * s * s + b * c * c},
          (a - b) * c * s,
          e.radius_x * e.radius_y};
}
Conic outline(const Disc& d) {
  return {d.center, {d.radius * d.radius, d.radius * d.radius}, 0, d.radius * d.radius};
}
std::array<Point, 4> outline(const Rectangle& r) {
  return {r.lower, Point{r.upper.x, r.lower.y}, r.upper, Point{r.lower.x, r.upper.y}};
}
std::span<const Point> outline(const Polygon& p) { return p.vertices; }
const Outline& outline(const Curve& curve) { return Outline::of(curve); }

/// Calls `found` with each place along `axis` where the outline meets the line at `across`.
template <typename Found>
void crossings(const Conic& conic, int axis, double across, const Found& found) {
  const double d = across - coordinate(conic.center, 1 - axis);
  const double width = coordinate(conic.diagonal, 1 - axis);
  if (d * d >= width) return;
  const double middle = coordinate(conic.center, axis) + conic.mixed * d / width;
  const double half = conic.area / width * std::sqrt(width - d * d);
  found(middle - half);
  found(middle + half);
}

/// Where the segment from a to b meets the line at `across`, along `axis`.
double meeting(Point a, Point b, int axis, double across) {
  const double t =
      (across - coordinate(a, 1 - axis)) / (coordinate(b, 1 - axis) - coordinate(a, 1 - axis));
  return coordinate(a, axis) + t * (coordinate(b, axis) - coordinate(a, axis));
}

template <typename Found>
void crossings(std::span<const Point> vertices, int axis, double across, const Found& found) {
  for (std::size_t i = 0, j = vertices.size() - 1; i < vertices.size(); j = i++) {
    if ((coordinate(vertices[i], 1 - axis) > across) !=
        (coordinate(vertices[j], 1 - axis) > across)) {
      found(meeting(vertices[j], vertices[i], axis, across));
    }
  }
}

template <typename Found>
void crossings(const Outline& curved, int axis, double across, const Found& found) {
  for (const double place : curved.crossings(axis, across)) found(place);
}

std::vector<Point> turns(const Outline& curved) { return curved.turning_points(); }
std::vector<Point> turns(std::span<const Point> vertices) {
  return {vertices.begin(), vertices.end()};
}
std::vector<Point> turns(const Conic& conic) {
  std::vector<Point> points;
  for (const int axis : {0, 1}) {
    const double half = std::sqrt(coordinate(conic.diagonal, axis));
    for (const double sign : {-1.0, 1.0}) {
      const Point d = on_axis(axis, sign * half, sign * conic.mixed / half);
      points.push_back({conic.center.x + d.x, conic.center.y + d.y});
    }
  }
  return points;
}

/// Twice the signed area of a triangle.
double turn(Point a, Point b, Point c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// Whether each segment has its ends clearly on opposite sides of the other.
bool segments_cross(Point a, Point b, Point c, Point d, double rounding) {
  const auto parts = [rounding](Point from, Point to, Point p, Point q) {
    const double s = turn(from, to, p);
    const double t = turn(from, to, q);
    return s * t < 0 && std::min(std::abs(s), std::abs(t)) > rounding * length(to - from);
  };
  return gap(hull({a, a}, {b, b}), hull({c, c}, {d, d})) <= 0 && parts(a, b, c, d) &&
         parts(c, d, a, b);
}

/// Whether the outline goes around everything that it encloses once, and the same way. One that
/// crosses itself at a vertex does not. Edges do not cross between the heights of two vertices, so
/// one line in each such band sees all of it.
bool winds_once(std::span<const Point> v, double orientation, double rounding) {
  std::vector<double> heights;
  for (const Point p : v) heights.push_back(p.y);
  std::sort(heights.begin(), heights.end());
  for (std::size_t k = 1; k < heights.size(); ++k) {
    if (heights[k] - heights[k - 1] <= rounding) continue;
    const double y = (heights[k - 1] + heights[k]) / 2;
    std::vector<std::pair<double, int>> steps;
    for (std::size_t i = 0, j = v.size() - 1; i < v.size(); j = i++) {
      if ((v[i].y > y) != (v[j].y > y)) {
        steps.emplace_back(meeting(v[j], v[i], 0, y),
                           (v[i].y < v[j].y) == (orientation > 0) ? 1 : -1);
      }
    }
    std::sort(steps.begin(), steps.end());
    // A nearly level edge magnifies rounding along the line.
    constexpr double magnified = 1e4;
    int winding = 0;
    for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
      winding += steps[i].second;
      if ((winding < 0 || winding > 1) &&
          steps[i + 1].first - steps[i].first > magnified * rounding) {
        return false;
      }
    }
  }
  return true;
}

void check(const Rectangle& r) {
  require(extent(r, 0) > 0 && extent(r, 1) > 0, "rectangle from ", r.lower, " to ", r.upper,
          " is empty; its limits must rise in x and in y");
  require(is_layer(r) || std::isfinite(extent(r, 0)) || std::isfinite(extent(r, 1)),
          "rectangle from ", r.lower, " to ", r.upper,
          " is infinite both in x and in y, but is no layer; a lead must have a finite width, so "
          "paint a step as a lead on a layer");
}

void check_round(const char* shape, Point center, double radius) {
  require(is_finite(center), shape, " center is ", center, "; it must be finite");
  require(radius > 0 && std::isfinite(radius), shape, " radius is ", radius,
          "; it must be positive and finite");
}

void check(const Disc& d) { check_round("disc", d.center, d.radius); }

void check(const Ellipse& e) {
  for (const double radius : {e.radius_x, e.radius_y}) check_round("ellipse", e.center, radius);
  require(std::isfinite(e.angle_radians), "ellipse angle is ", e.angle_radians,
          "; it must be finite");
}

/// A curve is checked when it is made.
void check(const Curve& /*curve*/) {}

void check(const Polygon& polygon) {
  // A repeated vertex, such as the first one given again at the end, is harmless.
  const auto same = [](Point a, Point b) { return a.x == b.x && a.y == b.y; };
  std::vector<Point> v = polygon.vertices;
  for (const Point p : v) require(is_finite(p), "polygon vertex ", p, " must be finite");
  v.erase(std::unique(v.begin(), v.end(), same), v.end());
  if (v.size() > 1 && same(v.front(), v.back())) v.pop_back();
  const std::size_t n = v.size();
  require(n >= 3, "polygon has ", n, " distinct vertices; it needs at least 3");
  double area = 0;
  double rounding = 0;
  for (const Point p : v) rounding = std::max(rounding, 1e-15 * (std::abs(p.x) + std::abs(p.y)));
  for (std::size_t i = 0; i < n; ++i) {
    area += turn(v[0], v[i], v[(i + 1) % n]);
    for (std::size_t j = i + 2; j < (i == 0 ? n - 1 : n); ++j) {
      require(!segments_cross(v[i], v[i + 1], v[j], v[(j + 1) % n], rounding),
              "polygon crosses itself: the edge from ", v[i], " meets the edge from ", v[j]);
    }
  }
  require(winds_once(v, area, rounding),
          "polygon crosses itself at a vertex, or goes twice around a part of its area");
  require(area != 0, "polygon is empty: its vertices lie on one line");
}

}  // namespace

std::vector<Arc> arcs_of(const Region& region) {
  return std::visit([](const auto& shape) { return arcs(shape); }, region);
}

void validate(const Region& region) {
  std::visit([](const auto& shape) { check(shape); }, region);
}

bool contains(const Region& region, Point point) {
  if (const auto* r = std::get_if<Rectangle>(&region)) return holds(*r, point);
  if (const auto* curve = std::get_if<Curve>(&region)) return outline(*curve).encloses(point);
  bool inside = false;
  const auto toggle = [&](double x) { inside = inside != (x < point.x); };
  std::visit([&](const auto& shape) { crossings(outline(shape), 0, point.y, toggle); }, region);
  return inside;
}

void add_crossings(const Region& region, int axis, double across, std::vector<double>& places) {
  const auto add = [&](double place) { places.push_back(place); };
  std::visit([&](const auto& shape) { crossings(outline(shape), axis, across, add); }, region);
}

std::vector<Point> turning_points(const Region& region) {
  return std::visit([](const auto& shape) { return turns(outline(shape)); }, region);
}

bool outline_enters(const Region& region, const Rectangle& window) {
  for (const int axis : {0, 1}) {
    std::vector<double> places;
    add_crossings(region, axis, coordinate(window.lower, 1 - axis), places);
    add_crossings(region, axis, coordinate(window.upper, 1 - axis), places);
    // A diagonal meets the sides only at their ends, where rounding decides.
    add_crossings(region, axis, coordinate(center(window), 1 - axis), places);
    for (const double place : places) {
      if (place > coordinate(window.lower, axis) && place < coordinate(window.upper, axis)) {
        return true;
      }
    }
  }
  const std::vector<Point> points = turning_points(region);
  return std::any_of(points.begin(), points.end(), [&](Point p) { return contains(window, p); });
}

// Clips a polygon against one side of the window after another.
Region simplified(const Region& region, const Rectangle& window) {
  if (const auto* curve = std::get_if<Curve>(&region)) {
    return outline(*curve).as_seen_from(window).as_curve();
  }
  const auto* polygon = std::get_if<Polygon>(&region);
  if (polygon == nullptr) return region;
  std::vector<Point> vertices = polygon->vertices;
  for (int side = 0; side < 4; ++side) {
    const int axis = side % 2;
    const double limit = coordinate(side < 2 ? window.lower : window.upper, axis);
    const auto kept = [&](Point p) { return (coordinate(p, axis) > limit) == (side < 2); };
    std::vector<Point> clipped;
    for (std::size_t i = 0, j = vertices.size() - 1; i < vertices.size(); j = i++) {
      if (kept(vertices[i]) != kept(vertices[j])) {
        clipped.push_back(on_axis(axis, limit, meeting(vertices[j], vertices[i], 1 - axis, limit)));
      }
      if (kept(vertices[i])) clipped.push_back(vertices[i]);
    }
    vertices = std::move(clipped);
  }
  return Polygon{std::move(vertices)};
}

}  // namespace lipscat::detail

lipscat::Rectangle lipscat::bounds(const Region& region) {
  Rectangle result = detail::nowhere;
  for (const Point point : detail::turning_points(region)) {
    result = detail::hull(result, {point, point});
  }
  return result;
}
