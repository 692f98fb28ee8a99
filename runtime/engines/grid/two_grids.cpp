#include "engines/grid/two_grids.hpp"

#include "engines/grid/layout.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail::grid {
namespace {

/// A bound on the fine grid's error, over the change from the coarse one. On a map, third order
/// makes that 0.49, but its edges are compared only in a few places. On a smooth medium it is far
/// smaller, but that is not taken on trust.
constexpr double margin = 1.2;

/// How much two solutions differ around the map's sharpest edges: in the field, or in its gradient
/// at that one's wider limit. A weak scattered field is judged against a share of the incident
/// one's size, which `lowered` has. Its slope is then that over the medium's size, however long the
/// wave.
RealVector change_at_edges(const GridSolution& coarse, const GridSolution& fine,
                           const Setting& setting, const RealVector& lowered) {
  const Profile& profile = *setting.profile;
  const double tolerance = setting.problem->options.tolerance;
  std::vector<Point> points;
  for (const Point place : profile.sharpest_places()) {
    for (const double cells : {0.0, 0.3, -0.7, 1.6}) {
      points.push_back(
          profile.frame.to_user(place + cells * setting.level.grid().step() * Point{1, 0.6}));
    }
  }
  const double of_waves =
      std::max(profile.largest_wavenumber, std::min(1.0, std::sqrt(profile.largest_strength)));
  const RealVector slopes =
      (of_waves / lowered.array()).min(1.0).max(of_waves) / profile.frame.size;
  RealVector worst = RealVector::Zero(fine.total().cols());
  for (const bool gradient : {false, true}) {
    const std::vector<Matrix> before = coarse.scattered(points, gradient, tolerance);
    const std::vector<Matrix> after = fine.scattered(points, gradient, tolerance);
    for (std::size_t c = 0; c < before.size(); ++c) {
      RealVector change = column_peaks(after[c] - before[c]);
      if (gradient) change = change.cwiseQuotient(budget::derived_slack * slopes);
      worst = worst.cwiseMax(change);
    }
  }
  return worst;
}

/// What is left of the right-hand sides after a guess. A column that the guess does not lower
/// starts from zero instead.
Matrix rest_after(const Level& level, const Matrix& right, MutableView guess) {
  if (guess.isZero(0)) return right;
  Matrix rest = right - level.system(guess);
  for (Index j = 0; j < rest.cols(); ++j) {
    if (rest.col(j).squaredNorm() < right.col(j).squaredNorm()) continue;
    guess.col(j).setZero();
    rest.col(j) = right.col(j);
  }
  return rest;
}

/// The error in each field that would spoil its far field as much as an error of 1 spoils a field
/// of size 1. The moments of a medium that is small beside the wavelength may cancel, so that it
/// radiates far less than its near field suggests. Those of a larger one do not.
RealVector far_field_scales(const Setting& setting, const Matrix& fields) {
  constexpr double small_phase = 10;
  const Complex wavenumber = setting.profile->wavenumber;
  const Grid& grid = setting.level.grid();
  const Rectangle box = {grid.node(0), grid.node(grid.size() - 1)};
  const double phase = wavenumber.real() * longer_side(box);
  if (wavenumber.imag() != 0 || phase > small_phase) {
    return RealVector::Constant(fields.cols(), HUGE_VAL);
  }
  return budget::far_field_slack * budget::typical_green *
         column_peaks(setting.level.fourier(fields, far_field_angles(phase / 2), center(box)));
}

}  // namespace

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

// A plain residual acts as a source, whose field adds up along a wave's whole path. A
// preconditioned one is the error of the unknowns, and the same happens in their potential. A
// resonance magnifies more, which shows in the norm of the inverse.
double TwoGrids::amplification(double seen) const {
  constexpr double peak_over_mean = 4;  // of an error
  return peak_over_mean * std::max({inverse_norm, seen, 1 + fine->profile->phase_shift / 2});
}

RealVector TwoGrids::goals(const RealVector& sizes, double seen) const {
  return budget::solver * fine->problem->options.tolerance / amplification(seen) * sizes;
}

// A map's density is not band-limited, so resampling it leaves ripples up to the box's edge, whose
// potential falls only as the step does. The potentials themselves are compared instead: their
// smooth parts everywhere, and the whole of them where the local part is largest.
RealVector TwoGrids::change_on_map(const GridSolution& before, const GridSolution& after,
                                   const Matrix& fine_density, const RealVector& lowered) const {
  const Prolongation way(coarse->level.grid().padded(coarse->level.margin()), fine->level.grid(),
                         coarse->level.reach());
  return column_peaks(fine->level.potential().apply(fine_density, 0, coarse->tau()) -
                      way.apply(before.smooth()))
      .cwiseMax(change_at_edges(before, after, *fine, lowered));
}

TwoGrids::Outcome TwoGrids::solve(std::span<const Incident> fields, Index batch,
                                  std::optional<int> patience, Matrix* scattered) const {
  const Index count = std::ssize(fields);
  const Index nodes = coarse->level.grid().size();
  if (scattered != nullptr && scattered->size() == 0) *scattered = Matrix::Zero(nodes, count);
  const auto solve_from = [&](Index first) {
    report("solve", static_cast<double>(first) / static_cast<double>(count));
    const auto some = fields.subspan(first, std::min(batch, count - first));
    if (scattered != nullptr) {
      return solve_batch(some, patience, scattered->middleCols(first, std::ssize(some)));
    }
    Matrix zero = Matrix::Zero(nodes, std::ssize(some));
    return solve_batch(some, patience, zero);
  };
  if (count > 0 && count <= batch) return solve_from(0);
  Matrix total(fine->level.grid().size(), count);
  Matrix smooth(fine->level.grid().padded(fine->level.margin()).size(), count);
  std::vector<double> errors;
  Outcome outcome;
  for (Index first = 0; first < count; first += batch) {
    const Outcome own = solve_from(first);
    if (!own.solution) return {nullptr, false};
    outcome.converged = outcome.converged && own.converged;
    outcome.iterations = std::max(outcome.iterations, own.iterations);
    outcome.dropped = std::max(outcome.dropped, own.dropped);
    outcome.inverse_norm = std::max(outcome.inverse_norm, own.inverse_norm);
    const GridSolution& part = *own.solution;
    total.middleCols(first, part.total().cols()) = part.total();
    smooth.middleCols(first, part.total().cols()) = part.smooth();
    errors.insert(errors.end(), part.errors.begin(), part.errors.end());
  }
  outcome.solution = std::make_unique<GridSolution>(fine, std::move(total), std::move(smooth),
                                                    std::vector(fields.begin(), fields.end()));
  outcome.solution->errors = std::move(errors);
  return outcome;
}

TwoGrids::Outcome TwoGrids::solve_batch(std::span<const Incident> fields,
                                        std::optional<int> patience, MutableView scattered) const {
  const Problem& problem = *fine->problem;
  const Profile& profile = *fine->profile;
  const Level& lower = coarse->level;
  const Level& upper = fine->level;
  const std::vector<Incident> list(fields.begin(), fields.end());
  // The unknown is the scattered field. A weak one is wanted relative to its own size, as its far
  // field is.
  Matrix field = lower.incident(fields);
  const RealVector incident_peaks = column_peaks(field).cwiseMax(1e-290);
  const Matrix born = lower.radiated(field);
  const std::vector<double> incident = problem.sizes_of(fields);
  RealVector sizes = RealVector::Map(incident.data(), field.cols());
  const auto lower_sizes_to = [&](const RealVector& scales) {
    for (Index j = 0; problem.judges_far_field && j < sizes.size(); ++j) {
      if (!(scales[j] < sizes[j])) continue;
      sizes[j] = std::clamp(scales[j] / problem.scale_of(fields[j]).share, 1e-290, sizes[j]);
    }
  };
  lower_sizes_to(budget::far_field_slack / 2 * column_peaks(born));
  const RealVector wanted = goals(sizes);
  const Iterated first = lower.solve(rest_after(lower, born, scattered), wanted,
                                     preconditioner.get(), patience.value_or(most_iterations));
  const bool converged = first.reached(wanted);
  if (!converged && patience) return {nullptr, false};
  scattered += first.solution;
  field += scattered;
  lower_sizes_to(far_field_scales(*coarse, field));

  const Matrix density =
      resampled(lower.grid(), upper.grid(), lower.strength().asDiagonal() * field);
  Matrix total = upper.incident(fields) + upper.potential().apply(density);
  const RealVector finally_wanted = goals(sizes, first.inverse_norm);
  const Iterated second =
      upper.solve(upper.potential().apply(upper.strength().asDiagonal() * total - density),
                  finally_wanted, preconditioner.get(), most_iterations);
  total += second.solution;
  auto solution = std::make_unique<GridSolution>(fine, total, list);

  // The change is taken from the last step's potential, so that it counts even where the fine
  // grid's residual was too small to iterate on.
  const Matrix last = upper.strength().asDiagonal() * total;
  const RealVector lowered = sizes.cwiseQuotient(RealVector::Map(incident.data(), sizes.size()));
  const RealVector change =
      profile.has_edges()
          ? change_on_map(GridSolution(coarse, field, list), *solution, last, lowered)
          : column_peaks(upper.potential().apply(last - density));
  const double seen = std::max(first.inverse_norm, second.inverse_norm);
  const RealVector peaks = column_peaks(total);
  // Neither grid sees what the box leaves out. The medium magnifies both the field that falls on
  // that and, by reciprocity, the field that it scatters.
  const RealVector dropped =
      profile.dropped_error *
      peaks.cwiseQuotient(sizes).cwiseProduct(peaks.cwiseQuotient(incident_peaks).cwiseMax(1));
  for (Index j = 0; j < total.cols(); ++j) {
    const double error = margin * change[j] + amplification(seen) * second.residuals[j];
    solution->errors.push_back(error / sizes[j] + dropped[j] +
                               upper.singular_error(fields[j]) / incident[j] +
                               budget::evaluation * solution->accuracy);
    if (std::isnan(solution->errors.back())) solution->errors.back() = HUGE_VAL;
  }
  return {std::move(solution), converged && second.reached(finally_wanted), first.iterations, seen,
          dropped.maxCoeff()};
}

}  // namespace lipscat::detail::grid
