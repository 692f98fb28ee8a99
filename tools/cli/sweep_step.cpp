#include "cli/sweep_step.hpp"

#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/plane.hpp"
#include "numerics/budget.hpp"

namespace lipscat::tools {
namespace {

/// Points in and around the bounded parts. A resonance of the quality Q shows there about √Q times
/// as strongly as at any output outside, so that a fit which knows them cannot pass over it.
std::vector<Point> points_in_parts(const Problem& problem) {
  constexpr std::size_t least = 24;
  constexpr std::size_t most = 400;
  std::vector<Rectangle> limits;
  const Medium medium = problem.medium(problem.sweep[0]);
  for (const Medium::Part& part : medium.parts()) {
    if (!detail::is_endless(part.region)) limits.push_back(bounds(part.region));
  }
  if (limits.empty()) limits.push_back(detail::finite_bounds(medium));
  std::vector<Point> points(std::clamp(limits.size(), least, most));
  for (std::size_t n = 0; n < points.size(); ++n) {
    points[n] = detail::spread_point(limits[n * limits.size() / points.size()],
                                     static_cast<std::ptrdiff_t>(n));
  }
  return points;
}

}  // namespace

// A miss is tried again, since the memory limit may have been raised. The first release's results
// name no engine, and are the tree's.
bool is_done(const std::optional<Json>& stored, const Options& options) {
  const Engine engine = options.engine.value_or(Engine::automatic);
  return stored && stored->at("tolerance_met") == true &&
         (engine == Engine::automatic || stored->value("engine", "tree") == name(engine));
}

StepSolver::StepSolver(const Problem& problem, const SweepFolder& folder, Listener& listener)
    : problem_(problem), folder_(folder), listener_(listener) {
  if (problem.interpolates) watched_points_ = points_in_parts(problem);
}

// One sum of all fields has the poles of each. The sizes are those to which errors are relative.
Json StepSolver::watched(const Solver& solver, std::span<const Incident> incident,
                         const Medium& medium, double wavenumber) const {
  const std::size_t count = watched_points_.size();
  const std::vector<Complex> values = solver.solve(incident).scattered(watched_points_);
  std::vector<Complex> sum(count);
  std::vector<double> sizes;
  for (std::size_t j = 0; j < incident.size(); ++j) {
    const bool has_unit_size =
        std::holds_alternative<PlaneWave>(incident[j]) && medium.background_index().imag() == 0;
    double square = 0;
    for (const Complex value : incident_field(incident[j], medium, wavenumber, watched_points_)) {
      square += std::norm(value);
    }
    sizes.push_back(has_unit_size ? 1
                                  : std::min(1.0, std::sqrt(square / static_cast<double>(count))));
    for (std::size_t i = 0; i < count; ++i) {
      sum[i] += std::polar(1.0, static_cast<double>(j * j)) * values[j * count + i];
    }
  }
  return {{"values", pairs(sum, 0, count)}, {"sizes", sizes}};
}

void StepSolver::solve(double wavenumber) {
  // The rest of the tolerance is for the fit.
  constexpr double share_for_interpolation = 0.4;
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::string> warnings;
  const Medium medium = problem_.medium(wavenumber, warnings);
  for (const std::string& warning : warnings) {
    if (warned_.insert(warning).second) listener_.warn(warning);
  }
  const double tolerance = problem_.options.tolerance;
  Problem step = problem_;
  if (step.interpolates) {
    step.options.tolerance =
        std::max(detail::budget::tightest, share_for_interpolation * tolerance);
    std::ranges::copy(watched_points_, std::back_inserter(step.options.points));
  }
  try {
    step.expect_modes(medium, wavenumber);
    auto [solver, results] =
        solve_problem(step, medium, wavenumber, step.outputs, {}, [&](const Problem& own) {
          return own.naming_parts([&] { return Solver(medium, wavenumber, own.options); });
        });
    results.total_seconds = seconds_since(start);
    if (step.interpolates) results.judge_by(tolerance);
    if (!results.tolerance_met) {
      listener_.warn(fmt::format("at wavenumber {:.7g}, {}", wavenumber, describe_miss(results)));
    }
    folder_.store(
        wavenumber, to_json(results),
        step.interpolates ? watched(solver, step.options.expected, medium, wavenumber) : Json());
  } catch (const MemoryLimit& error) {
    listener_.error(fmt::format("at wavenumber {:.7g}, {}", wavenumber, error.what()));
  }
}

void StepSolver::solve_all(std::span<const double> wavenumbers) {
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t i = 0; i < wavenumbers.size(); ++i) {
    const double spent = seconds_since(start);
    const double left = spent * static_cast<double>(wavenumbers.size() - i) /
                        static_cast<double>(std::max<std::size_t>(i, 1));
    listener_.set_task(fmt::format("step {} of {}{}: ", i + 1, wavenumbers.size(),
                                   i > 0 ? fmt::format(", {:.0f} s to go", left) : ""));
    solve(wavenumbers[i]);
  }
}

std::vector<double> open_steps(const Problem& problem, const SweepFolder& folder, int rank,
                               int ranks) {
  std::vector<double> share;
  int open = 0;
  for (const double wavenumber : problem.sweep) {
    if (!is_done(folder.load(wavenumber), problem.options) && open++ % ranks == rank) {
      share.push_back(wavenumber);
    }
  }
  return share;
}

std::size_t count_met(const Json& results) {
  return std::count_if(results.begin(), results.end(),
                       [](const Json& result) { return result.at("tolerance_met") == true; });
}

Json gather_results(const Problem& problem, const SweepFolder& folder,
                    const std::map<double, Json>& interpolated) {
  Json results = Json::array();
  for (const double wavenumber : problem.sweep) {
    std::optional<Json> result = folder.load(wavenumber);
    const auto fitted = interpolated.find(wavenumber);
    const bool is_fitted = fitted != interpolated.end() && !is_done(result, problem.options);
    if (is_fitted) result.emplace(fitted->second);
    if (result && problem.interpolates) (*result)["interpolated"] = is_fitted;
    if (result) results.push_back(std::move(*result));
  }
  return results;
}

}  // namespace lipscat::tools
