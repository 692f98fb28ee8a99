#include "medium/motion.hpp"

#include "medium/endless.hpp"
#include "medium/outline.hpp"
#include "medium/shapes.hpp"

namespace lipscat::detail {
namespace {

using Parameters = std::span<const double>;

/// For a region that is linear in its parameters, so that rounding alone limits the step.
Recipe linear_recipe(std::vector<double> parameters, double size, decltype(Recipe::points) points) {
  std::vector<double> steps(parameters.size(), size / 4);
  return {std::move(parameters), std::move(steps), std::move(points)};
}

Recipe recipe(const Rectangle& r) {
  return linear_recipe(coordinates_of(std::array{r.lower, r.upper}),
                       std::min(extent(r, 0), extent(r, 1)), [](Parameters p) {
                         return points_of(arcs_of(Rectangle{{p[0], p[1]}, {p[2], p[3]}}));
                       });
}

Recipe recipe(const Disc& disc) {
  return linear_recipe({disc.center.x, disc.center.y, disc.radius}, disc.radius, [](Parameters p) {
    return points_of(arcs_of(Disc{{p[0], p[1]}, p[2]}));
  });
}

Recipe recipe(const Ellipse& e) {
  Recipe made = linear_recipe({e.center.x, e.center.y, e.radius_x, e.radius_y, e.angle_radians},
                              std::min(e.radius_x, e.radius_y), [](Parameters p) {
                                return points_of(arcs_of(Ellipse{{p[0], p[1]}, p[2], p[3], p[4]}));
                              });
  made.steps.back() = relative_step;
  return made;
}

// Each side keeps the two vertices that it has now, however far they move.
Recipe recipe(const Polygon& polygon) {
  const std::vector<std::size_t> distinct = distinct_vertices(polygon.vertices);
  const std::vector<double> coordinates = coordinates_of(polygon.vertices);
  const std::vector<Point> vertices = chosen_vertices(coordinates, distinct);
  std::vector<std::size_t> starts;
  for (const Arc& side : arcs_of(polygon)) {
    // An outline that touches itself has some vertices twice, and their neighbours tell them apart.
    const auto misfit = [&](std::size_t k) {
      const auto off = [&](std::size_t n) {
        return length(vertices[n % vertices.size()] - side.end());
      };
      return length(vertices[k] - side.start()) +
             std::min(off(k + 1), off(k + vertices.size() - 1));
    };
    std::size_t best = 0;
    for (std::size_t k = 1; k < vertices.size(); ++k) best = misfit(k) < misfit(best) ? k : best;
    starts.push_back(distinct[best]);
  }
  return linear_recipe(coordinates, longer_side(bounds(polygon)), [starts](Parameters p) {
    const std::vector<Point> moved = chosen_vertices(p, starts);
    std::vector<Arc> sides;
    sides.reserve(moved.size());
    for (std::size_t k = 0; k < moved.size(); ++k) {
      sides.push_back(Arc::segment(moved[k], moved[(k + 1) % moved.size()]));
    }
    return points_of(sides);
  });
}

Recipe recipe(const Curve& curve) {
  if (const Recipe* own = Outline::of(curve).recipe()) return *own;
  return linear_recipe({0, 0}, 1, [count = Outline::of(curve).arcs().size()](Parameters p) {
    std::vector<Point> points(terms_of_an_arc * count);
    for (std::size_t k = 0; k < count; ++k) points[terms_of_an_arc * k] = {p[0], p[1]};
    return points;
  });
}

Recipe recipe_of(const Region& region) {
  return std::visit([](const auto& shape) { return recipe(shape); }, region);
}

}  // namespace

std::array<double, terms_of_an_arc> arc_terms(const Arc& arc, double t) {
  if (arc.is_straight()) return {1, t, 0, 0};
  if (arc.as_ellipse()) return {1, std::cos(t), std::sin(t), 0};
  return {1, t, 2 * t * t - 1, (4 * t * t - 3) * t};
}

std::vector<Point> points_of(std::span<const Arc> arcs) {
  std::vector<Point> points;
  for (const Arc& arc : arcs) {
    const auto [first, second, third] =
        arc.as_ellipse().value_or(std::array{arc.start(), arc.tangent(0), Point{}});
    points.insert(points.end(), {first, second, third, {}});
  }
  return points;
}

std::vector<double> coordinates_of(std::span<const Point> points) {
  std::vector<double> coordinates;
  for (const auto [x, y] : points) coordinates.insert(coordinates.end(), {x, y});
  return coordinates;
}

std::vector<std::size_t> distinct_vertices(std::span<const Point> vertices, double rounding) {
  std::vector<std::size_t> kept;
  const auto differ = [&](std::size_t i, std::size_t j) {
    return length(vertices[i] - vertices[j]) > rounding;
  };
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    if (kept.empty() || differ(k, kept.back())) kept.push_back(k);
  }
  if (kept.size() > 1 && !differ(kept.back(), 0)) kept.pop_back();
  return kept;
}

std::vector<Point> chosen_vertices(std::span<const double> coordinates,
                                   std::span<const std::size_t> indices) {
  std::vector<Point> vertices;
  vertices.reserve(indices.size());
  for (const std::size_t k : indices) {
    vertices.push_back({coordinates[2 * k], coordinates[2 * k + 1]});
  }
  return vertices;
}

std::vector<Rate> rates_of(const Region& region) {
  Recipe own = recipe_of(region);
  const std::size_t count = own.points(own.parameters).size();
  std::vector<Rate> rates;
  for (int k = 0; k < std::ssize(own.parameters); ++k) {
    const double given = own.parameters[k];
    const std::array values = {given - own.steps[k], given + own.steps[k]};
    std::array<std::vector<Point>, 2> moved;
    for (const int side : {0, 1}) {
      own.parameters[k] = values[side];
      moved[side] = own.points(own.parameters);
    }
    own.parameters[k] = given;
    if (moved[0].size() != count || moved[1].size() != count) {
      rates.push_back({k, 0, {NAN, NAN}});
      continue;
    }
    for (int n = 0; n < std::ssize(moved[0]); ++n) {
      const Point change = moved[1][n] - moved[0][n];
      if (length(change) > 0) rates.push_back({k, n, 1 / (values[1] - values[0]) * change});
    }
  }
  return rates;
}

}  // namespace lipscat::detail

std::vector<double> lipscat::shape_parameters(const Region& region) {
  detail::validate(region);
  return detail::is_endless(region) ? std::vector<double>() : detail::recipe_of(region).parameters;
}
