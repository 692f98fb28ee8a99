#include "engines/grid/discretization.hpp"

#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail::grid {
namespace {

/// What to multiply the step by, for an error to become what a second attempt aims at. A map's
/// error falls as the cube of the step, and a smooth medium's at least as fast as the twelfth
/// power.
double step_factor(const Profile& profile, double error_over_tolerance) {
  const double order = profile.has_edges() ? 3 : 12;
  return std::pow(2 * budget::retry / error_over_tolerance, 1 / order);
}

}  // namespace

GridDiscretization::GridDiscretization(SharedProblem problem,
                                       std::shared_ptr<const Profile> profile)
    : problem_(std::move(problem)),
      profile_(std::move(profile)),
      layout_(*problem_, *profile_, predicted_step(*problem_, *profile_)),
      preconditions_(layout_.preconditions()) {}

void GridDiscretization::start_from(const GridDiscretization& earlier) {
  if (!earlier.converged_) return;
  // The earlier grid stays while its step is in this range of the best one: above it the error
  // would come near the tolerance, and below it a product would take twice as long as it need.
  constexpr double finest = 0.7;
  constexpr double coarsest = 1.15;
  // The prediction is corrected by what was measured, though never toward a coarser grid.
  constexpr double largest_correction = 0.5;
  const double was_best = earlier.layout_.step * step_factor(*profile_, earlier.error_ / aim());
  const double best =
      layout_.step * std::clamp(was_best / predicted_step(*earlier.problem_, *earlier.profile_),
                                largest_correction, 1.0);
  const bool stays =
      earlier.layout_.step >= finest * best && earlier.layout_.step <= coarsest * best;
  const Layout layout(*problem_, *profile_, stays ? earlier.layout_.step : best);
  if (layout.bytes(true) > problem_->memory_limit()) return;
  layout_ = layout;
  preconditions_ =
      layout_.preconditions() || earlier.preconditions_ != earlier.layout_.preconditions();
  if (!stays) return;
  grids_ = earlier.grids_;
  scattered_ = earlier.scattered_;
}

void GridDiscretization::describe(Summary& summary) const {
  summary.solver = Method::iterative;
  summary.unknowns = layout_.fine.size();
  summary.memory_bytes =
      static_cast<std::size_t>(std::min(1e18, layout_.peak_bytes(preconditions_)));
}

std::vector<Polyline> GridDiscretization::cells() const {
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

Disc GridDiscretization::support() const {
  const Level& level = grids_.coarse->level;
  const Point middle = 0.5 * (level.grid().node(0) + level.grid().node(level.grid().size() - 1));
  // The most contrast in each ring of one step.
  const Grid& grid = level.grid();
  std::vector<double> rings(2 +
                            static_cast<std::size_t>(length(grid.node(0) - middle) / grid.step()));
  for (Index n = 0; n < grid.size(); ++n) {
    double& own = rings[1 + static_cast<std::size_t>(length(grid.node(n) - middle) / grid.step())];
    own = std::max(own, std::abs(level.strength()[n]));
  }
  // A faint rim scatters the highest harmonics faintly, so it counts as if it lay further in.
  constexpr double response = 30;  // of a ring, over its share of the largest contrast
  const double wavenumber = profile_->wavenumber.real();
  const double accuracy = budget::angles * aim();
  int harmonics = 0;
  for (std::size_t k = 0; k < rings.size(); ++k) {
    const double share = std::min(
        1.0, response * rings[k] / std::min(profile_->largest_strength, wavenumber * wavenumber));
    if (!(share > accuracy)) continue;
    harmonics = std::max(
        harmonics, bandwidth(wavenumber * grid.step() * static_cast<double>(k), accuracy / share));
  }
  double radius = 0;
  while (bandwidth(wavenumber * radius, accuracy) < harmonics) radius += grid.step() / 4;
  return {profile_->frame.to_user(middle), profile_->frame.size * radius};
}

void GridDiscretization::require_fit() const {
  if (layout_.bytes(preconditions_) <= problem_->memory_limit()) return;
  problem_->refuse_memory("about ", layout_.bytes(preconditions_),
                          profile_->largest_wavenumber / std::abs(profile_->wavenumber));
}

bool GridDiscretization::learns(std::span<const Incident> fields) const {
  return layout_.precedent_bytes(std::ssize(fields), preconditions_) > 0;
}

void GridDiscretization::precondition() {
  grids_.inverse_norm = 0;
  grids_.preconditioner.reset();
  grids_.preconditioner = std::make_shared<Preconditioner>(
      layout_.coarse, grids_.coarse->level.strength(), profile_->wavenumber);
}

void GridDiscretization::factor() {
  require_fit();
  report("factor", 0);
  const bool inherited = grids_.coarse != nullptr;
  grids_.coarse =
      std::make_shared<Setting>(problem_, profile_, layout_.coarse, grids_.coarse.get());
  grids_.fine = std::make_shared<Setting>(problem_, profile_, layout_.fine, grids_.fine.get());
  if (inherited && grids_.preconditioner &&
      layout_.refactors(
          grids_.preconditioner->drift(layout_.coarse, grids_.coarse->level.strength()))) {
    grids_.preconditioner.reset();
  }
  if (preconditions_ && !grids_.preconditioner) precondition();
}

Trial GridDiscretization::measure(std::span<const Incident> fields) {
  // Plain iterations go on until they have cost this many preconditioners.
  constexpr double most_regret = 1.5;
  Matrix* kept = problem_->varying_map || scattered_.size() > 0 ? &scattered_ : nullptr;
  std::optional<int> patience;
  if (!grids_.preconditioner) {
    patience = static_cast<int>(most_regret * layout_.affordable_iterations());
  }
  TwoGrids::Outcome outcome = grids_.solve(fields, batch(), learns(fields), patience, kept);
  if (!outcome.solution) {
    preconditions_ = true;
    require_fit();
    precondition();
    outcome = grids_.solve(fields, batch(), learns(fields), {}, kept);
  }
  error_ = *std::max_element(outcome.solution->errors.begin(), outcome.solution->errors.end());
  converged_ = outcome.converged;
  iterations_ = outcome.iterations;
  dropped_ = outcome.dropped;
  grids_.inverse_norm = std::max(grids_.inverse_norm, outcome.inverse_norm);
  if (!profile_->has_edges()) {
    scattered_ = error_ > budget::accepted * aim()
                     ? Matrix(outcome.solution->total() - grids_.fine->level.incident(fields))
                     : Matrix();
  }
  return {error_, error_, std::move(outcome.solution)};
}

Limit GridDiscretization::widen() {
  std::shared_ptr<const Profile> profile;
  try {
    profile =
        survey_smooth(*problem_, profile_->dropped_error * budget::retry * aim() / (2 * dropped_));
  } catch (const Refusal&) {
    return Limit::stall;  // the rim is too rough for a grid, and another engine may take over
  }
  const Layout wider(*problem_, *profile, layout_.coarse.step());
  if (wider.bytes(preconditions_) > problem_->memory_limit()) return Limit::memory;
  profile_ = profile;
  layout_ = wider;
  grids_ = {};
  scattered_ = Matrix();
  return Limit::none;
}

Limit GridDiscretization::refine() {
  if (!converged_) return Limit::stall;
  if (dropped_ > 2 * budget::retry * aim()) return widen();
  // A larger cut would trust the order too far, and a smaller one might not change the grid.
  const double factor = std::clamp(step_factor(*profile_, error_ / aim()), 0.4, 0.9);
  const double step = factor * layout_.coarse.step();
  // If the fine grid is about good enough, its solution is there already, and needs only to be
  // checked.
  constexpr double about = 1.1;
  const bool promotes = !profile_->has_edges() && layout_.fine.step() <= about * step;
  Layout finer = promotes ? layout_.promoted() : Layout(*problem_, *profile_, step);
  // A preconditioner that did well serves the finer grids too.
  const bool keeps = grids_.preconditioner && iterations_ <= 1.5 * usual_iterations;
  if (keeps) finer.waves = layout_.waves;
  if (finer.bytes(preconditions_) > problem_->memory_limit()) return Limit::memory;
  layout_ = finer;
  grids_ = {promotes ? grids_.fine : nullptr, nullptr, keeps ? grids_.preconditioner : nullptr,
            grids_.inverse_norm};
  if (!promotes) scattered_ = Matrix();
  return Limit::none;
}

std::function<void()> GridDiscretization::bookmark() {
  return [this, profile = profile_, layout = layout_] {
    profile_ = profile;
    layout_ = layout;
    grids_ = {nullptr, nullptr, nullptr, grids_.inverse_norm};
    scattered_ = Matrix();
  };
}

std::unique_ptr<Solution> GridDiscretization::solve(std::span<const Incident> fields) const {
  return grids_.solve(fields, batch(), learns(fields), {}, nullptr).solution;
}

Offer offer(const SharedProblem& problem) {
  require_able(problem->options.solver == Method::nested, "has no direct solver");
  for (const Incident& field : problem->options.expected) {
    const auto* dipole = std::get_if<Dipole>(&field);
    require_able(dipole == nullptr || !part_at(problem->medium, dipole->position),
                 "cannot do a dipole within a part");
  }
  const std::shared_ptr<const Profile> profile = survey(*problem);
  const Layout layout(*problem, *profile, predicted_step(*problem, *profile));
  return {layout.seconds(), layout.peak_bytes(layout.preconditions()),
          [problem, profile] { return std::make_unique<GridDiscretization>(problem, profile); }};
}

std::unique_ptr<Discretization> discretize_map(const SharedProblem& problem,
                                               const Discretization* earlier) {
  auto result = std::make_unique<GridDiscretization>(problem, survey_map(*problem));
  if (earlier != nullptr) {
    result->start_from(dynamic_cast<const GridDiscretization&>(*earlier));
  }
  return result;
}

}  // namespace lipscat::detail::grid
