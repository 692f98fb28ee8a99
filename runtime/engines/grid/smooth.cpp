// A medium of smooth functions. It is scanned once, finely enough to find any feature, and the
// scan's spectrum tells how fine a grid it needs.
#include "engines/grid/profile.hpp"
#include "medium/window.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::grid {
namespace {

/// A typical size of the Green function across a medium.
constexpr double typical_green = 0.1;

constexpr const char* too_rough =
    "finds the medium too rough: it jumps, has a kink or a tiny feature, or does not fade out "
    "within its region";

/// The least range of indices outside which the masses add up to no more than `allowed` at each
/// end. Adds what it leaves out to `dropped`.
std::pair<Index, Index> kept_range(const RealVector& masses, double allowed, double& dropped) {
  Index first = 0;
  Index end = masses.size();
  for (double sum = masses[first]; first + 1 < end && sum <= allowed; sum += masses[++first]) {
    dropped += masses[first];
  }
  for (double sum = masses[end - 1]; first + 1 < end && sum <= allowed; sum += masses[--end - 1]) {
    dropped += masses[end - 1];
  }
  return {first, end};
}

/// Entry k is the most that the frequencies from k on add to any column, as one period of `fft`.
RealVector spectral_tails(const View& lines, const Fft& fft) {
  constexpr Index tasks = 8;
  const Index length = fft.length();
  RealMatrix tails = RealMatrix::Zero(length / 2 + 1, tasks);
  parallel_for(tasks, [&](Index task) {
    Matrix padded = Matrix::Zero(length, 1);
    Matrix spectrum(length, 1);
    for (Index j = task; j < lines.cols(); j += tasks) {
      padded.topRows(lines.rows()) = lines.col(j);
      fft.forward(padded, spectrum);
      double sum = 0;
      for (Index k = length / 2; k >= 0; --k) {
        sum +=
            std::sqrt(std::max(std::norm(spectrum(k)), std::norm(spectrum((length - k) % length))));
        tails(k, task) = std::max(tails(k, task), sum);
      }
    }
  });
  return tails.rowwise().maxCoeff() / static_cast<double>(length);
}

class SmoothProfile final : public Profile {
 public:
  /// The scan is `fineness` times as fine as it takes to find every feature.
  SmoothProfile(const Problem& problem, double fineness)
      : Profile(problem), medium_(problem.medium) {
    const Grid lattice = scan_lattice(fineness);
    const Vector all = contrast_on(lattice);
    const auto scan = as_array(lattice, all.data());
    // A weak scatterer's far field is wanted relative to its own size.
    const RealMatrix masses =
        typical_green * std::norm(wavenumber) * lattice.cell_area() * scan.cwiseAbs2().cwiseSqrt();
    const double aim = problem.options.tolerance * std::clamp(3 * masses.sum(), 1e-100, 1.0);
    // Neither grid sees what is left out, nor how resonance amplifies it, so it gets a tenth of its
    // share, and each side a quarter of that.
    const double allowed = budget::dropped * aim / 40;
    const auto [left, right] = kept_range(masses.rowwise().sum(), allowed, dropped_error);
    const auto [bottom, top] = kept_range(masses.colwise().sum(), allowed, dropped_error);
    box_ = {{lattice.axes[0][left - 1], lattice.axes[1][bottom - 1]},
            {lattice.axes[0][right], lattice.axes[1][top]}};
    const auto kept = scan.block(left, bottom, right - left, top - bottom);
    summarise(kept, lattice.axes[0].step, lattice.axes[1].step);
    // Whole lines, since the small jump that cropping leaves is counted with what it drops.
    first_step =
        pi / std::max(band_along(scan.middleCols(bottom, top - bottom), lattice.axes[0].step, aim),
                      band_along(scan.middleRows(left, right - left).transpose(),
                                 lattice.axes[1].step, aim));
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
  Grid scan_lattice(double fineness) const {
    constexpr double most_nodes = 16e6;
    const Rectangle whole = medium_.bounds();
    Grid lattice;
    for (const int axis : {0, 1}) {
      double lines = 0;
      for (const Medium::Part& part : medium_.parts()) {
        lines = std::max(
            lines, fineness * scan_lines * extent(whole, axis) / extent(bounds(part.region), axis));
      }
      lines = std::ceil(std::min(lines, most_nodes));
      // Off the lines of symmetry, where a formula such as sin(r)/r may have no value.
      constexpr double offset = 0.4876;
      const double step = extent(whole, axis) / frame.size / lines;
      lattice.axes[axis] = {offset * step, step, static_cast<Index>(lines)};
    }
    require_able(static_cast<double>(lattice.size()) <= most_nodes,
                 "cannot scan parts that are so much smaller than the medium");
    return lattice;
  }

  Vector contrast_on(const Grid& grid) const {
    constexpr Index nodes_per_task = 8192;
    // The window holds the whole grid, which may reach beyond the medium.
    const Point last = grid.node(grid.size() - 1);
    const Window window(medium_, frame.to_user(0.5 * (grid.node(0) + last)),
                        frame.size * (longer_side({grid.node(0), last}) + grid.step() / 8));
    Vector values(grid.size());
    const Index width = grid.axes[0].count;
    const Index rows = 1 + nodes_per_task / width;
    parallel_for((grid.axes[1].count + rows - 1) / rows, [&](Index task) {
      const Index count = std::min(rows, grid.axes[1].count - task * rows);
      std::vector<Point> points(count * width);
      for (Index j = 0; j < count; ++j) {
        for (Index i = 0; i < width; ++i) {
          points[j * width + i] = frame.to_user({grid.axes[0][i], grid.axes[1][task * rows + j]});
        }
      }
      values.segment(task * rows * width, count * width) = window.at_user_points(points);
    });
    return values;
  }

  /// The highest frequency that a grid must hold along the lines. Q times a wave reaches beyond it
  /// by the tail of Q's spectrum. What is cut off there is a local error, smoothed by 1/(s² - κ²).
  /// What is aliased back onto the waves is radiated.
  double band_along(const View& lines, double step, double aim) {
    // The preconditioner needs three points on the shortest wavelength.
    constexpr double least_band = 1.55;
    constexpr double growth = 1.02;
    // The change that the coarse grid shows must meet the tolerance where the medium focuses the
    // wave. Over the benchmark's media this part of the share is enough for one attempt.
    constexpr double caution = 0.05;
    const Fft fft(fast_length(static_cast<double>(lines.rows() + 2)));
    const RealVector tails = spectral_tails(lines, fft);
    const double unit = 2 * pi / (static_cast<double>(fft.length()) * step);
    // The scan's own aliasing spoils the top of its spectrum.
    const Index top = std::max<Index>(1, 2 * tails.size() / 3);
    const auto tail = [&](double frequency) {
      return tails[std::min(top, static_cast<Index>(std::min(frequency / unit, 1e9)))] - tails[top];
    };
    const double squared = std::norm(wavenumber);
    const double radiation =
        std::min(typical_green * squared, std::abs(wavenumber)) * longer_side(box_);
    const double allowed = caution * budget::local * aim;
    // A spectrum that is still falling fast belongs to a narrow smooth feature, which a finer scan
    // resolves. That of a jump or a kink falls as a power.
    constexpr double rounding = 1e-14;
    constexpr double fast_fall = 0.1;
    if (radiation * (tails[top] - rounding * tails[0]) > aim / 2) {
      require_able(tails[top] < fast_fall * tails[top / 2], too_rough);
      resolved = false;
    }
    // Where a wave turns, it is an Airy function, whose spectrum reaches this far beyond the
    // largest wavenumber. The factor was fitted to the lenses among the examples.
    const Index rows = lines.rows() - 1;
    const double slope =
        rows > 0
            ? squared *
                  std::sqrt((lines.topRows(rows) - lines.bottomRows(rows)).cwiseAbs2().maxCoeff()) /
                  step
            : 0;
    const double turning = 0.6 * std::cbrt(slope * std::pow(std::log(aim), 2));
    double band = std::max({least_band * largest_wavenumber, largest_wavenumber + turning, unit});
    while (squared / (band * band - squared) * tail(band - largest_wavenumber) +
               radiation * tail(2 * (band - largest_wavenumber)) / 2 >
           allowed) {
      band *= growth;
    }
    return band;
  }

  const Medium& medium_;
  Rectangle box_;
};

}  // namespace

std::unique_ptr<Profile> survey_smooth(const Problem& problem) {
  for (const double fineness : {1, 2, 4}) {
    auto profile = std::make_unique<SmoothProfile>(problem, fineness);
    if (profile->resolved) return profile;
  }
  throw Refusal(too_rough);
}

}  // namespace lipscat::detail::grid
