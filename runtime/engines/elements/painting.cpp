#include "engines/elements/painting.hpp"

#include "medium/exterior.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"

namespace lipscat::detail::elements {
namespace {

/// Two sides that a user means to coincide differ by a few ulps of their coordinates. This also
/// leaves the thinnest interval two digits of its width.
constexpr double relative_rounding = 2e-14;

std::vector<Point> vertices_of(const PaintedRegion& painted, double rounding) {
  if (const auto* r = std::get_if<Rectangle>(&painted.region)) return {r->lower, r->upper};
  const auto* polygon = std::get_if<Polygon>(&painted.region);
  const auto is_slanted = [&](std::size_t k) {
    const Point side = polygon->vertices[(k + 1) % polygon->vertices.size()] - polygon->vertices[k];
    return std::min(std::abs(side.x), std::abs(side.y)) > rounding;
  };
  for (std::size_t k = 0; polygon == nullptr || k < polygon->vertices.size(); ++k) {
    if (polygon != nullptr && !is_slanted(k)) continue;
    throw Refusal(
        "needs rectangles, or polygons whose sides lie along the axes; the nearest that it can do "
        "is a map of pixels on a rectangle",
        painted.part);
  }
  return polygon->vertices;
}

/// A map of pixels changes on its cells' edges, and a cubic one on their centres.
void add_lines_of_map(const Samples& samples, const Rectangle& limits, Lines& lines) {
  const double offset = samples.interpolation == Interpolation::pixels ? 0 : 0.5;
  for (const int axis : {0, 1}) {
    const std::size_t count = axis == 0 ? samples.columns : samples.rows;
    for (std::size_t k = 0; k < count; ++k) {
      lines[axis].push_back(
          std::lerp(coordinate(limits.lower, axis), coordinate(limits.upper, axis),
                    (static_cast<double>(k) + offset) / static_cast<double>(count)));
    }
  }
}

bool is_cubic(const Coefficient& coefficient) {
  return std::holds_alternative<Samples>(coefficient.form()) && !has_pixels(coefficient);
}

Coefficients from_contrast(Complex q, Complex a) { return {a, a * q + (a - 1.0)}; }

/// All but the values of a part that is not constant.
Fill fill_of(const Medium& medium, std::size_t part) {
  if (part == medium.parts().size()) return {};
  if (const std::optional<Wall>& wall = medium.walls()[part]) {
    return {{0, -1},
            wall->admittance().value_or(0),
            -1,
            wall->admittance() ? Fill::Kind::hard : Fill::Kind::soft};
  }
  const Coefficient& q = medium.parts()[part].contrast;
  const Coefficient& a = medium.coefficients()[part];
  const bool varies = !(constant(q) || has_pixels(q)) || !(constant(a) || has_pixels(a));
  return {from_contrast(constant(q).value_or(0), constant(a).value_or(1)), 0, -1,
          varies ? Fill::Kind::varying : Fill::Kind::constant};
}

/// The heights of the stack's interfaces, which the bare field needs exactly.
std::vector<double> heights_of(const Problem& problem) {
  if (!problem.exterior || problem.exterior->layers().stack().is_uniform()) return {};
  return problem.exterior->layers().stack().heights();
}

}  // namespace

Lines Painting::lines_for(const Problem& problem, const Rectangle& box) {
  const Medium& medium = problem.medium;
  Lines lines;
  for (const PaintedRegion& painted : regions_within(medium, box)) {
    const Rectangle limits = bounds(painted.region);
    const double rounding = relative_rounding * (longer_side(limits) + length(center(limits)));
    for (const Point vertex : vertices_of(painted, rounding)) {
      for (const int axis : {0, 1}) lines[axis].push_back(coordinate(vertex, axis));
    }
    for (const Coefficient* own :
         {&medium.parts()[painted.part].contrast, &medium.coefficients()[painted.part]}) {
      if (const auto* map = std::get_if<Samples>(&own->form())) {
        add_lines_of_map(*map, limits, lines);
      }
    }
  }
  for (std::vector<double>& own : lines) {
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
  }
  return lines;
}

Painting::Painting(std::shared_ptr<const Problem> problem, const Rectangle& box, Lines lines,
                   const Lines& breaks)
    : problem_(std::move(problem)),
      box_(box),
      size_(longer_side(finite_bounds(problem_->medium))),
      regions_(regions_within(problem_->medium, box)) {
  Lines kept = breaks;
  for (const double height : heights_of(*problem_)) kept[1].push_back(height);
  for (const int axis : {0, 1}) {
    const double lower = coordinate(box.lower, axis);
    const double upper = coordinate(box.upper, axis);
    std::sort(kept[axis].begin(), kept[axis].end());
    lines[axis].insert(lines[axis].end(), kept[axis].begin(), kept[axis].end());
    std::sort(lines[axis].begin(), lines[axis].end());
    std::vector<double>& own = lines_[axis] = {lower};
    for (const double place : lines[axis]) {
      if (place >= upper - rounding(place)) break;
      if (place > own.back() + rounding(place)) {
        own.push_back(place);
      } else if (own.size() > 1 &&
                 std::binary_search(kept[axis].begin(), kept[axis].end(), place)) {
        own.back() = place;
      }
    }
    own.push_back(upper);
  }
  paint();
  for (const int axis : {0, 1}) {
    if (!problem_->varying_map) drop_idle_lines(axis, kept[axis]);
    varies_[axis].resize(strips(axis));
  }
  for (int j = 0; j < strips(1); ++j) {
    for (int i = 0; i < strips(0); ++i) {
      if ((*this)(i, j).varies()) varies_[0][i] = varies_[1][j] = 1;
    }
    const Stack* stack = problem_->exterior ? &problem_->exterior->layers().stack() : nullptr;
    bare_.push_back(stack == nullptr
                        ? Fill()
                        : fill_of(problem_->medium,
                                  stack->layers()[stack->place(center(tile(0, j))).layer].part));
  }
}

void Painting::paint() {
  const Medium& medium = problem_->medium;
  fills_.resize(std::size_t{1} * strips(0) * strips(1));
  functions_.resize(regions_.size());
  // From the top down, so that no formula is evaluated where it is covered.
  for (int r = static_cast<int>(regions_.size()); r-- > 0;) {
    const auto& [part, region, shift] = regions_[r];
    const Rectangle limits = bounds(region);
    Fill fill = fill_of(medium, part);
    fill.region = r;
    std::vector<Fill*> painted;
    std::vector<Point> centers;
    for (int j = strip_at(1, limits.lower.y); j <= strip_at(1, limits.upper.y); ++j) {
      for (int i = strip_at(0, limits.lower.x), last = strip_at(0, limits.upper.x); i <= last;
           ++i) {
        Fill& own = fills_[i + std::size_t{1} * j * strips(0)];
        if (own.region >= 0 || !contains(region, center(tile(i, j)))) continue;
        painted.push_back(&(own = fill));
        centers.push_back(center(tile(i, j)));
      }
    }
    const Medium::Part& own = medium.parts()[part];
    if (constant(own.contrast) && constant(medium.coefficients()[part])) continue;
    functions_[r] = {as_function(own.contrast, own.region),
                     as_function(medium.coefficients()[part], own.region)};
    const std::vector<Coefficients> values = evaluate(r, std::move(centers));
    for (std::size_t k = 0; k < values.size(); ++k) {
      static_cast<Coefficients&>(*painted[k]) = values[k];
    }
  }
}

void Painting::drop_idle_lines(int axis, const std::vector<double>& kept) {
  const Medium& medium = problem_->medium;
  const auto continues = [&](const Fill& before, const Fill& after) {
    if (!before.varies() || before.region != after.region) return before == after;
    const std::size_t part = regions_[before.region].part;
    const auto is_map = [](const Coefficient& own) { return is_cubic(own) || has_pixels(own); };
    return !is_map(medium.parts()[part].contrast) && !is_map(medium.coefficients()[part]);
  };
  const auto at = [&](int along, int across) -> const Fill& {
    return axis == 0 ? (*this)(along, across) : (*this)(across, along);
  };
  std::vector<char> starts(strips(axis), 1);
  for (int k = 1; k < strips(axis); ++k) {
    bool is_idle = !std::binary_search(kept.begin(), kept.end(), lines_[axis][k]);
    for (int n = 0; is_idle && n < strips(1 - axis); ++n) {
      is_idle = continues(at(k - 1, n), at(k, n));
    }
    starts[k] = is_idle ? 0 : 1;
  }
  std::size_t count = 0;
  for (int j = 0; j < strips(1); ++j) {
    for (int i = 0; i < strips(0); ++i) {
      if (starts[axis == 0 ? i : j] != 0) fills_[count++] = (*this)(i, j);
    }
  }
  fills_.resize(count);
  std::vector<double> left;
  for (int k = 0; k <= strips(axis); ++k) {
    if (k == strips(axis) || starts[k] != 0) left.push_back(lines_[axis][k]);
  }
  lines_[axis] = std::move(left);
}

int Painting::strip_at(int axis, double place) const {
  const std::vector<double>& own = lines_[axis];
  return static_cast<int>(std::upper_bound(own.begin() + 1, own.end() - 1, place) - own.begin()) -
         1;
}

double Painting::rounding(double place) const {
  return relative_rounding * std::max(size_, std::abs(place));
}

std::vector<Coefficients> Painting::evaluate(int region, std::vector<Point> points) const {
  if (points.empty()) return {};
  const std::size_t part = regions_[region].part;
  const Rectangle own = bounds(problem_->medium.parts()[part].region);
  const double shift = bounds(regions_[region].region).lower.x - own.lower.x;
  for (Point& point : points) {
    point = {std::clamp(point.x - shift, own.lower.x, own.upper.x),
             std::clamp(point.y, own.lower.y, own.upper.y)};
  }
  std::vector<Complex> q(points.size());
  std::vector<Complex> a(points.size());
  const auto sample = [&] {
    functions_[region][0](points, q);
    functions_[region][1](points, a);
  };
  try {
    sample();
  } catch (const InvalidInput&) {
    // Nodes lie on lines of symmetry, where a formula such as sin(r)/r has only a limit.
    const Point inner = own.lower + skew * (own.upper - own.lower);
    for (Point& point : points) point = point + relative_rounding * (inner - point);
    sample();
  }
  std::vector<Coefficients> values(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (a[k] == 0.0) {
      throw Refusal(text("cannot do a coefficient a that is 0, at ", points[k]), part);
    }
    values[k] = from_contrast(q[k], a[k]);
  }
  return values;
}

Coefficients Painting::near(int i, int j, Point point) const {
  const Fill& fill = (*this)(i, j);
  if (!fill.varies()) return fill;
  const Rectangle own = tile(i, j);
  const Rectangle inner = inflated(own, -rounding(length(point)) / 2);
  return evaluate(fill.region, {{std::min(std::max(point.x, inner.lower.x), inner.upper.x),
                                 std::min(std::max(point.y, inner.lower.y), inner.upper.y)}})[0];
}

}  // namespace lipscat::detail::elements
