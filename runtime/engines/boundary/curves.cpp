#include "engines/boundary/curves.hpp"

#include <functional>

#include "numerics/dense.hpp"

namespace lipscat::detail::boundary {
namespace {

/// A displacement in the coordinates in which the ellipse is the unit circle.
Point in_axes(const Curve& ellipse, Point d) {
  return {dot(d, ellipse.a) / dot(ellipse.a, ellipse.a),
          dot(d, ellipse.b) / dot(ellipse.b, ellipse.b)};
}

/// Negative inside. Near the ellipse it is the distance, to first order.
double signed_distance(const Curve& ellipse, Point point) {
  const Point u = in_axes(ellipse, point - ellipse.origin);
  const Point slope = {u.x / length(ellipse.a), u.y / length(ellipse.b)};
  return dot(u, u) == 0 ? -HUGE_VAL : (length(u) - 1) * length(u) / length(slope);
}

/// The zero of a function whose signs at the two ends differ.
double bisect(const std::function<double(double)>& function, double from, double to) {
  constexpr int steps = 60;
  const bool rising = function(from) < 0;
  for (int step = 0; step < steps; ++step) {
    const double middle = (from + to) / 2;
    ((function(middle) < 0) == rising ? from : to) = middle;
  }
  return (from + to) / 2;
}

/// The parameters, ascending, between which `path` moves steadily into the ellipse or out of it.
/// Along a round path, the ellipse's |u|² has the derivative Re(c₁ exp(it) + c₂ exp(2it)).
std::vector<double> turning_parameters(const Curve& path, const Curve& ellipse) {
  const Point o = in_axes(ellipse, path.origin - ellipse.origin);
  const Point a = in_axes(ellipse, path.a);
  const Point b = in_axes(ellipse, path.b);
  if (!path.round) return {0, std::clamp(-dot(o, a) / dot(a, a), 0.0, 1.0), 1};
  const Complex c1 = {2 * dot(o, b), 2 * dot(o, a)};
  const Complex c2 = {2 * dot(a, b), dot(a, a) - dot(b, b)};
  const auto slope = [&](double t) {
    return (c1 * std::polar(1.0, t) + c2 * std::polar(1.0, 2 * t)).real();
  };
  const double curvature = std::abs(c1) + 4 * std::abs(c2);
  // Zeros that are closer than this differ by a bump that is below rounding.
  constexpr double finest = 1e-5;
  std::vector<double> found;
  const std::function<void(double, double)> search = [&](double from, double to) {
    const double width = to - from;
    const bool changes = (slope(from) < 0) != (slope(to) < 0);
    const double sag = curvature * width * width / 8;
    if (!changes && std::min(std::abs(slope(from)), std::abs(slope(to))) >= sag) return;
    if (width < finest || std::abs(slope(from) - slope(to)) > 8 * sag) {
      if (changes) found.push_back(bisect(slope, from, to));
      return;
    }
    search(from, from + width / 2);
    search(from + width / 2, to);
  };
  // The start is arbitrary, and off the axes so that no symmetry puts a zero there.
  constexpr double start = 0.123;
  search(start, start + 2 * pi);
  if (!found.empty()) found.push_back(found[0] + 2 * pi);
  return found;
}

std::vector<Point> meetings_with_ellipse(const Curve& path, const Curve& ellipse, double snap) {
  const auto offset = [&](double t) { return signed_distance(ellipse, path.at(t)); };
  const std::vector<double> turns = turning_parameters(path, ellipse);
  const auto touches = [&](double t) { return std::abs(offset(t)) <= snap; };
  std::vector<Point> points;
  if (path.round && std::all_of(turns.begin(), turns.end(), touches)) return points;
  for (std::size_t k = 0; k < turns.size(); ++k) {
    if (touches(turns[k])) {
      points.push_back(path.at(turns[k]));
    } else if (k > 0 && !touches(turns[k - 1]) &&
               (offset(turns[k - 1]) < 0) != (offset(turns[k]) < 0)) {
      points.push_back(path.at(bisect(offset, turns[k - 1], turns[k])));
    }
  }
  return points;
}

std::vector<Point> meetings_of_segments(const Curve& first, const Curve& second, double snap) {
  std::vector<Point> points;
  for (const double end : {0.0, 1.0}) {
    if (second.distance_to(first.at(end)) <= snap) points.push_back(first.at(end));
    if (first.distance_to(second.at(end)) <= snap) points.push_back(second.at(end));
  }
  if (!points.empty()) return points;
  const auto side = [](const Curve& line, Point point) {
    return cross(line.a, point - line.origin);
  };
  const double before = side(second, first.origin);
  const double after = side(second, first.at(1));
  if (before * after < 0 && side(first, second.origin) * side(first, second.at(1)) < 0) {
    const Point point = first.at(before / (before - after));
    // Rounding alone decides the signs for two pieces of one line.
    if (second.distance_to(point) <= snap) points.push_back(point);
  }
  return points;
}

}  // namespace

Rectangle Curve::bounds() const {
  if (!round) return hull({origin, origin}, {origin + a, origin + a});
  const Point half = {std::hypot(a.x, b.x), std::hypot(a.y, b.y)};
  return {origin - half, origin + half};
}

double Curve::parameter_of(Point point) const {
  if (!round) return std::clamp(dot(point - origin, a) / dot(a, a), 0.0, 1.0);
  const Point u = in_axes(*this, point - origin);
  return std::atan2(u.y, u.x);
}

double Curve::distance_to(Point point) const {
  double t = parameter_of(point);
  double best = length(point - at(t));
  for (int step = 0; round && step < 3; ++step) {
    t += dot(point - at(t), tangent(t)) / dot(tangent(t), tangent(t));
    best = std::min(best, length(point - at(t)));
  }
  return best;
}

std::vector<Point> meeting_points(const Curve& first, const Curve& second, double snap) {
  if (!first.round && !second.round) return meetings_of_segments(first, second, snap);
  return second.round ? meetings_with_ellipse(first, second, snap)
                      : meetings_with_ellipse(second, first, snap);
}

}  // namespace lipscat::detail::boundary
