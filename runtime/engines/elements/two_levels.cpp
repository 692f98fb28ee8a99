#include "engines/elements/two_levels.hpp"

#include "engines/elements/distant.hpp"
#include "engines/elements/total_field.hpp"
#include "engines/exterior_solution.hpp"
#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

std::array<Block, 2> blocks_of(const Level& coarse, const Level& fine) {
  const Block block = coarse.space().within(coarse.survey()->zone());
  return {block, fine.space().within(coarse.space().extent_of(block))};
}

/// How many fields are solved for at once. A wider batch is no faster.
Index batch_for(const Level& level) {
  constexpr Index widest = 32;
  constexpr Index most_values = 2'000'000;
  const Index rim = std::ssize(level.system().dissection().rim());
  return std::clamp<Index>(most_values / (level.system().is_free().size() + rim * rim / 4),
                           available_threads(), std::max<Index>(widest, available_threads()));
}

}  // namespace

TwoLevels::TwoLevels(std::shared_ptr<const Level> coarse, std::shared_ptr<const Level> fine,
                     double aim)
    : coarse_(std::move(coarse)),
      fine_(std::move(fine)),
      survey_(*fine_->survey()),
      aim_(aim),
      blocks_(blocks_of(*coarse_, *fine_)),
      estimator_(survey_, coarse_->space(), blocks_[0], fine_->space(), blocks_[1]),
      cusps_(std::make_shared<Cusps>(fine_->survey(), coarse_->space())) {}

CuspTerms TwoLevels::guess_cusps(const std::function<Solved()>& solve,
                                 std::span<const KnownFields> known) const {
  if (cusps_->places().empty()) return {};
  const Piecewise first = solve().fields;
  Matrix guesses(cusps_->places().size(), first.count());
  parallel_for(first.count(), [&](Index k) {
    guesses.col(k) = TotalField(first, k, known[k], first.space().within(cusps_->extent()))
                         .values_at(cusps_->places());
  });
  return {cusps_, std::move(guesses)};
}

// Only the coarse equations are always solved to the end. What a first solve leaves of the fine
// ones then shows in the difference.
TwoLevels::Batch TwoLevels::solve_open(std::span<const Incident> fields) const {
  const Problem& problem = survey_.problem();
  const std::shared_ptr<const Space>& anchor = coarse_->system().shared_space();
  std::vector<KnownFields> known;
  for (const Incident& field : fields) known.emplace_back(survey_, *anchor, field);
  const std::vector<Incident> all(fields.begin(), fields.end());
  const CuspTerms terms =
      guess_cusps([&] { return coarse_->solve(known, {}, blocks_[0], 1, false); }, known);
  const NearSolution coarse(
      coarse_->solve(known, terms, blocks_[0], budget::solver * aim_, true).fields, anchor, all);
  Solved solved = fine_->solve(known, terms, blocks_[1], budget::solver * aim_, false);
  const NearSolution fine(solved.fields, anchor, all);
  Matrix traces = fine.traces();
  if (problem.probing) {
    const std::vector<double> none(fields.size());
    return {coarse.solved(), std::move(solved), std::move(traces), none, none, none};
  }
  auto [of_outputs, beyond] = distant_differences(coarse, fine, traces);
  std::vector<double> floors(fields.size());
  for (std::size_t k = 0; k < fields.size() && problem.exterior; ++k) {
    floors[k] = error_of_modes(*problem.exterior, *survey_.enclosure(), all[k]) +
                bare_error(*problem.exterior, all[k], problem.options.tolerance);
  }
  return {coarse.solved(),       std::move(solved), std::move(traces),
          std::move(of_outputs), std::move(beyond), std::move(floors)};
}

// The coarse mesh gets orders that are moved as rounding may have moved them, so that the
// difference shows that error too.
TwoLevels::Batch TwoLevels::solve_periodic(std::span<const Incident> fields) const {
  const Problem& problem = survey_.problem();
  std::vector<std::shared_ptr<const Orders>> orders;
  std::vector<std::shared_ptr<const Orders>> moved;
  std::vector<KnownFields> known(fields.size());
  for (const Incident& field : fields) {
    if (problem.probing) known[orders.size()].probe = field;
    orders.push_back(orders_for(problem, field, budget::exterior * aim_));
    moved.push_back(orders_for(problem, field, budget::exterior * aim_, true));
  }
  const CuspTerms terms =
      guess_cusps([&] { return coarse_->solve(moved, known, {}, 1, false); }, known);
  Solved coarse = coarse_->solve(moved, known, terms, budget::solver * aim_, true);
  Solved fine = fine_->solve(orders, known, terms, budget::solver * aim_, false);
  if (problem.probing) {
    const std::vector<double> none(fields.size());
    return {
        std::move(coarse.fields), std::move(fine), Matrix(0, std::ssize(fields)), none, none, none};
  }
  const RealVector change =
      absorbed_shares(fine.fields, fine.series) - absorbed_shares(coarse.fields, coarse.series);
  Batch batch = {
      std::move(coarse.fields), std::move(fine), Matrix(0, std::ssize(fields)), {}, {}, {}};
  for (Index k = 0; k < std::ssize(fields); ++k) {
    const RayleighSeries& series = batch.fine.series[k];
    batch.of_outputs.push_back(series.distance_to(coarse.series[k]) + series.tail() +
                               std::abs(change[k]) / budget::derived_slack);
    batch.floors.push_back(bare_error(*problem.exterior, fields[k], problem.options.tolerance));
  }
  batch.beyond = batch.of_outputs;
  return batch;
}

std::unique_ptr<Solution> TwoLevels::solve(std::span<const Incident> fields,
                                           double& irreducible) const {
  const Problem& problem = survey_.problem();
  const Index count = std::ssize(fields);
  const double accuracy = budget::cheap_evaluation * problem.options.tolerance;
  Piecewise solved(fine_->survey(), fine_->system().shared_space(), blocks_[1], count);
  std::vector<RayleighSeries> series;
  Matrix traces;
  std::vector<double> anywhere;
  std::vector<double> at_outputs;
  std::shared_ptr<ErrorMap> shares;
  irreducible = 0;
  for (Index first = 0, width = batch_for(*fine_); first < count; first += width) {
    report("solve", static_cast<double>(first) / static_cast<double>(count));
    const auto some = fields.subspan(first, std::min(width, count - first));
    const Batch batch = problem.cell ? solve_periodic(some) : solve_open(some);
    series.insert(series.end(), batch.fine.series.begin(), batch.fine.series.end());
    solved.assign(first, batch.fine.fields);
    traces.conservativeResize(batch.traces.rows(), count);
    traces.middleCols(first, std::ssize(some)) = batch.traces;
    for (Index k = 0; k < std::ssize(some); ++k) {
      const double size = problem.scale_of(some[k]).size;
      const double floor =
          batch.floors[k] + batch.fine.errors[k] / size + budget::evaluation * accuracy;
      ErrorMap map = estimator_.errors(batch.coarse[k], batch.fine.fields[k], size);
      map.values += static_cast<float>(floor);
      map.beyond = estimator_.far_factor() * batch.of_outputs[k] + floor;
      if (problem.judges_outputs()) at_outputs.push_back(map.at(problem.options.points));
      map.beyond = estimator_.far_factor() * batch.beyond[k] + floor;
      irreducible = std::max(irreducible, batch.floors[k]);
      anywhere.push_back(std::max<double>(map.beyond, map.values.maxCoeff()));
      map.values /= static_cast<float>(anywhere.back());
      map.beyond /= anywhere.back();
      if (shares) {
        map.values = map.values.max(shares->values);
        map.beyond = std::max(map.beyond, shares->beyond);
      }
      shares = std::make_shared<ErrorMap>(std::move(map));
    }
  }

  const std::vector<Incident> all(fields.begin(), fields.end());
  std::unique_ptr<Solution> solution;
  if (problem.cell) {
    solution = std::make_unique<CellSolution>(std::move(solved), std::move(series), shares);
  } else {
    auto near = std::make_shared<NearSolution>(std::move(solved), coarse_->system().shared_space(),
                                               all, shares);
    if (problem.exterior && problem.probing) {
      solution = std::make_unique<NearSolution>(near->solved(), coarse_->system().shared_space(),
                                                all, shares);
    } else if (problem.exterior) {
      solution = std::make_unique<ExteriorSolution>(survey_.shared_problem(), survey_.enclosure(),
                                                    std::move(near), std::move(traces), all);
    } else {
      solution =
          std::make_unique<BoundedSolution>(fine_->survey(), std::move(near), std::move(traces));
    }
  }
  solution->incident = all;
  solution->accuracy = accuracy;
  solution->errors = std::move(anywhere);
  solution->errors_at_outputs = std::move(at_outputs);
  return solution;
}

}  // namespace lipscat::detail::elements
