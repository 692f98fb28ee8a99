// A medium of smooth functions. It is scanned finely enough to find any feature, and the
// scan's spectrum tells how fine a grid it needs.
#include "engines/grid/profile.hpp"
#include "engines/grid/scan.hpp"
#include "medium/materials.hpp"
#include "medium/window.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::grid {
namespace {

constexpr const char* too_rough =
    "finds the medium too rough: it jumps, has a kink or a tiny feature, or does not fade out "
    "within its region";

/// The least range of indices outside which the masses add up to no more than `allowed` at each
/// end. Adds what it leaves out to `dropped`.
std::pair<Index, Index> kept_range(const RealVector& masses, double allowed, double& dropped) {
  Index first = 0;
  Index end = masses.size();
  double before = 0;
  double after = 0;
  while (first + 1 < end && before + masses[first] <= allowed) before += masses[first++];
  while (first + 1 < end && after + masses[end - 1] <= allowed) after += masses[--end];
  dropped += before + after;
  return {first, end};
}

class SmoothProfile final : public Profile {
 public:
  /// The scan has at least so many lines across each part.
  SmoothProfile(const Problem& problem, double part_lines, double most_dropped)
      : Profile(problem), medium_(problem.medium) {
    const Grid lattice = scan_lattice(part_lines);
    const Vector all = contrast_on(lattice);
    const auto scan = as_array(lattice, all.data());
    std::array<RealVector, 2> masses = line_masses(scan);
    for (RealVector& own : masses) {
      own *= budget::typical_green * std::norm(wavenumber) * lattice.cell_area();
    }
    // A weak scatterer's far field is wanted relative to its own size.
    const double weakness = std::clamp(3 * masses[0].sum(), 1e-100, 1.0);
    const double aim = problem.options.tolerance * (problem.judges_far_field ? weakness : 1);
    const double allowed =
        std::min(most_dropped, budget::dropped_at_first * aim) / 4;  // on each side
    const auto [left, right] = kept_range(masses[0], allowed, dropped_error);
    const auto [bottom, top] = kept_range(masses[1], allowed, dropped_error);
    box_ = {{lattice.axes[0][left - 1], lattice.axes[1][bottom - 1]},
            {lattice.axes[0][right], lattice.axes[1][top]}};
    const auto kept = scan.block(left, bottom, right - left, top - bottom);
    summarise(kept, lattice.axes[0].step, lattice.axes[1].step);
    // Whole lines, since the small jump that cropping leaves is counted with what it drops.
    const std::array<View, 2> lines = {scan.middleCols(bottom, top - bottom),
                                       scan.middleRows(left, right - left)};
    // If the averages show nothing as narrow as they are wide, the single lines would show the
    // same.
    double band = 0;
    bool is_broad = true;
    for (int axis = 0; axis < 2 && is_broad; ++axis) {
      const double step = lattice.axes[axis].step;
      const Roughness rough = roughness_along(averaged(lines[axis], axis), axis);
      const std::optional<double> undiluted = band_for(rough, step, aim / most_dilution);
      is_broad = undiluted && (*undiluted - largest_wavenumber) * step * averaged_lines < 2 * pi;
      if (is_broad) band = std::max(band, band_for(rough, step, aim).value_or(*undiluted));
    }
    for (int axis = 0; axis < 2 && !is_broad; ++axis) {
      const Roughness rough = roughness_along(lines[axis], axis);
      const std::optional<double> own = band_for(rough, lattice.axes[axis].step, aim);
      // A spectrum that is still falling fast belongs to a narrow smooth feature, which a finer
      // scan resolves. That of a jump or a kink falls as a power.
      constexpr double fast_fall = 0.1;
      require_able(own || part_lines < scan_lines ||
                       rough.tails[rough.top()] < fast_fall * rough.tails[rough.top() / 2],
                   too_rough);
      resolved = resolved && own;
      band = std::max(band, own.value_or(0));
    }
    first_step = pi / band;
  }

  bool resolved = true;  ///< whether the scan's spectrum falls below the tolerance

  Rectangle box(double step) const override {
    constexpr double least_cells = 16;
    const Point half = {std::max(extent(box_, 0), least_cells * step) / 2,
                        std::max(extent(box_, 1), least_cells * step) / 2};
    return {center(box_) - half, center(box_) + half};
  }

  Vector strength_on(const Grid& grid) const override {
    return wavenumber * wavenumber * contrast_on(grid);
  }

 private:
  Grid scan_lattice(double part_lines) const {
    constexpr double most_nodes = 16e6;
    const Rectangle whole = medium_.bounds();
    Grid lattice;
    for (const int axis : {0, 1}) {
      double lines = 0;
      for (const Medium::Part& part : medium_.parts()) {
        lines =
            std::max(lines, part_lines * extent(whole, axis) / extent(bounds(part.region), axis));
      }
      lines = std::ceil(std::min(lines, most_nodes));
      const double step = extent(whole, axis) / frame.size / lines;
      lattice.axes[axis] = {skew * step, step, static_cast<Index>(lines)};
    }
    require_able(static_cast<double>(lattice.size()) <= most_nodes,
                 "cannot scan parts that are so much smaller than the medium");
    return lattice;
  }

  Vector contrast_on(const Grid& grid) const {
    constexpr Index nodes_at_once = 4096;
    // The window holds the whole grid, which may reach beyond the medium.
    const Point last = grid.node(grid.size() - 1);
    const Window window(medium_, frame.to_user(0.5 * (grid.node(0) + last)),
                        frame.size * (longer_side({grid.node(0), last}) + grid.step() / 8));
    Vector values(grid.size());
    const Index width = grid.axes[0].count;
    const std::vector<double> x = user_places(grid, 0);
    const std::vector<double> y = user_places(grid, 1);
    const Index rows = 1 + nodes_at_once / width;
    parallel_runs((std::ssize(y) + rows - 1) / rows, 1, [&](Index first, Index count) {
      std::vector<Point> points(rows * width);
      for (Index row = first * rows; row < (first + count) * rows; row += rows) {
        const Index own = std::min(rows, std::ssize(y) - row);
        for (Index j = 0; j < own; ++j) {
          for (Index i = 0; i < width; ++i) points[j * width + i] = {x[i], y[row + j]};
        }
        const auto size = static_cast<std::size_t>(own * width);
        window.at_user_points({points.data(), size}, {&values[row * width], size});
      }
    });
    return values;
  }

  /// The highest frequency that a grid must hold along the lines. Q times a wave reaches beyond it
  /// by the tail of Q's spectrum. What is cut off there is a local error, smoothed by 1/(s² - κ²).
  /// What is aliased back onto the waves is radiated. There is none if the scan does not resolve
  /// the lines.
  std::optional<double> band_for(const Roughness& roughness, double step, double aim) const {
    // The preconditioner needs three points on the shortest wavelength.
    constexpr double least_band = 1.55;
    constexpr double growth = 1.02;
    const RealVector& tails = roughness.tails;
    const double unit = 2 * pi / (static_cast<double>(roughness.period) * step);
    const Index top = roughness.top();
    const auto tail = [&](double frequency) {
      return tails[std::min(top, static_cast<Index>(std::min(frequency / unit, 1e9)))] - tails[top];
    };
    const double squared = std::norm(wavenumber);
    const double radiation =
        std::min(budget::typical_green * squared, std::abs(wavenumber)) * longer_side(box_);
    const double allowed = budget::local * aim;
    constexpr double rounding = 1e-14;
    if (radiation * (tails[top] - rounding * tails[0]) > aim / 2) return {};
    // Where a wave turns, it is an Airy function, whose spectrum reaches this far beyond the
    // largest wavenumber. The factor was fitted to the lenses among the examples.
    const double slope = squared * roughness.difference / step;
    const double turning = 0.6 * std::cbrt(slope * std::pow(std::log(aim), 2));
    double band = std::max({least_band * largest_wavenumber, largest_wavenumber + turning, unit});
    const auto smoothing = [&](double s) { return squared / (s * s - squared); };
    // The field has a tail of its own, which Q carries further. In that second Born term, the most
    // comes from two equal steps, and the factor stands for the other pairs.
    const auto beyond = [&](double s) {
      constexpr double pairs = 4;
      const double half = (s - largest_wavenumber) / 2;
      return tail(2 * half) + pairs * smoothing(s - half) * std::pow(tail(half), 2);
    };
    while (smoothing(band) * beyond(band) + radiation * tail(2 * (band - largest_wavenumber)) / 2 >
           allowed) {
      band *= growth;
    }
    return band;
  }

  const Medium& medium_;
  Rectangle box_;
};

}  // namespace

std::unique_ptr<Profile> survey_smooth(const Problem& problem, double most_dropped) {
  const double known_to_do = lines_to_scan(problem.medium);
  std::vector<double> tries = {scan_lines, 2 * scan_lines, 4 * scan_lines};
  if (known_to_do < scan_lines) tries.insert(tries.begin(), known_to_do);
  for (const double lines : tries) {
    auto profile = std::make_unique<SmoothProfile>(problem, lines, most_dropped);
    if (profile->resolved) return profile;
  }
  throw Refusal(too_rough);
}

}  // namespace lipscat::detail::grid
