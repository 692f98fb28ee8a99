#include "spectra/interpolation.hpp"

#include <map>

#include "numerics/barycentric.hpp"
#include "numerics/parallel.hpp"
#include "spectra/swept_materials.hpp"

namespace lipscat::detail {
namespace {

/// A step's estimate is this many times what the fits may differ and miss by, and the solves' own
/// error besides. Each of the two may take half of the tolerance.
constexpr double fit_margin = 3;
constexpr double share_of_solves = 0.5;

/// The scale of each value's error, with a row for each step.
RealMatrix scales_of(const RealMatrix& values, std::span<const OutputGroup> groups) {
  constexpr double least = 1e-150;  // for outputs that are exactly zero
  RealMatrix scales(values.rows(), values.cols());
  Index first = 0;
  for (const OutputGroup& group : groups) {
    const auto count = static_cast<Index>(group.count);
    const RealVector peaks = values.middleCols(first, count).cwiseAbs().rowwise().maxCoeff();
    scales.middleCols(first, count).colwise() =
        (group.factor * peaks).cwiseMax(std::max(least, group.floor));
    first += count;
  }
  return scales;
}

/// For each step, how far some values are from others on their scales.
RealVector distances(const RealMatrix& values, const RealMatrix& others,
                     std::span<const OutputGroup> groups) {
  const RealMatrix each = (values - others).cwiseAbs().cwiseQuotient(scales_of(values, groups));
  return each.array().isFinite().select(each, HUGE_VAL).rowwise().maxCoeff();
}

class Interpolator {
 public:
  Interpolator(std::span<const double> wavenumbers, std::span<const Complex> materials,
               double tolerance, const std::function<SolvedStep(std::size_t)>& solve)
      : wavenumbers_(RealVector::Map(wavenumbers.data(), std::ssize(wavenumbers))),
        materials_(wavenumbers_, materials, tolerance),
        tolerance_(tolerance),
        solve_(solve),
        results_(wavenumbers.size()) {}

  std::vector<std::optional<InterpolatedStep>> run() {
    for (open_ = smooth_stretches(); !open_.empty();) {
      const Stretch next = open_.back();
      open_.pop_back();
      cover(next);
    }
    return std::move(results_);
  }

 private:
  /// The steps from one to another, both included.
  struct Stretch {
    int first;
    int last;
  };

  /// What two fits give for each step of a stretch.
  struct Fits {
    RealMatrix values;
    RealVector differences;
    std::vector<OutputGroup> groups;  ///< with the least floors of any step
    double noise = 0;                 ///< the largest error of a solve

    /// For each solved step, by how much it is missed when it is left out.
    std::function<RealVector()> cross_validation = {};
  };

  const SolvedStep& solved(int step) {
    const auto found = solved_.find(step);
    return found != solved_.end() ? found->second : solved_[step] = solve_(step);
  }

  double allowed_miss() const { return (1 - share_of_solves) * tolerance_ / fit_margin; }

  std::vector<Stretch> smooth_stretches() const;
  Indices solved_in(Stretch stretch) const;
  int middle_of_widest_gap(const Indices& known) const;
  bool are_alike(int one, int other);
  bool splits_at_a_change(Stretch stretch, const Indices& known);
  Fits fits_on(Stretch stretch, const Indices& known);
  std::optional<int> step_beside_doubt(const Fits& fits, const Indices& known) const;
  void cover(Stretch stretch);

  RealVector wavenumbers_;
  SweptMaterials materials_;
  double tolerance_;
  const std::function<SolvedStep(std::size_t)>& solve_;
  std::map<int, SolvedStep> solved_;
  std::vector<Stretch> open_;
  std::vector<std::optional<InterpolatedStep>> results_;
};

/// From the last to the first. Each ends at a rough step, or at an end of the sweep.
std::vector<Interpolator::Stretch> Interpolator::smooth_stretches() const {
  std::vector<Stretch> all;
  int last = static_cast<int>(wavenumbers_.size()) - 1;
  for (int step = std::max(0, last - 1); step >= 0; --step) {
    if (step == 0 || materials_.is_rough(step)) all.push_back({step, std::exchange(last, step)});
  }
  return all;
}

Indices Interpolator::solved_in(Stretch stretch) const {
  Indices known;
  for (auto own = solved_.lower_bound(stretch.first); own != solved_.upper_bound(stretch.last);
       ++own) {
    known.push_back(own->first);
  }
  return known;
}

// A gap near an end counts for more, as it does between Chebyshev's points.
int Interpolator::middle_of_widest_gap(const Indices& known) const {
  const auto angle = [&](int step) {
    return std::acos(1 - 2 * (wavenumbers_[step] - wavenumbers_[known.front()]) /
                             (wavenumbers_[known.back()] - wavenumbers_[known.front()]));
  };
  int best = known[0];
  double widest = 0;
  for (std::size_t k = 1; k < known.size(); ++k) {
    const double width = angle(known[k]) - angle(known[k - 1]);
    if (known[k] - known[k - 1] < 2 || width <= widest) continue;
    widest = width;
    best = (known[k] + known[k - 1]) / 2;
  }
  return best;
}

bool Interpolator::are_alike(int one, int other) {
  const auto is_usable = [&](int step) {
    return solved(step).error <= share_of_solves * tolerance_;
  };
  return is_usable(one) && is_usable(other) && solved(one).form == solved(other).form;
}

// An order or a mode that appears is a branch point, and each side of it gets its own fit.
bool Interpolator::splits_at_a_change(Stretch stretch, const Indices& known) {
  const auto change =
      std::ranges::adjacent_find(known, [&](int one, int next) { return !are_alike(one, next); });
  if (change == known.end()) return false;
  Stretch around = {change[0], change[1]};
  while (around.last - around.first > 1) {
    const int middle = (around.first + around.last) / 2;
    (are_alike(around.first, middle) ? around.first : around.last) = middle;
  }
  open_.insert(open_.end(), {{around.last, stretch.last}, {stretch.first, around.first}});
  return true;
}

Interpolator::Fits Interpolator::fits_on(Stretch stretch, const Indices& known) {
  // The fits aim at this share of the tolerance, and the second is of a somewhat higher degree.
  constexpr std::array aims = {0.02, 0.005};
  const Call serial({.threads = 1});  // the products are too small for BLAS's threads
  Fits fits = {{}, {}, solved(known[0]).groups};
  RealMatrix values(known.size(), solved(known[0]).values.size());
  for (Index i = 0; i < values.rows(); ++i) {
    const SolvedStep& own = solved(known[i]);
    values.row(i) = RealVector::Map(own.values.data(), values.cols());
    fits.noise = std::max(fits.noise, own.error);
    for (std::size_t g = 0; g < own.groups.size(); ++g) {
      fits.groups[g].floor = std::min(fits.groups[g].floor, own.groups[g].floor);
    }
  }
  const RealVector places = wavenumbers_(as_indices(known));
  const RealVector steps = wavenumbers_.segment(stretch.first, stretch.last - stretch.first + 1);
  const RealMatrix allowed = tolerance_ * scales_of(values, fits.groups);
  const BarycentricFit fit(places, values, aims[1] * allowed, values.rows() / 2);
  fits.values = fit.at(steps);
  fits.cross_validation = [=, groups = fits.groups] {
    return distances(values, fit.cross_validation(), groups);
  };
  fits.differences = distances(
      fits.values, BarycentricFit(places, values, aims[0] * allowed, 0).at(steps), fits.groups);
  for (const int step : known) fits.differences[step - stretch.first] = 0;
  return fits;
}

// A fit can bend through a kink, as that of a table, and is then wrong between the steps beside it.
// It can seldom foretell those steps, though. Where it can, they have closed in on the kink, and so
// a step that is left alone between two solved ones is always in doubt.
std::optional<int> Interpolator::step_beside_doubt(const Fits& fits, const Indices& known) const {
  const auto lone = std::ranges::adjacent_find(known, [](int a, int b) { return b == a + 2; });
  if (lone != known.end()) return *lone + 1;
  const Call serial({.threads = 1});
  const RealVector misses = fits.cross_validation();
  double worst = allowed_miss();
  std::optional<int> step;
  int widest = 0;
  for (std::size_t k = 1; k < known.size(); ++k) {
    const double miss = misses.segment(static_cast<Index>(k) - 1, 2).maxCoeff();
    const int width = known[k] - known[k - 1];
    if (width < 2 || std::pair(miss, width) <= std::pair(worst, widest)) continue;
    worst = miss;
    widest = width;
    step = known[k - 1] + width / 2;
  }
  return step;
}

void Interpolator::cover(Stretch stretch) {
  // Fewer solves show nothing. A fit to the second count takes as long as a small solve, so beyond
  // that it is made ever less often, and beyond the third the stretch is cut in two.
  constexpr std::size_t fewest_solves = 7;
  constexpr std::size_t many_solves = 60;
  constexpr std::size_t most_solves = 120;
  constexpr int checks = 3;
  const double allowed = allowed_miss();
  for (const int end : {stretch.first, stretch.last}) solved(end);
  int passes = 0;
  std::size_t next_fit = fewest_solves;
  for (Indices known = solved_in(stretch); std::ssize(known) <= stretch.last - stretch.first;
       known = solved_in(stretch)) {
    if (splits_at_a_change(stretch, known)) return;
    const bool is_hopeless = 2 * std::ssize(known) > stretch.last - stretch.first && passes == 0;
    if (known.size() < next_fit || is_hopeless) {
      solved(middle_of_widest_gap(known));
      continue;
    }
    if (known.size() > most_solves) {
      const int middle = known[known.size() / 2];
      open_.insert(open_.end(), {{middle, stretch.last}, {stretch.first, middle}});
      return;
    }
    if (const std::optional<int> unseen = materials_.unseen_step(known)) {
      solved(*unseen);
      continue;
    }
    const Fits fits = fits_on(stretch, known);
    Index worst = 0;
    const double difference = fits.differences.maxCoeff(&worst);
    const bool may_end = passes >= checks && difference <= allowed;
    const std::optional<int> doubt = may_end ? step_beside_doubt(fits, known) : std::nullopt;
    if (may_end && !doubt) {
      // Beside a kink, both fits and the checks may by chance be far better than they had to be.
      const double error = fit_margin * allowed + fits.noise;
      for (int step = stretch.first; step <= stretch.last; ++step) {
        const RealVector own = fits.values.row(step - stretch.first);
        if (!solved_.contains(step)) {
          results_[step] = {
              {own.begin(), own.end()}, error, static_cast<std::size_t>(stretch.first)};
        }
      }
      return;
    }
    const bool tries_gap = difference == 0 || (difference <= allowed && passes % 2 == 0);
    const int next = doubt.value_or(tries_gap ? middle_of_widest_gap(known)
                                              : stretch.first + static_cast<int>(worst));
    if (!are_alike(stretch.first, next)) continue;
    const RealMatrix exact = RealMatrix::Map(solved(next).values.data(), 1, fits.values.cols());
    const double miss = distances(exact, fits.values.row(next - stretch.first), fits.groups)[0];
    passes = miss <= allowed ? passes + 1 : 0;
    if (passes == 0 && known.size() > many_solves) {
      next_fit = known.size() + (known.size() - many_solves) / 3;
    }
  }
}

}  // namespace

std::vector<std::optional<InterpolatedStep>> interpolate_steps(
    std::span<const double> wavenumbers, std::span<const Complex> materials, double tolerance,
    const std::function<SolvedStep(std::size_t)>& solve) {
  return Interpolator(wavenumbers, materials, tolerance, solve).run();
}

}  // namespace lipscat::detail
