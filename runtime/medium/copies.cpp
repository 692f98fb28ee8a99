#include "medium/copies.hpp"

#include "medium/endless.hpp"
#include "medium/outline.hpp"
#include "medium/shapes.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

Region moved(const Rectangle& r, Point step) { return Rectangle{r.lower + step, r.upper + step}; }

Region moved(const Disc& disc, Point step) { return Disc{disc.center + step, disc.radius}; }

Region moved(Ellipse ellipse, Point step) {
  ellipse.center = ellipse.center + step;
  return ellipse;
}

Region moved(Polygon polygon, Point step) {
  for (Point& vertex : polygon.vertices) vertex = vertex + step;
  return polygon;
}

Region moved(const Curve& curve, Point step) {
  std::vector<Arc> arcs = Outline::of(curve).arcs();
  for (Arc& arc : arcs) arc = arc.measured_from(-1 * step, 1);
  return Outline(std::move(arcs)).as_curve();
}

}  // namespace

std::vector<double> shifts_meeting(const Medium& medium, const Rectangle& limits,
                                   const Rectangle& window) {
  constexpr int most_copies = 100'000;
  if (limits.lower.y > window.upper.y || limits.upper.y < window.lower.y) return {};
  const std::optional<double> period = medium.period();
  if (!period || std::isinf(extent(limits, 0))) {
    return gap(limits, window) <= 0 ? std::vector<double>{0} : std::vector<double>{};
  }
  const double first = std::ceil((window.lower.x - limits.upper.x) / *period);
  const double count = std::floor((window.upper.x - limits.lower.x) / *period) - first + 1;
  require(count <= most_copies, "the range of x from ", window.lower.x, " to ", window.upper.x,
          " meets ", count, " copies of a part, with the period ", *period, "; the limit is ",
          most_copies);
  std::vector<double> shifts;
  shifts.reserve(static_cast<std::size_t>(std::max(0.0, count)));
  for (int n = 0; n < count; ++n) shifts.push_back((first + n) * *period);
  return shifts;
}

std::optional<Point> point_in_part(const Medium& medium, std::size_t part, const Rectangle& limits,
                                   Point point) {
  const Region& region = medium.parts()[part].region;
  if (!medium.period()) {
    return holds(limits, point) && contains(region, point) ? std::optional(point) : std::nullopt;
  }
  for (const double shift : shifts_meeting(medium, limits, {point, point})) {
    if (const Point own = {point.x - shift, point.y}; contains(region, own)) return own;
  }
  return {};
}

std::vector<PaintedRegion> regions_within(const Medium& medium, const Rectangle& window) {
  std::vector<PaintedRegion> all;
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    const Region& region = medium.parts()[part].region;
    if (is_endless(region)) {
      if (overlap(bounds(region), window)) {
        all.push_back({part, intersection(bounds(region), window)});
      }
      continue;
    }
    for (const double shift : shifts_meeting(medium, bounds(region), window)) {
      const auto shifted = [&](const auto& shape) { return moved(shape, {shift, 0}); };
      all.push_back({part, shift == 0 ? region : std::visit(shifted, region), shift});
    }
  }
  return all;
}

}  // namespace lipscat::detail
