// The grid engine: smooth media and maps, by FFT convolution and preconditioned GMRES.
//
// Every field is solved on a coarse grid, and then from that start on a fine one. The user gets the
// fine solution, and the change from the coarse one measures its error.
#include "engines/grid/solution.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::grid {
namespace {

/// How much finer the fine grid is, and its error over the change. A map converges at third order,
/// where that ratio is 0.42. On a smooth medium it is far smaller, but is not taken on trust.
struct Pairing {
  double ratio;
  double margin;
};

Pairing pairing_for(const Profile& profile) {
  return profile.has_edges() ? Pairing{1.45, 0.8} : Pairing{1.19, 1.2};
}

/// The largest error is about this many times its root mean square.
constexpr double peak_over_mean = 4;

/// With a preconditioner, this many iterations are usual and this many mean that it has failed.
constexpr double usual_iterations = 8;
constexpr int most_iterations = 200;

/// The two grids, and the models of their time and memory. The constants were fitted to the
/// problems of `lipscat-bench engines`.
class Layout {
 public:
  Layout(const Problem& problem, const Profile& profile, double step)
      : problem_(&problem), profile_(&profile) {
    // Counts beyond this would overflow, and never fit in memory.
    constexpr double most_cells = 1e8;
    const Rectangle box = profile.box(step);
    coarse = Grid::over(box, std::max(step, longer_side(box) / most_cells));
    for (const int axis : {0, 1}) {
      const Axis& own = coarse.axes[axis];
      const Index count = fast_length(pairing_for(profile).ratio * static_cast<double>(own.count));
      fine.axes[axis] = {
          own.first, own.step * static_cast<double>(own.count) / static_cast<double>(count), count};
    }
    waves = Preconditioner::grid_for(coarse, profile.largest_wavenumber);
  }

  /// How many fields are iterated at once.
  Index batch() const {
    constexpr double most_values = 1.5e6;
    return static_cast<Index>(
        std::clamp(most_values / static_cast<double>(fine.size()), 1.0, 16.0));
  }

  /// As many plain iterations as cost what the preconditioner would.
  double affordable_iterations() const {
    return usual_iterations * (1 + respond_seconds() / product_seconds(coarse)) +
           factor_seconds() / (fields() * product_seconds(coarse));
  }

  /// Each radian by which the medium delays a ray adds a few eigenvalues to find.
  double plain_iterations() const {
    return -std::log10(problem_->options.tolerance) * (1.5 + 1.5 * profile_->phase_shift);
  }

  double seconds() const {
    const double iterations = std::min(plain_iterations(), affordable_iterations());
    return 6e-7 * static_cast<double>(fine.size()) +
           fields() * (iterations * product_seconds(coarse) +
                       (3 + iterations / 4) * product_seconds(fine));
  }

  double bytes(bool preconditioned) const {
    const double factors = preconditioner_cost(Dissection::entries);
    const double vectors =
        preconditioned ? 14 : std::min<double>(krylov_vectors, plain_iterations()) / 2 + 10;
    const double held = std::min(static_cast<double>(batch()), fields());
    return fixed_bytes +
           sizeof(Complex) * ((preconditioned ? factors : 0) +
                              static_cast<double>(fine.size()) *
                                  (4 + held * vectors + 2 * std::min(fields(), 16.0)));
  }

  Grid coarse;
  Grid fine;
  Grid waves;  ///< the preconditioner's

 private:
  double fields() const { return std::max(1.0, problem_->field_count()); }
  static double product_seconds(const Grid& grid) {
    return 7e-9 * static_cast<double>(grid.size()) * std::log2(grid.size());
  }
  double respond_seconds() const {
    return preconditioner_cost(Dissection::entries) * (fields() > 2 ? 1.5e-9 : 4e-9);
  }
  double factor_seconds() const {
    return preconditioner_cost(Dissection::flops) / 25e9 +
           1.5e-8 * preconditioner_cost(Dissection::entries) + 5e-3;
  }
  double preconditioner_cost(double (*cost)(double, double)) const {
    return cost(static_cast<double>(waves.axes[0].count), static_cast<double>(waves.axes[1].count));
  }

  const Problem* problem_;
  const Profile* profile_;
};

/// The step that the expected sources need, where they lie in the medium.
double step_for_sources(const Problem& problem, const Profile& profile) {
  double step = profile.first_step;
  for (const Incident& field : problem.options.expected) {
    double strength = 0;
    for (const auto& [weight, source] : point_sources(field)) {
      // A formula may have no value at the source itself.
      const Point beside = source.position + 1e-7 * problem.size() * Point{0.6, 0.8};
      strength += std::norm(profile.wavenumber) *
                  std::abs(weight * problem.medium.contrast({&beside, 1})[0]);
    }
    if (strength == 0) continue;
    const double allowed = budget::radiated * problem.options.tolerance *
                           incident_size(field, problem.wavenumber, problem.medium);
    step = std::min(
        step, pairing_for(profile).ratio * std::sqrt(allowed / (Level::source_error * strength)));
  }
  return step;
}

/// The largest magnitude in each column, or infinity if any is not a number.
RealVector column_peaks(const Matrix& values) {
  RealVector peaks(values.cols());
  for (Index j = 0; j < values.cols(); ++j) {
    const double norm = values.col(j).squaredNorm();
    peaks[j] = std::isfinite(norm) && values.rows() > 0
                   ? std::sqrt(values.col(j).cwiseAbs2().maxCoeff())
                   : norm * HUGE_VAL;
    if (std::isnan(peaks[j])) peaks[j] = norm == 0 ? 0 : HUGE_VAL;
  }
  return peaks;
}

class GridDiscretization final : public Discretization {
 public:
  GridDiscretization(SharedProblem problem, std::shared_ptr<const Profile> profile)
      : problem_(std::move(problem)),
        profile_(std::move(profile)),
        layout_(*problem_, *profile_, step_for_sources(*problem_, *profile_)),
        preconditions_(layout_.plain_iterations() > layout_.affordable_iterations()) {}

  void describe(Summary& summary) const override {
    summary.solver = Method::iterative;
    summary.unknowns = layout_.fine.size();
    summary.memory_bytes = static_cast<std::size_t>(std::min(1e18, layout_.bytes(preconditions_)));
  }

  std::vector<Polyline> cells() const override {
    const Grid& grid = layout_.fine;
    std::vector<Polyline> lines;
    for (const int axis : {0, 1}) {
      const Axis& along = grid.axes[axis];
      for (const double across : grid.axes[1 - axis].places()) {
        lines.push_back({profile_->frame.to_user(on_axis(axis, along.first, across)),
                         profile_->frame.to_user(on_axis(axis, along[along.count - 1], across))});
      }
    }
    return lines;
  }

  double aim() const override { return problem_->options.tolerance; }

  Disc support() const override {
    const Level& level = coarse_->level;
    const Point middle = 0.5 * (level.grid().node(0) + level.grid().node(level.grid().size() - 1));
    const double negligible = budget::entries * aim() * profile_->largest_strength;
    double radius = 0;
    for (Index n = 0; n < level.grid().size(); ++n) {
      if (std::abs(level.strength()[n]) > negligible)
        radius = std::max(radius, length(level.grid().node(n) - middle));
    }
    return {profile_->frame.to_user(middle), profile_->frame.size * radius};
  }

  void factor() override {
    require_fit();
    coarse_.reset();
    fine_.reset();
    report("factor", 0);
    coarse_ = std::make_shared<Setting>(problem_, profile_, layout_.coarse);
    fine_ = std::make_shared<Setting>(problem_, profile_, layout_.fine);
    if (preconditions_ && !preconditioner_)
      preconditioner_.emplace(layout_.coarse, coarse_->level.strength(), profile_->wavenumber);
  }

  Trial measure(std::span<const Incident> fields) override {
    Outcome outcome = solve_all(
        fields,
        preconditions_ ? most_iterations : static_cast<int>(1.5 * layout_.affordable_iterations()),
        true);
    if (!outcome.converged && !preconditions_) {
      preconditions_ = true;
      require_fit();
      preconditioner_.emplace(layout_.coarse, coarse_->level.strength(), profile_->wavenumber);
      outcome = solve_all(fields, most_iterations, false);
    }
    error_ = *std::max_element(outcome.solution->errors.begin(), outcome.solution->errors.end());
    converged_ = outcome.converged;
    iterations_ = outcome.iterations;
    return {error_, error_, std::move(outcome.solution)};
  }

  Limit refine() override {
    if (!converged_) return Limit::stall;
    // A map's error falls as the cube of the step, and a smooth medium's at least as fast as this.
    const double order = profile_->has_edges() ? 3 : 12;
    const double factor =
        std::clamp(std::pow(2 * budget::retry * aim() / error_, 1 / order), 0.4, 0.9);
    Layout finer(*problem_, *profile_, factor * layout_.coarse.step());
    // A preconditioner that did well serves the finer grids too.
    const bool keeps = preconditioner_ && iterations_ <= 1.5 * usual_iterations;
    if (keeps) finer.waves = layout_.waves;
    if (finer.bytes(preconditions_) > problem_->memory_limit()) return Limit::memory;
    if (!keeps) preconditioner_.reset();
    layout_ = finer;
    return Limit::none;
  }

  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override {
    return solve_all(fields, most_iterations, false).solution;
  }

 private:
  struct Outcome {
    std::unique_ptr<Solution> solution;
    bool converged = true;
    int iterations = 0;  ///< the most on the coarse grid
  };

  void require_fit() const {
    if (layout_.bytes(preconditions_) <= problem_->memory_limit()) return;
    problem_->refuse_memory("about ", layout_.bytes(preconditions_),
                            profile_->largest_wavenumber / std::abs(profile_->wavenumber));
  }

  /// With `may_give_up`, there is no solution if the coarse grid's iterations do not converge and a
  /// preconditioner could still be tried.
  Outcome solve_all(std::span<const Incident> fields, int most, bool may_give_up) const {
    const Index count = std::ssize(fields);
    Matrix total(layout_.fine.size(), count);
    Matrix smooth(layout_.fine.padded(fine_->margin()).size(), count);
    std::vector<double> errors;
    Outcome outcome;
    for (Index first = 0; first < count; first += layout_.batch()) {
      report("solve", static_cast<double>(first) / static_cast<double>(count));
      const Outcome own =
          solve_batch(fields.subspan(first, std::min(layout_.batch(), count - first)), most,
                      may_give_up && !preconditioner_);
      if (!own.solution) return {nullptr, false};
      outcome.converged = outcome.converged && own.converged;
      outcome.iterations = std::max(outcome.iterations, own.iterations);
      const auto& part = dynamic_cast<const GridSolution&>(*own.solution);
      total.middleCols(first, part.total().cols()) = part.total();
      smooth.middleCols(first, part.total().cols()) = part.smooth();
      errors.insert(errors.end(), part.errors.begin(), part.errors.end());
    }
    outcome.solution = std::make_unique<GridSolution>(fine_, std::move(total), std::move(smooth),
                                                      std::vector(fields.begin(), fields.end()));
    outcome.solution->errors = std::move(errors);
    outcome.solution->accuracy = budget::cheap_evaluation * aim();
    return outcome;
  }

  Outcome solve_batch(std::span<const Incident> fields, int most, bool may_give_up) const {
    const Level& coarse = coarse_->level;
    const Level& fine = fine_->level;
    const Preconditioner* preconditioner = preconditioner_ ? &*preconditioner_ : nullptr;
    const std::vector<Incident> list(fields.begin(), fields.end());
    // The unknown is the scattered field. A weak one is wanted relative to its own size, as its far
    // field is.
    Matrix field = coarse.incident(fields);
    const Matrix born = coarse.potential().apply(coarse.strength().asDiagonal() * field);
    const std::vector<double> incident =
        incident_sizes(fields, problem_->wavenumber, problem_->medium);
    const RealVector sizes = RealVector::Map(incident.data(), field.cols())
                                 .cwiseMin(budget::far_field_slack / 2 * column_peaks(born))
                                 .cwiseMax(1e-290);
    // A preconditioned residual is the error of the unknowns. The user gets their potential, in
    // which a wave's error adds up along its whole path.
    const double amplification =
        peak_over_mean * (preconditioner != nullptr ? 1 + profile_->phase_shift / 2 : 1);
    const RealVector goals = budget::solver * aim() / amplification * sizes;
    const Iterated first = coarse.solve(born, goals, preconditioner, most);
    const bool converged = (first.residuals.array() <= goals.array()).all();
    if (!converged && may_give_up) return {nullptr, false};
    field += first.solution;

    const Matrix density =
        resampled(coarse.grid(), fine.grid(), coarse.strength().asDiagonal() * field);
    Matrix total = fine.incident(fields) + fine.potential().apply(density);
    const Iterated second =
        fine.solve(fine.potential().apply(fine.strength().asDiagonal() * total - density), goals,
                   preconditioner, most_iterations);
    total += second.solution;
    auto solution = std::make_unique<GridSolution>(fine_, total, list);

    // The change is taken from the last step's potential, so that it counts even where the fine
    // grid's residual was too small to iterate on. A map's local part is compared on its own.
    RealVector change = column_peaks(
        fine.potential().apply(fine.strength().asDiagonal() * total - density, 0, coarse_->tau()));
    if (profile_->has_edges())
      change = change.cwiseMax(change_at_edges(GridSolution(coarse_, field, list), *solution));
    const RealVector amplitudes = column_peaks(total);
    for (Index j = 0; j < total.cols(); ++j) {
      const double error = pairing_for(*profile_).margin * change[j] +
                           amplification * second.residuals[j] +
                           profile_->dropped_error * amplitudes[j];
      solution->errors.push_back(error / sizes[j] + fine.singular_error(fields[j]) / incident[j] +
                                 budget::evaluation * budget::cheap_evaluation * aim());
      if (std::isnan(solution->errors.back())) solution->errors.back() = HUGE_VAL;
    }
    return {std::move(solution), converged && (second.residuals.array() <= goals.array()).all(),
            first.iterations};
  }

  /// How much two solutions differ around the map's sharpest edges: in the field, or in its
  /// gradient at that one's wider limit.
  RealVector change_at_edges(const GridSolution& coarse, const GridSolution& fine) const {
    std::vector<Point> points;
    for (const Point place : profile_->sharpest_places()) {
      for (const double cells : {0.0, 0.3, -0.7, 1.6})
        points.push_back(
            profile_->frame.to_user(place + cells * layout_.fine.step() * Point{1, 0.6}));
    }
    const double slope = std::max(profile_->largest_wavenumber,
                                  std::min(1.0, std::sqrt(profile_->largest_strength))) /
                         profile_->frame.size;
    RealVector worst = RealVector::Zero(fine.total().cols());
    for (const bool gradient : {false, true}) {
      const std::vector<Matrix> before = coarse.scattered(points, gradient, aim());
      const std::vector<Matrix> after = fine.scattered(points, gradient, aim());
      for (std::size_t c = 0; c < before.size(); ++c) {
        worst = worst.cwiseMax(column_peaks(after[c] - before[c]) /
                               (gradient ? budget::derived_slack * slope : 1));
      }
    }
    return worst;
  }

  SharedProblem problem_;
  std::shared_ptr<const Profile> profile_;
  Layout layout_;
  bool preconditions_;
  std::shared_ptr<const Setting> coarse_;
  std::shared_ptr<const Setting> fine_;
  std::optional<Preconditioner> preconditioner_;
  double error_ = 0;
  bool converged_ = true;
  int iterations_ = 0;
};

}  // namespace

Offer offer(const SharedProblem& problem) {
  require_able(problem->options.solver == Method::nested, "has no direct solver");
  const std::shared_ptr<const Profile> profile = survey(*problem);
  const Layout layout(*problem, *profile, step_for_sources(*problem, *profile));
  return {layout.seconds(),
          layout.bytes(layout.plain_iterations() > layout.affordable_iterations()),
          [problem, profile] { return std::make_unique<GridDiscretization>(problem, profile); }};
}

}  // namespace lipscat::detail::grid
