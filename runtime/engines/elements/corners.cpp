#include "engines/elements/corners.hpp"

#include "medium/endless.hpp"
#include "medium/plane.hpp"

namespace lipscat::detail::elements {
namespace {

/// The coefficient a of a soft wall, and the inverse of a hard one's. Its fourth power is finite.
constexpr double extreme = 1e30;

/// Below this exponent, no interval that doubles can hold gains a single digit.
constexpr double least_exponent = 0.05;

/// The promise about the gradient holds beyond this fraction of the local wavelength or edge.
constexpr double excused_fraction = 0.05;

/// A cusp leaves a term in r³ log r, of about this times its own size and the wavenumber. It is
/// fitted to maps of glass and air.
constexpr double left_of_cusp = 0.4;

/// The four tiles around a vertex, in turn.
using Quadrants = std::array<Fill, 4>;

bool is_same_material(const Fill& first, const Fill& second) {
  return first.a == second.a && first.excess == second.excess &&
         first.admittance == second.admittance &&
         (first.kind == second.kind || !(first.is_wall() || second.is_wall()));
}

/// Whether there is at most a straight interface.
bool is_laminar(const Quadrants& around) {
  return (is_same_material(around[0], around[1]) && is_same_material(around[2], around[3])) ||
         (is_same_material(around[1], around[2]) && is_same_material(around[3], around[0]));
}

/// 1 - λ, which is complex beside a metal.
Complex defect_of(const Quadrants& around) {
  std::array<Complex, 4> a;
  int open = 0;
  for (int k = 0; k < 4; ++k) {
    const Fill& fill = around[k];
    open += fill.is_wall() ? 0 : 1;
    a[k] = !fill.is_wall() ? fill.a : (fill.kind == Fill::Kind::soft ? extreme : 1 / extreme);
  }
  // A quadrant between two walls is smooth by reflection. The formula would describe the walls.
  const auto is_walled_in = [&](int k) {
    return around[k].is_wall() || (around[(k + 1) % 4].is_wall() && around[(k + 3) % 4].is_wall());
  };
  if (open < 3 && is_walled_in(0) && is_walled_in(1) && is_walled_in(2) && is_walled_in(3)) {
    return 0;
  }
  const Complex mixed = a[0] * a[2] - a[1] * a[3];
  if (mixed == 0.0) return 0;
  const Complex squared =
      mixed / ((a[0] + a[1]) * (a[1] + a[2])) * mixed / ((a[2] + a[3]) * (a[3] + a[0]));
  // The arc sine of a complex number is slow, and a map has many corners.
  if (squared.imag() == 0 && squared.real() >= 0 && squared.real() <= 1) {
    return std::asin(std::sqrt(squared.real())) * 2 / pi;
  }
  return std::asin(std::sqrt(squared)) * 2.0 / pi;
}

/// The length of the longest interface that ends at a vertex, or `enough` if that is less.
double longest_edge(const Painting& painting, std::array<int, 2> lines, double enough) {
  double longest = 0;
  for (const Side side : all_sides) {
    const int axis = axis_toward(side);
    const int step = sign_toward(side) > 0 ? 1 : -1;
    const auto flank = [&](int strip, int before) -> const Fill& {
      const int across = lines[1 - axis] - before;
      return axis == 0 ? painting(strip, across) : painting(across, strip);
    };
    const int first = lines[axis] - (step < 0 ? 1 : 0);
    const auto goes_on = [&](int strip) {
      return strip >= 0 && strip < painting.strips(axis) && flank(strip, 0) == flank(first, 0) &&
             flank(strip, 1) == flank(first, 1);
    };
    if (flank(first, 0) == flank(first, 1)) continue;
    const std::vector<double>& places = painting.lines(axis);
    for (int strip = first; longest < enough && goes_on(strip); strip += step) {
      longest =
          std::max(longest, std::abs(places[strip + (step > 0 ? 1 : 0)] - places[lines[axis]]));
    }
  }
  return longest > 0 ? std::min(longest, enough) : enough;
}

void add_corner(const Painting& painting, std::array<int, 2> lines, const Quadrants& around,
                bool takes_out_cusps, std::vector<Singularity>& all) {
  const Point place = {painting.lines(0)[lines[0]], painting.lines(1)[lines[1]]};
  const auto blamed = [&] {
    std::optional<std::size_t> part;
    for (const Fill& fill : around) part = std::max(part, painting.part_of(fill));
    return part;
  };
  const auto is_hard = [&](int k) { return around[k].kind == Fill::Kind::hard; };
  for (const int k : {0, 1}) {
    if (is_hard(k) && is_hard(k + 2) && !around[k + 1].is_wall() &&
        !around[(k + 3) % 4].is_wall()) {
      throw Refusal(text("cannot do hard walls that touch only at the corner ", place,
                         "; let them overlap, or part them"),
                    blamed());
    }
  }
  const double background = std::abs(painting.problem().wavenumber);
  double index = 1;  // the largest, to the fourth power
  double admittance = 0;
  Complex mixed_b = 0;
  Complex sum_a = 0;
  for (int k = 0; k < 4; ++k) {
    const Fill& fill = around[k];
    if (!fill.is_wall()) index = std::max(index, std::norm(fill.b()) / std::norm(fill.a));
    if (fill.is_wall()) admittance = std::max(admittance, std::abs(fill.admittance));
    mixed_b += k % 2 == 0 ? fill.excess : -fill.excess;
    sum_a += fill.a;
  }
  const double wavenumber = background * std::sqrt(std::sqrt(index));
  double edge = HUGE_VAL;
  std::array<double, 2> widths = {HUGE_VAL, 0};  // the least and the largest of the four strips
  for (const int axis : {0, 1}) {
    const double* line = &painting.lines(axis)[lines[axis]];
    edge = std::min(edge, std::max(line[1] - line[0], line[0] - line[-1]));
    const auto [narrow, wide] = std::minmax({line[1] - line[0], line[0] - line[-1]});
    widths = {std::min(widths[0], narrow), std::max(widths[1], wide)};
  }
  edge = longest_edge(painting, lines, edge);
  const double reach = std::min(edge, 1 / wavenumber);

  const Complex defect = defect_of(around);
  const double exponent = 1 - defect.real();
  if (!(exponent >= least_exponent)) {
    throw Refusal(text("cannot do the corner at ", place,
                       ", where a metal or a vast contrast leaves the field almost without finite "
                       "energy; give the metal more loss, or round the corner"),
                  blamed());
  }
  // An impedance that changes leaves r log r, in proportion to the admittance.
  const double strength = std::min(1.0, std::max(std::abs(defect), admittance / pi));
  // A wall doubles the field. Beside a soft one, that falls to zero within about an edge's length,
  // however long the wave.
  const bool is_soft = std::any_of(around.begin(), around.end(),
                                   [](const Fill& fill) { return fill.kind == Fill::Kind::soft; });
  const bool has_wall = std::any_of(around.begin(), around.end(), std::mem_fn(&Fill::is_wall));
  const double steepness = std::max((has_wall ? 2 : 1) * wavenumber, is_soft ? 0.5 / reach : 0);
  if (strength > 0) {
    all.push_back({place, exponent, strength * steepness * std::pow(reach, 1 - exponent), reach,
                   excused_fraction * std::min(edge, 2 * pi / wavenumber), 0, lines});
  }
  if (!has_wall && mixed_b != 0.0) {
    const double jump = 4 * background * background * std::sqrt(std::norm(mixed_b / sum_a));
    const auto is_plain = [&](const Fill& fill) { return !fill.varies() && fill.a == around[0].a; };
    // The weight of a narrow tile leaves as much of the term behind as it takes out.
    constexpr double most_slender = 8;
    const bool is_stout = most_slender * widths[0] > std::min(widths[1], cusp_phase / wavenumber);
    if (takes_out_cusps && is_stout && std::all_of(around.begin(), around.end(), is_plain)) {
      all.push_back({place, 3, left_of_cusp * jump / (2 * pi) * wavenumber, reach, 0, 0, lines,
                     -std::pow(painting.problem().wavenumber, 2) * mixed_b / sum_a});
    } else {
      all.push_back({place, 2, jump / (2 * pi), reach, 0, 0, lines});
    }
  }
}

}  // namespace

std::vector<Singularity> find_corners(const Painting& painting) {
  // That takes one more solve, and gains little at outputs that keep away from the parts.
  const Problem& problem = painting.problem();
  const Rectangle parts = finite_bounds(problem.medium);
  const bool takes_out_cusps =
      !problem.judges_outputs() ||
      std::any_of(problem.options.points.begin(), problem.options.points.end(), [&](Point point) {
        return holds(parts, problem.cell ? Point{center(parts).x, point.y} : point);
      });
  std::vector<Singularity> all;
  for (int j = 1; j < painting.strips(1); ++j) {
    for (int i = 1; i < painting.strips(0); ++i) {
      const std::array<std::array<int, 2>, 4> tiles = {
          {{i, j}, {i - 1, j}, {i - 1, j - 1}, {i, j - 1}}};
      Quadrants around;
      for (int k = 0; k < 4; ++k) around[k] = painting(tiles[k][0], tiles[k][1]);
      if (std::all_of(around.begin(), around.end(), std::mem_fn(&Fill::is_wall))) continue;
      for (int k = 0; k < 4; ++k) {
        static_cast<Coefficients&>(around[k]) =
            painting.near(tiles[k][0], tiles[k][1], painting.tile(i, j).lower);
      }
      if (!is_laminar(around)) add_corner(painting, {i, j}, around, takes_out_cusps, all);
    }
  }
  return all;
}

}  // namespace lipscat::detail::elements
