// A feature of width w shows in the complex plane from afar: at a distance R from the real points,
// a Gaussian has grown by exp(R²/w²), and a pole or a jump has been met. So a tile on which the
// formula stays moderate out to R has nothing that is much narrower than R, however faint. Tiles
// that cannot be cleared in this way are halved, which leads to the narrow features. Along a jump
// they are too many to follow, so the formula's terms are then searched one by one as well.
#include "input/formula_features.hpp"

#include <algorithm>
#include <numbers>

#include "medium/plane.hpp"

namespace lipscat::tools {
namespace {

using detail::operator+;
using detail::operator-;
using detail::operator*;

/// A tile is cleared if the formula changes by at most this many times its range, out to one side
/// of the tile from its centre. A Gaussian that passes is then wider than 1/5.5 of a tile, even if
/// its height is only 1e-10 of the range.
constexpr double moderate_growth = 1e3;

/// Four lines to a tile would show that Gaussian, and these also resolve a strong one.
constexpr double lines_per_tile = 8;

/// A tile of level l has 2⁻ˡ of each side of the area. Beyond `last_broad_level`, the lines would
/// be more than the usual ones. At `last_level`, a tile's centre has few digits left.
constexpr int first_level = 3;
constexpr int last_broad_level = 6;
constexpr int last_level = 30;

/// From a broad tile, a narrow feature has grown by exp(240) or more. One that is merely steep has
/// grown by less than this, and is left to the usual scan.
constexpr double wild_growth = 1e30;

/// Around one point, about twenty tiles fail at each level. More than this many that descend from
/// one broad tile lie along a curve: a jump, a thin line, or the rim of a spot.
constexpr std::size_t most_around_a_point = 48;

/// The tiles that fail around a spot span no more than this many of their own, or than a quarter of
/// a broad tile. Those along a long curve soon span more than both.
constexpr double span_of_a_spot = 8;

/// Long curves are followed down at about this many places, by so many tiles as span their width.
constexpr std::size_t followed_places = 12;
constexpr std::size_t across_a_curve = 9;

/// A search ends after bounding this many steps, which take about a tenth of a second. Those of the
/// terms share as many again.
constexpr double most_steps = 1e7;

/// A feature is narrow if it is over within this distance of a point, over the sides of the area.
/// That is a little more than any place lies from a scan's nearest point.
constexpr double narrow_reach = 1.25 / (std::numbers::sqrt2 * detail::scan_lines);

bool is_near_any(Point point, const std::vector<Point>& others, Point reach) {
  return std::ranges::any_of(others, [&](Point other) {
    return std::abs(point.x - other.x) < reach.x && std::abs(point.y - other.y) < reach.y;
  });
}

/// The values that a formula has been seen to take.
struct Range {
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;

  void include(const std::vector<Ball>& balls) {
    for (const Ball& ball : balls) {
      if (!std::isfinite(ball.center)) continue;
      lowest = std::min(lowest, ball.center);
      highest = std::max(highest, ball.center);
    }
  }

  /// The tiles on which the formula may change by more than `growth` times this range.
  std::vector<Point> exceeded(double growth, const std::vector<Point>& tiles,
                              const std::vector<Ball>& balls) const {
    std::vector<Point> left;
    for (std::size_t k = 0; k < tiles.size(); ++k) {
      const bool is_bounded = balls[k].radius <= growth * (highest - lowest);
      if (!is_bounded || !std::isfinite(balls[k].center)) left.push_back(tiles[k]);
    }
    return left;
  }
};

/// Follows the bounds of `term`, and keeps the places at which `formula` itself is narrow.
class Search {
 public:
  Search(const Formula& formula, const Formula& term, const Rectangle& area, double allowed_steps)
      : formula_(formula), term_(term), sides_(area.upper - area.lower) {
    std::vector<Point> tiles = {detail::center(area)};
    for (int level = 1; level <= last_broad_level && !tiles.empty(); ++level) {
      tiles = halved(tiles, level);
      if (level < first_level) continue;
      const std::vector<Ball> balls = bound(tiles, level);
      range_.include(balls);
      std::vector<Point> left = range_.exceeded(moderate_growth, tiles, balls);
      if (left.empty()) features.lines = std::ldexp(lines_per_tile, level);
      tiles =
          level < last_broad_level ? std::move(left) : range_.exceeded(wild_growth, tiles, balls);
    }
    // Half of the tiles only lie beside a curve. An even stride could meet none but those.
    stride_ = 1 + 2 * (tiles.size() / (4 * followed_places));
    for (const Point tile : tiles) {
      if (steps_ >= allowed_steps) {
        is_complete = false;
        break;
      }
      // Where the formula has no value, its region has ended.
      if (std::isfinite(formula_(std::span(&tile, 1))[0])) descend(tile);
    }
  }

  detail::Features features;
  bool is_complete = true;  ///< whether every tile that failed was followed

 private:
  Point scaled(Point offset) const { return {offset.x * sides_.x, offset.y * sides_.y}; }

  /// The centres of the tiles of a level, within those of the level before.
  std::vector<Point> halved(const std::vector<Point>& tiles, int level) const {
    const double step = std::ldexp(0.5, -level);
    std::vector<Point> children;
    for (const Point tile : tiles) {
      for (const double y : {-step, step}) {
        for (const double x : {-step, step}) children.push_back(tile + scaled({x, y}));
      }
    }
    return children;
  }

  std::vector<Ball> bound(const std::vector<Point>& tiles, int level) {
    steps_ += static_cast<double>(tiles.size() * term_.steps());
    return term_.bound(tiles, std::ldexp(1.0, -level) * sides_);
  }

  /// The longer side of the tiles' hull, over the sides of the area.
  double span_of(const std::vector<Point>& tiles) const {
    Rectangle all = detail::nowhere;
    for (const Point tile : tiles) all = detail::hull(all, {tile, tile});
    return std::max(detail::extent(all, 0) / sides_.x, detail::extent(all, 1) / sides_.y);
  }

  /// Adds the narrow features that the tiles within a broad one lead to.
  void descend(Point broad_tile) {
    std::vector<Point> tiles = {broad_tile};
    std::vector<Point> children;
    int level = last_broad_level;
    Range range = range_;
    const auto step = [&] {
      children = halved(tiles, ++level);
      const std::vector<Ball> balls = bound(children, level);
      range.include(balls);
      tiles = range.exceeded(moderate_growth, children, balls);
    };
    const auto can_go_on = [&] { return !tiles.empty() && level < last_level; };
    bool is_long_curve = false;
    std::vector<Point> suspects;
    while (can_go_on() && !is_long_curve && tiles.size() <= most_around_a_point) {
      step();
      if (std::ldexp(1.0, -level) < narrow_reach) {
        suspects.insert(suspects.end(), children.begin(), children.end());
      }
      is_long_curve = span_of(tiles) > std::max(std::ldexp(span_of_a_spot, -level),
                                                std::ldexp(0.25, -last_broad_level));
    }
    is_complete = is_complete && tiles.size() <= most_around_a_point && !is_long_curve;
    if (is_long_curve && long_curves_++ % stride_ != 0) return;
    while (can_go_on()) {
      Point middle;
      for (const Point tile : tiles) middle = middle + 1 / static_cast<double>(tiles.size()) * tile;
      std::ranges::stable_sort(tiles, {},
                               [&](Point tile) { return detail::length(tile - middle); });
      tiles.resize(std::min(tiles.size(), across_a_curve));
      step();
      suspects.insert(suspects.end(), children.begin(), children.end());
    }
    std::vector<Point>& found = is_long_curve ? features.on_thin_lines : features.in_spots;
    for (const Point point : narrow_among(suspects)) {
      if (!is_near_any(point, found, narrow_reach * sides_)) found.push_back(point);
    }
  }

  /// The values at each point plus each of the offsets, which run fastest.
  std::vector<double> around(const std::vector<Point>& points,
                             const std::vector<Point>& offsets) const {
    std::vector<Point> all;
    all.reserve(points.size() * offsets.size());
    for (const Point point : points) {
      for (const Point offset : offsets) all.push_back(point + scaled(narrow_reach * offset));
    }
    return formula_(all);
  }

  /// The height of a spike at the middle of five evenly spaced values, or else 0. It must be
  /// several times the slope beside it: the tip of a cone is not one.
  double spike(const double* values) const {
    constexpr double steeper = 4;
    constexpr double rounding = 1e-12;
    const double left = values[2] - values[1];
    const double right = values[2] - values[3];
    const double height = std::min(std::abs(left), std::abs(right));
    const double beside = std::abs(values[1] - values[0]) + std::abs(values[3] - values[4]);
    const double noise = rounding * std::max({std::abs(range_.lowest), std::abs(range_.highest),
                                              std::abs(values[2])});
    return left * right > 0 && height > steeper / 2 * beside + noise ? height : 0;
  }

  /// Those of the points that lie in a narrow spot or a thin line. Such a point is a spike along at
  /// least three of the axes and diagonals, which a point beside a curved jump is not.
  std::vector<Point> narrow_among(std::vector<Point> points) const {
    constexpr std::size_t directions = 4;
    std::vector<int> misses(points.size());
    for (std::size_t k = 0; k < directions; ++k) {
      const Point unit = detail::direction_at(std::numbers::pi * static_cast<double>(k) / 4);
      const std::vector<double> values = around(points, {-2 * unit, -1 * unit, {}, unit, 2 * unit});
      std::size_t kept = 0;
      for (std::size_t i = 0; i < points.size(); ++i) {
        misses[kept] = misses[i] + (spike(&values[5 * i]) > 0 ? 0 : 1);
        points[kept] = points[i];
        kept += misses[kept] <= 1 ? 1 : 0;
      }
      points.resize(kept);
    }
    std::erase_if(points, [&](Point point) { return is_tip(point); });
    return points;
  }

  /// Whether a spike is the tip of a broad wedge, which a mesh finds by following its sides. A
  /// wider ring then meets the same value on one side, whereas it meets a thin line on both or on
  /// neither.
  bool is_tip(Point point) const {
    constexpr int half_ring = 12;
    constexpr double ring_radius = 8;
    std::vector<Point> offsets;
    offsets.reserve(2 * half_ring + 1);
    for (int k = 0; k < 2 * half_ring; ++k) {
      offsets.push_back(ring_radius * detail::direction_at(std::numbers::pi * k / half_ring));
    }
    offsets.emplace_back();
    std::vector<double> apart = around({point}, offsets);
    for (double& value : apart) value = std::isnan(value) ? 0 : std::abs(value - apart.back());
    const double alike = *std::max_element(apart.begin(), apart.end()) / 4;
    for (int k = 0; k < half_ring; ++k) {
      if ((apart[k] < alike) != (apart[k + half_ring] < alike)) return true;
    }
    return false;
  }

  const Formula& formula_;
  const Formula& term_;
  Point sides_;
  Range range_;
  double steps_ = 0;
  std::size_t stride_ = 1;
  std::size_t long_curves_ = 0;
};

}  // namespace

detail::Features find_features(const Formula& formula, const Rectangle& area) {
  if (formula.is_constant()) return {0};
  Search whole(formula, formula, area, most_steps);
  if (whole.is_complete) return whole.features;
  const std::vector<Formula> terms = formula.terms();
  for (const Formula& term : terms) {
    const double allowed = most_steps / static_cast<double>(terms.size());
    whole.features.include(Search(formula, term, area, allowed).features);
  }
  // A tile on a jump may have led to a spot beside it.
  std::erase_if(whole.features.on_thin_lines, [&](Point point) {
    return is_near_any(point, whole.features.in_spots,
                       2 * narrow_reach * (area.upper - area.lower));
  });
  return whole.features;
}

}  // namespace lipscat::tools
