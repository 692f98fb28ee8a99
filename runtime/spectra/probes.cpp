#include "spectra/probes.hpp"

#include "medium/copies.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "medium/walls.hpp"
#include "numerics/green.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail {
namespace {

constexpr Rectangle unit_square = {{0, 0}, {1, 1}};

Rectangle core_of(const Problem& problem) {
  return problem.exterior ? problem.exterior->core() : problem.medium.bounds();
}

/// The core with a margin, or one period of it. In a unit cell, it keeps away from the faces.
Rectangle area_around(const Problem& problem, double margin) {
  // The cell keeps the orders that reach its faces from the parts, and few more.
  constexpr double share_of_gap = 0.15;
  if (!problem.cell) return inflated(core_of(problem), margin);
  for (const CellFace& face : problem.cell->faces()) {
    margin = std::min(margin, share_of_gap * face.from_parts);
  }
  const Rectangle area = inflated(core_of(problem), margin);
  return {{problem.cell->box().lower.x, area.lower.y}, {problem.cell->box().upper.x, area.upper.y}};
}

/// The largest wavenumber of any wave that travels in the parts or around them.
double fastest_in(const Problem& problem) {
  constexpr int lines = 40;
  std::vector<Complex> contrasts = problem.medium.contrast(skewed_grid(core_of(problem), lines));
  for (const Medium::Part& part : problem.medium.parts()) {
    contrasts.push_back(constant(part.contrast).value_or(0));
  }
  double fastest = std::abs(problem.wavenumber);
  for (const Complex contrast : contrasts) {
    const Complex own = outgoing_wavenumber(contrast, problem.wavenumber);
    if (!is_damped(own)) fastest = std::max(fastest, std::abs(own));
  }
  return fastest;
}

/// Finds points on both sides of the parts' outlines.
class OutlineWalk {
 public:
  /// The points lie up to `depth` radians of the `fastest` wave from the outlines.
  OutlineWalk(const Problem& problem, const Rectangle& area, double fastest, double depth);

  /// At least `count` if there is room, and enough that no mode lies far from all. Each `series`
  /// gives others.
  std::vector<Point> points(Index count, Index series) const;

 private:
  struct Loop {
    std::vector<Arc> arcs;
    std::vector<double> ends;  ///< about the length up to the end of each arc
    double depth;
  };

  /// A place on an outline, and the way from it to the full depth on one side.
  struct Foot {
    Point place;
    Point step;

    Point at(double share) const { return place + share * step; }
  };

  /// No point lies at a smaller share of the depth.
  static constexpr double nearest = 1e-3;

  bool is_opaque(Point point) const;
  bool sees(const Foot& foot, Point point) const;
  bool is_clear(Point point, double radius) const;
  static Foot foot_on(const Loop& loop, Index n, double start, int side);

  /// The farthest point along its step that has room, unless that is less than the `least` share.
  std::optional<Point> beside(const Foot& foot, double least) const;

  const Problem& problem_;
  Rectangle area_;
  double fastest_;
  WallFinder walls_;
  std::vector<Loop> loops_;
  std::vector<std::pair<Rectangle, Arc>> obstacles_;
};

OutlineWalk::OutlineWalk(const Problem& problem, const Rectangle& area, double fastest,
                         double depth)
    : problem_(problem), area_(area), fastest_(fastest), walls_(problem.medium) {
  // For each radian, as shares of a part's length and width. The modes of a small part vary on its
  // own scale.
  constexpr double share_of_length = 0.05;
  constexpr double share_of_width = 0.75;
  const Medium& medium = problem.medium;
  for (const auto& [part, region, shift] :
       regions_within(medium, inflated(area, depth / fastest))) {
    for (const Arc& arc : arcs_of(region)) obstacles_.emplace_back(arc.bounds(), arc);
  }
  for (const Medium::Part& part : medium.parts()) {
    Rectangle limits = bounds(part.region);
    if (is_layer(limits)) continue;
    const bool is_lead = is_endless(part.region);
    if (is_lead) limits = intersection(limits, area);
    Loop loop = {
        arcs_of(is_lead ? Region(limits) : part.region),
        {},
        depth * std::min({1 / fastest, share_of_length * longer_side(limits),
                          share_of_width * std::min(extent(limits, 0), extent(limits, 1))})};
    for (const Arc& arc : loop.arcs) {
      loop.ends.push_back((loop.ends.empty() ? 0 : loop.ends.back()) +
                          arc.span() * arc.top_speed());
    }
    loops_.push_back(std::move(loop));
  }
}

bool OutlineWalk::is_opaque(Point point) const {
  return walls_.is_wall(point) ||
         is_damped(
             outgoing_wavenumber(problem_.medium.contrast({&point, 1})[0], problem_.wavenumber));
}

bool OutlineWalk::sees(const Foot& foot, Point point) const {
  constexpr double farthest = 2;  // in depths
  constexpr int steps = 32;
  const Point start = foot.at(nearest / 2);
  if (length(point - start) > farthest * length(foot.step)) return false;
  for (int k = 1; k <= steps; ++k) {
    if (is_opaque(start + (1.0 * k / steps) * (point - start))) return false;
  }
  return true;
}

bool OutlineWalk::is_clear(Point point, double radius) const {
  return std::ranges::none_of(obstacles_, [&](const auto& obstacle) {
    return distance(point, obstacle.first) < radius && obstacle.second.distance_to(point) < radius;
  });
}

OutlineWalk::Foot OutlineWalk::foot_on(const Loop& loop, Index n, double start, int side) {
  const double along =
      std::fmod(start + std::numbers::phi * static_cast<double>(n), 1.0) * loop.ends.back();
  const auto end = std::lower_bound(loop.ends.begin(), loop.ends.end(), along);
  const Arc& arc = loop.arcs[end - loop.ends.begin()];
  const double t = arc.to() - (*end - along) / arc.top_speed();
  const Point tangent = arc.tangent(t);
  return {arc.at(t), side * loop.depth / length(tangent) * Point{tangent.y, -tangent.x}};
}

std::optional<Point> OutlineWalk::beside(const Foot& foot, double least) const {
  constexpr double clearance = 0.45;
  const auto part = part_at(problem_.medium, foot.at(nearest / 2));
  for (int halvings = 0; std::ldexp(1.0, -halvings) >= std::max(least, nearest); ++halvings) {
    const double way = std::ldexp(1.0, -halvings);
    const Point point = problem_.cell ? problem_.cell->folded(foot.at(way)) : foot.at(way);
    if (holds(area_, point) && part_at(problem_.medium, point) == part && !walls_.is_wall(point) &&
        is_clear(point, clearance * way * length(foot.step))) {
      return point;
    }
  }
  return {};
}

// A point that is nearer to an outline takes more panels. So a thin layer gets none, unless no
// other is near it and in sight.
std::vector<Point> OutlineWalk::points(Index count, Index series) const {
  // In radians, on each side. No mode fades by more than a few e-folds along an outline over this.
  constexpr double widest_spacing = 24;
  constexpr double deep_enough = 0.6;
  const auto start = [&](int side) { return spread_point(unit_square, 4 * series + side + 1).x; };
  std::vector<Point> all;
  const auto add = [&](const Foot& foot, double least) {
    const std::optional<Point> point = beside(foot, least);
    if (point) all.push_back(*point);
    return point.has_value();
  };
  std::vector<Foot> lacking;
  Index next = 0;
  for (const Loop& loop : loops_) {
    const auto needed = static_cast<Index>(std::ceil(loop.ends.back() * fastest_ / widest_spacing));
    for (const Index end = next + needed; next < end; ++next) {
      for (const int side : {-1, 1}) {
        const Foot foot = foot_on(loop, next, start(side), side);
        if (!add(foot, deep_enough) && !is_opaque(foot.at(nearest / 2))) lacking.push_back(foot);
      }
    }
  }
  // The rest only make up the number, and so lie as deep as they may while there is hope of that.
  for (Index round = 0; round < 20 * count && std::ssize(all) < count; ++round) {
    for (const int side : {-1, 1}) {
      add(foot_on(loops_[round % loops_.size()], next + round, start(side), side),
          std::ldexp(1.0, -static_cast<int>(round / (2 * count))));
    }
  }
  for (const Foot& foot : lacking) {
    if (std::ranges::none_of(all, [&](Point point) { return sees(foot, point); })) add(foot, 0);
  }
  return all;
}

}  // namespace

Probes::Probes(const Problem& problem, double bloch, bool are_points, Index count) {
  // In radians. Over this distance, a mode's tail fades by 400 times at the very most.
  constexpr double source_depth = 6;
  constexpr double receiver_depth = 2.5;
  // A load must lie within the elements' mesh, which has a margin of almost half a wavelength.
  constexpr double load_margin = 0.3;
  const double fastest = fastest_in(problem);
  const double size = longer_side(core_of(problem));
  if (are_points) {
    area_ = area_around(problem, source_depth / fastest);
    sources_ = OutlineWalk(problem, area_, fastest, source_depth).points(count, 0);
    receivers_ = OutlineWalk(problem, area_, fastest, receiver_depth).points(3 * count, 1);
  } else {
    area_ = area_around(problem, std::min(load_margin / fastest, size / 4));
    place_waves(problem, bloch, fastest, count);
  }
  const Index elements = std::ssize(sources_) + std::ssize(waves_);
  require(elements >= count && std::ssize(receivers_) >= count,
          "the walls leave no room for a field around the parts");
  const double weight = std::sqrt(static_cast<double>(count) / static_cast<double>(elements));
  mixing_.setZero(elements, count);
  for (Index n = 0; n < elements; ++n) {
    mixing_(n, n % count) = std::polar(weight, 2 * pi * spread_point(unit_square, n * n).x);
  }
}

// The waves fill the disc of wavevectors, about one for each two that the area can tell apart.
void Probes::place_waves(const Problem& problem, double bloch, double fastest, Index count) {
  // Across a small area, they turn by this many radians.
  constexpr double least_phase = 10;
  const Point reach = {std::max(fastest, least_phase / extent(area_, 0)),
                       std::max(fastest, least_phase / extent(area_, 1))};
  const auto cells =
      static_cast<Index>(reach.x * reach.y * extent(area_, 0) * extent(area_, 1) / (8 * pi));
  for (Index n = 0; n < std::max(cells, 4 * count); ++n) {
    const Point shares = spread_point(unit_square, n);
    const Point way = std::sqrt(shares.x) * direction_at(2 * pi * shares.y);
    double along = reach.x * way.x;
    if (problem.cell) along -= std::remainder(along - bloch, 2 * pi / problem.cell->period());
    waves_.push_back({along, reach.y * way.y});
  }
  constexpr Index most_tries = 100'000;
  const WallFinder walls(problem.medium);
  for (Index n = 0; n < most_tries && std::ssize(receivers_) < std::max(cells, 3 * count); ++n) {
    const Point point = spread_point(area_, n);
    if (!walls.is_wall(point)) receivers_.push_back(point);
  }
}

std::vector<Incident> Probes::fields(const Matrix& weights) const {
  const Matrix amplitudes = product(mixing_, weights);
  std::vector<Incident> all;
  for (Index j = 0; j < amplitudes.cols(); ++j) {
    Indices used;
    for (int n = 0; n < amplitudes.rows(); ++n) {
      if (amplitudes(n, j) != 0.0) used.push_back(n);
    }
    if (waves_.empty()) {
      PhasedArray array;
      for (const int n : used) {
        array.elements.push_back({amplitudes(n, j), PointSource{sources_[n]}});
      }
      all.emplace_back(std::move(array));
      continue;
    }
    std::vector<ComplexWave> waves;
    for (const int n : used) waves.push_back(waves_[n]);
    all.emplace_back(
        CustomField{[waves, own = rows_of(amplitudes.col(j), used), origin = center(area_)](
                        std::span<const Point> points, std::span<Complex> values) {
          constexpr std::size_t run = 256;  // points whose waves stay in the cache
          for (std::size_t first = 0; first < points.size(); first += run) {
            const auto some = points.subspan(first, std::min(run, points.size() - first));
            Vector::Map(&values[first], std::ssize(some)) =
                product(sample_waves(waves, origin, some, {}), own);
          }
        }});
  }
  return all;
}

}  // namespace lipscat::detail
