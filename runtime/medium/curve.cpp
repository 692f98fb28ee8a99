// The ways to make a `Curve`, and the checks on it.
#include "medium/curve_fit.hpp"
#include "medium/meetings.hpp"
#include "medium/outline.hpp"
#include "medium/shapes.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace detail {
namespace {

/// Names the place at a share of the way along one of the arcs, as the user would.
using PlaceName = std::function<std::string(std::size_t arc, double share)>;

/// A distance that rounding alone may leave between points that are meant to be one.
double rounding_of(const Rectangle& limits) {
  return 1e-14 * (longer_side(limits) + length(center(limits)) / 10);
}

void require_no_cusp(const char* shape, const std::vector<Arc>& arcs, const PlaceName& name) {
  // A tip that is sharper than this, in radians or in its radius over the arc's size, cannot be
  // told from a cusp.
  constexpr double sharpest_corner = 1e-5;
  constexpr double slowest = 1e-6;  // squared, it is that radius
  for (std::size_t k = 0; k < arcs.size(); ++k) {
    const Arc& arc = arcs[k];
    std::vector<double> suspects = {arc.from(), arc.to()};
    for (const int axis : {0, 1}) {
      for (const double t : arc.extremes(axis)) suspects.push_back(t);
    }
    for (const Complex t : arc.branch_points()) {
      suspects.push_back(std::clamp(t.real(), arc.from(), arc.to()));
    }
    const double least_speed = slowest * arc.top_speed();
    for (const double t : suspects) {
      if (length(arc.tangent(t)) > least_speed) continue;
      require(false, shape, " has a cusp, or stands still, ",
              name(k, (t - arc.from()) / arc.span()),
              "; its tangent must not vanish, so draw such a tip with a spline or a polygon");
    }
    const Arc& next = arcs[(k + 1) % arcs.size()];
    const double turn = angle_between(arc.tangent(arc.to()), next.tangent(next.from()));
    require(std::abs(turn) < std::numbers::pi - sharpest_corner, shape, " has a cusp ", name(k, 1),
            "; it must not turn back on itself");
  }
}

void require_simple(const char* shape, const std::vector<Arc>& arcs, const PlaceName& name) {
  std::vector<Arc> pieces;
  std::vector<std::size_t> owners;
  std::vector<Rectangle> limits;
  Rectangle whole = nowhere;
  for (std::size_t k = 0; k < arcs.size(); ++k) {
    for (const Arc& piece : flat_pieces(arcs[k])) {
      pieces.push_back(piece);
      owners.push_back(k);
      whole = hull(whole, limits.emplace_back(piece.bounds()));
    }
  }
  const double snap = 4 * rounding_of(whole);
  for (Rectangle& own : limits) own = inflated(own, snap);
  const auto place = [&](int piece, Point point) {
    const Arc& arc = arcs[owners[piece]];
    return name(owners[piece], (pieces[piece].nearest(point) - arc.from()) / arc.span());
  };
  for_each_overlap(limits, [&](int i, int j) {
    // Flat neighbours meet only at their joint, unless they leave it in much the same direction.
    const bool wraps = i == 0 && j + 1 == std::ssize(pieces);
    const Arc& before = pieces[wraps ? j : i];
    const Arc& after = pieces[wraps ? i : j];
    const bool are_neighbours = wraps || j == i + 1;
    if (are_neighbours && dot(before.tangent(before.to()), after.tangent(after.from())) > 0) return;
    constexpr double at_the_joint = 1e6;  // times `snap`, for the sharpest corner
    for (const Point point : meeting_points(pieces[i], pieces[j], snap)) {
      if (are_neighbours && length(point - after.start()) <= at_the_joint * snap) continue;
      require(false, shape, " crosses or touches itself in the point ", point, ": ",
              place(i, point), " and ", place(j, point));
    }
  });
}

Curve checked(const char* shape, std::vector<Arc> arcs, const PlaceName& name,
              std::shared_ptr<const Recipe> recipe) {
  require_no_cusp(shape, arcs, name);
  require_simple(shape, arcs, name);
  return Outline(std::move(arcs), std::move(recipe)).as_curve();
}

bool runs_clockwise(const std::vector<Chebyshev>& pieces) {
  double area = 0;
  const Complex origin = pieces[0][0];
  for (const Chebyshev& series : pieces) {
    const Chebyshev slope = chebyshev_derivative(series);
    const int count = 8 * static_cast<int>(series.size());
    for (int k = 0; k < count; ++k) {  // by Gauss-Chebyshev quadrature
      const double angle = std::numbers::pi * (k + 0.5) / count;
      const double t = std::cos(angle);
      area += std::sin(angle) / count *
              (conj(chebyshev_sum(series, t) - origin) * chebyshev_sum(slope, t)).imag();
    }
  }
  return area < 0;
}

void turn_round(std::vector<Chebyshev>& pieces) {
  std::reverse(pieces.begin(), pieces.end());
  for (Chebyshev& series : pieces) {
    for (std::size_t k = 1; k < series.size(); k += 2) series[k] = -series[k];
  }
}

/// Takes the series in either orientation.
Curve from_series(const char* shape, std::vector<Chebyshev> pieces, const PlaceName& name,
                  std::shared_ptr<const Recipe> recipe = {}) {
  const bool turns_round = runs_clockwise(pieces);
  if (turns_round) turn_round(pieces);
  std::vector<Arc> arcs;
  arcs.reserve(pieces.size());
  for (Chebyshev& series : pieces) arcs.push_back(Arc::polynomial(std::move(series)));
  const auto place = [&](std::size_t arc, double share) {
    return turns_round ? name(pieces.size() - 1 - arc, 1 - share) : name(arc, share);
  };
  return checked(shape, std::move(arcs), place, std::move(recipe));
}

Curve from_function(const std::function<Point(double)>& function) {
  require(bool(function), "curve has an empty function");
  return curve_from(fit_curve(function));
}

/// Its knots are the points with the `distinct` indices.
Recipe spline_recipe(std::span<const Point> points, const std::vector<std::size_t>& distinct,
                     bool turns_round) {
  const auto remake = [distinct, turns_round](std::span<const double> coordinates) {
    std::vector<Chebyshev> pieces = periodic_spline(chosen_vertices(coordinates, distinct));
    if (turns_round) turn_round(pieces);
    std::vector<Point> all;
    for (const Chebyshev& series : pieces) {
      for (const Complex term : series) all.push_back({term.real(), term.imag()});
    }
    return all;
  };
  Recipe recipe = {coordinates_of(points), std::vector(2 * points.size(), 1.0), remake};
  for (std::size_t k = 0, n = distinct.size(); k < n; ++k) {
    const auto chord = [&](std::size_t to) {
      return length(points[distinct[to % n]] - points[distinct[k]]);
    };
    recipe.steps[2 * distinct[k]] = recipe.steps[2 * distinct[k] + 1] =
        relative_step * std::min(chord(k + 1), chord(k + n - 1));
  }
  return recipe;
}

Polygon without_repeats(const Polygon& polygon) {
  return {chosen_vertices(coordinates_of(polygon.vertices), distinct_vertices(polygon.vertices))};
}

/// An arc of radius r that turns by θ starts r tan(θ/2) before the corner. `places` gets the vertex
/// that is nearest to each arc's end.
std::vector<Arc> rounded_arcs(const Polygon& polygon, double radius, std::vector<Point>& places) {
  require(radius >= 0 && std::isfinite(radius), "rounding is ", radius,
          "; it must be finite and must not be negative");
  const double rounding = rounding_of(bounds(polygon));
  const auto direction = [](const Arc& side) { return 1 / side.top_speed() * side.tangent(0); };
  // A vertex within a straight side takes no room.
  std::vector<Point> corners;
  std::vector<Arc> sides = arcs_of(polygon);
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const Arc& before = sides[(k + sides.size() - 1) % sides.size()];
    const double turn = angle_between(before.tangent(0), sides[k].tangent(0));
    if (std::abs(turn) * std::min(before.top_speed(), sides[k].top_speed()) > rounding) {
      corners.push_back(sides[k].start());
    }
  }
  require(corners.size() >= 3, "polygon is too thin to be rounded");
  sides = arcs_of(Polygon{corners});
  const auto turn_after = [&](std::size_t k) {
    return angle_between(sides[k % sides.size()].tangent(0),
                         sides[(k + 1) % sides.size()].tangent(0));
  };

  std::vector<Arc> arcs;
  for (std::size_t k = 0; k < sides.size(); ++k) {
    const Arc& side = sides[k];
    const double turn = turn_after(k);
    const double head = std::tan(std::abs(turn_after(k + sides.size() - 1)) / 2);
    const double tail = std::tan(std::abs(turn) / 2);
    const double left = side.top_speed() - radius * (head + tail);
    require(left >= -rounding, "rounding is ", radius, ", but the side from ", side.start(), " to ",
            side.end(), " has room for at most ", side.top_speed() / (head + tail));
    const Point along = direction(side);
    const Point leaves = side.end() - radius * tail * along;
    if (left > rounding) arcs.push_back(Arc::segment(side.start() + radius * head * along, leaves));
    if (radius * std::abs(turn) > rounding) {
      const Point inward = std::copysign(radius, turn) * Point{-along.y, along.x};
      arcs.push_back(
          Arc::ellipse(leaves + inward, -1 * inward, radius * along).piece(0, std::abs(turn)));
    }
    places.resize(arcs.size(), side.end());
  }
  return arcs;
}

Recipe rounded_recipe(const Polygon& polygon, double radius, std::span<const Arc> arcs) {
  const auto remake = [distinct = distinct_vertices(polygon.vertices)](std::span<const double> p) {
    try {
      std::vector<Point> unused;
      return points_of(rounded_arcs({chosen_vertices(p.subspan(1), distinct)}, p[0], unused));
    } catch (const InvalidInput&) {
      return std::vector<Point>();  // the rounding has no room to grow
    }
  };
  double shortest = HUGE_VAL;
  for (const Arc& arc : arcs) {
    shortest = std::min(shortest, arc.top_speed() * (arc.is_straight() ? arc.span() : 1));
  }
  std::vector<double> parameters = coordinates_of(polygon.vertices);
  parameters.insert(parameters.begin(), radius);
  return {parameters, std::vector(parameters.size(), relative_step * shortest), remake};
}

}  // namespace

Curve curve_from(const CurveFit& fit) {
  return from_series("curve", fit.pieces, [&](std::size_t arc, double share) {
    return text("at t = ", std::lerp(fit.breaks[arc], fit.breaks[arc + 1], share));
  });
}

}  // namespace detail

using namespace detail;

Curve::Curve(const std::function<Point(double)>& function) : Curve(from_function(function)) {}

Curve Curve::spline(const std::vector<Point>& points) {
  Rectangle limits = nowhere;
  for (const Point point : points) {
    require(is_finite(point), "spline has the point ", point, "; it must be finite");
    limits = hull(limits, {point, point});
  }
  // A repeated point, such as the first one given again at the end, is harmless.
  const std::vector<std::size_t> knots = distinct_vertices(points, 100 * rounding_of(limits));
  require(knots.size() >= 3, "spline has ", knots.size(), " distinct points; it needs at least 3");
  const std::vector<Chebyshev> pieces =
      periodic_spline(chosen_vertices(coordinates_of(points), knots));
  const auto place = [&](std::size_t arc, double /*share*/) {
    return text("between its points ", knots[arc] + 1, " and ",
                knots[(arc + 1) % knots.size()] + 1);
  };
  return from_series(
      "spline", pieces, place,
      std::make_shared<Recipe>(spline_recipe(points, knots, runs_clockwise(pieces))));
}

Curve Curve::rounded(const Polygon& polygon, double radius) {
  validate(polygon);
  std::vector<Point> places;
  const std::vector<Arc> arcs = rounded_arcs(without_repeats(polygon), radius, places);
  const auto place = [&](std::size_t arc, double /*share*/) {
    return text("near its vertex ", places[arc]);
  };
  return checked("the rounded polygon", arcs, place,
                 std::make_shared<Recipe>(rounded_recipe(polygon, radius, arcs)));
}

Curve Curve::rounded(const Rectangle& rectangle, double radius) {
  validate(rectangle);
  require(std::isfinite(longer_side(rectangle)),
          "a layer or a lead cannot be rounded; it must be bounded");
  return rounded(Polygon{turning_points(rectangle)}, radius);
}

}  // namespace lipscat
