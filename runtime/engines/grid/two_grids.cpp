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
Matrix rest_after(const Level& level, Matrix right, MutableView guess) {
  if (guess.isZero(0)) return right;
  Matrix rest = right - level.system(guess);
  for (Index j = 0; j < rest.cols(); ++j) {
    if (rest.col(j).squaredNorm() < right.col(j).squaredNorm()) continue;
    guess.col(j).setZero();
    rest.col(j) = right.col(j);
  }
  return rest;
}

/// The part of each column on the padded grid that lies on the grid itself.
Matrix without_margin(const Level& level, const Matrix& padded) {
  const Grid& grid = level.grid();
  Matrix inner(grid.size(), padded.cols());
  for (Index j = 0; j < padded.cols(); ++j) {
    as_array(grid, inner.col(j).data()) =
        as_array(grid.padded(level.margin()), padded.col(j).data())
            .block(level.margin(), level.margin(), grid.axes[0].count, grid.axes[1].count);
  }
  return inner;
}

/// The error in each field that would spoil its far field as much as an error of 1 spoils a field
/// of size 1. The moments of a medium that is small beside the wavelength may cancel, so that it
/// radiates far less than its near field suggests. Those of a larger one do not.
RealVector far_field_scales(const Setting& setting, const Matrix& fields) {
  constexpr double small_phase = 10;
  const Complex wavenumber = setting.profile->wavenumber;
  const Grid& grid = setting.level.grid();
  const Rectangle box = {grid.node(0), grid.node(grid.size() - 1)};
  const double phase = setting.level.phase();
  if (wavenumber.imag() != 0 || phase > small_phase) {
    return RealVector::Constant(fields.cols(), HUGE_VAL);
  }
  return budget::far_field_slack * budget::typical_green *
         column_peaks(setting.level.fourier(fields, far_field_angles(phase / 2), center(box)));
}

/// Puts first the fields that the precedents fit worst, which will teach the most. Returns how many
/// to take at once. Those that fit well need few iterations, and so few vectors, and more of them
/// then share each pass over the precedents.
Index sort_for_learning(Indices& open, const Precedents& precedents, Index batch,
                        double tolerance) {
  constexpr Index batches_at_once = 3;
  const RealVector misfits = precedents.misfits().array().min(1.0);
  std::ranges::stable_sort(open, std::greater(), [&](int j) { return misfits[j]; });
  return misfits[open[0]] < tolerance ? batches_at_once * batch : batch;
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

TwoGrids::Outcome TwoGrids::solve(std::span<const Incident> fields, Index batch, bool learns,
                                  std::optional<int> patience, Matrix* scattered) const {
  const Index count = std::ssize(fields);
  const Index nodes = coarse->level.grid().size();
  const double tolerance = fine->problem->options.tolerance;
  if (scattered != nullptr && scattered->size() == 0) *scattered = Matrix::Zero(nodes, count);
  std::vector<Precedents> precedents;  // none, or those of both grids
  if (scattered == nullptr && learns) {
    precedents.emplace_back(coarse->level, fields, tolerance);
    precedents.emplace_back(fine->level, fields, tolerance);
  }
  TwoGrids grids = *this;
  std::vector<double> errors(count);
  Outcome outcome;
  // A single batch's own arrays are returned.
  Matrix total(fine->level.grid().size(), count > batch ? count : 0);
  Matrix smooth(fine->level.grid().padded(fine->level.margin()).size(), total.cols());
  for (Indices open = first_indices(count); !open.empty();) {
    report("solve", 1 - static_cast<double>(open.size()) / static_cast<double>(count));
    const Index size =
        precedents.empty() ? batch : sort_for_learning(open, precedents[0], batch, tolerance);
    const auto last = open.begin() + std::min(size, std::ssize(open));
    Batch some = {{open.begin(), last}, {}, Matrix::Zero(nodes, last - open.begin())};
    open.erase(open.begin(), last);
    for (const int j : some.numbers) some.fields.push_back(fields[j]);
    if (scattered != nullptr) some.scattered = columns_of(*scattered, some.numbers);
    Outcome own = grids.solve_batch(some, patience, precedents);
    if (scattered != nullptr) (*scattered)(every, as_indices(some.numbers)) = some.scattered;
    if (!own.solution || count <= batch) return own;
    outcome.converged = outcome.converged && own.converged;
    outcome.iterations = std::max(outcome.iterations, own.iterations);
    outcome.dropped = std::max(outcome.dropped, own.dropped);
    outcome.inverse_norm = std::max(outcome.inverse_norm, own.inverse_norm);
    grids.inverse_norm = std::max(inverse_norm, outcome.inverse_norm);
    for (Index k = 0; k < std::ssize(some.numbers); ++k) {
      total.col(some.numbers[k]) = own.solution->total().col(k);
      smooth.col(some.numbers[k]) = own.solution->smooth().col(k);
      errors[some.numbers[k]] = own.solution->errors[k];
    }
  }
  outcome.solution = std::make_unique<GridSolution>(fine, std::move(total), std::move(smooth),
                                                    std::vector(fields.begin(), fields.end()));
  outcome.solution->errors = std::move(errors);
  return outcome;
}

TwoGrids::Outcome TwoGrids::solve_batch(Batch& batch, std::optional<int> patience,
                                        std::span<Precedents> precedents) const {
  const Problem& problem = *fine->problem;
  const Profile& profile = *fine->profile;
  const Level& lower = coarse->level;
  const Level& upper = fine->level;
  const std::vector<Incident>& fields = batch.fields;
  // The unknown is the scattered field. A weak one is wanted relative to its own size, as its far
  // field is. On a large grid each array counts, so each is given up after its last use.
  Matrix field = lower.incident(fields);
  const RealVector incident_peaks = column_peaks(field).cwiseMax(1e-290);
  Matrix born = lower.radiated(field);
  const std::vector<double> incident = problem.sizes_of(fields);
  RealVector sizes = RealVector::Map(incident.data(), born.cols());
  const auto lower_sizes_to = [&](const RealVector& scales) {
    for (Index j = 0; problem.judges_far_field && j < sizes.size(); ++j) {
      if (!(scales[j] < sizes[j])) continue;
      sizes[j] = std::clamp(scales[j] / problem.scale_of(fields[j]).share, 1e-290, sizes[j]);
    }
  };
  lower_sizes_to(budget::far_field_slack / 2 * column_peaks(born));
  // What the coarse grid's iterations leave, the fine one's remove, and it counts in the change.
  // On a map it might cancel a change that has less to spare. And it saves under one iteration,
  // which is worth the risk of another attempt only where guesses leave few.
  const double slack = profile.has_edges() || precedents.empty() ? 1 : 3;
  const RealVector wanted = slack * goals(sizes);
  // A guess costs a product, which a digit repays.
  constexpr double worth_a_product = 0.1;
  if (!precedents.empty()) precedents[0].guess(batch.numbers, worth_a_product, batch.scattered);
  born = rest_after(lower, std::move(born), batch.scattered);
  Iterated first = lower.solve(std::exchange(born, {}), wanted, preconditioner.get(),
                               patience.value_or(most_iterations));
  const bool converged = first.reached(wanted);
  if (!converged && patience) return {nullptr, false};
  batch.scattered += std::exchange(first.solution, {});
  field += batch.scattered;
  lower_sizes_to(far_field_scales(*coarse, field));

  const Matrix from_coarse = upper.potential().apply(
      resampled(lower.grid(), upper.grid(), lower.strength().asDiagonal() * field));
  Matrix start = from_coarse;
  if (!precedents.empty()) {
    precedents[0].add(batch.numbers, fields, field);
    precedents[1].guess(batch.numbers, budget::solver * problem.options.tolerance, start);
  }
  Matrix total = upper.incident(fields) + start;
  Matrix rest = upper.radiated(total) - std::exchange(start, {});
  const RealVector finally_wanted = goals(sizes, first.inverse_norm);
  Iterated second =
      upper.solve(std::exchange(rest, {}), finally_wanted, preconditioner.get(), most_iterations);
  total += std::exchange(second.solution, {});
  if (!precedents.empty()) precedents[1].add(batch.numbers, fields, total);
  auto solution = std::make_unique<GridSolution>(fine, total, fields);

  // The change is taken from the last step's potential, so that it counts even where the fine
  // grid's residual was too small to iterate on.
  const RealVector lowered = sizes.cwiseQuotient(RealVector::Map(incident.data(), sizes.size()));
  const RealVector change =
      profile.has_edges() ? change_on_map(GridSolution(coarse, field, fields), *solution,
                                          upper.strength().asDiagonal() * total, lowered)
                          : column_peaks(without_margin(upper, solution->smooth()) - from_coarse);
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
