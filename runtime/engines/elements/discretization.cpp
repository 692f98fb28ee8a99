// The elements engine: continuous polynomials of high order on a tensor mesh, for any painting
// whose sides lie along the axes.
#include "engines/bare_stack.hpp"
#include "engines/elements/linearization.hpp"
#include "engines/elements/planner.hpp"
#include "engines/elements/two_levels.hpp"
#include "engines/plane_waves.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

/// If corners would make a solve take longer than this, the tolerance is out of reach. The answer
/// is then the best that takes about the second time.
constexpr double most_seconds_on_corners = 60;
constexpr double seconds_of_fallback = 4;

/// A coarse mesh and a fine one, without their absorbers.
struct Meshes {
  /// The coarse one is planned for the aim, and then made finer so many times.
  Meshes(std::shared_ptr<const Survey> surveyed, double planned_for, int times = 0,
         double slack = 1)
      : survey(std::move(surveyed)),
        aim(planned_for),
        steps(times),
        coarse(plan_mesh(*survey, aim, slack)) {
    for (int k = 0; k < steps; ++k) coarse = finer_mesh(*survey, coarse);
    fine = finer_mesh(*survey, coarse);
    const Problem& problem = survey->problem();
    const double solves = expected_solves(problem, problem.size() / 2);
    for (const int level : {0, 1}) {
      const MeshCost cost(*survey, complete(level));
      unknowns[level] = cost.unknowns;
      seconds += cost.factor_seconds + solves * cost.solve_seconds;
      bytes += cost.bytes;
    }
    constexpr double bytes_per_value = 32;  // a broken polynomial has up to twice the coefficients
    bytes += bytes_per_value * unknowns[1] * (problem.only_expected() ? solves : 1);
  }

  /// With its absorbers: 0 for the coarse one, and 1 for the fine.
  Mesh complete(int level) const {
    return with_absorbers(*survey, level == 0 ? coarse : fine, aim, steps + level);
  }

  bool fits() const { return bytes <= survey->problem().memory_limit(); }

  /// Whether it is too dear, and would be far less so without the corners.
  bool is_spoilt_by_corners() const {
    constexpr double far_less = 8;
    if (fits() && seconds < most_seconds_on_corners) return false;
    const Meshes smooth(survey, aim, 0, HUGE_VAL);
    return far_less * smooth.seconds < seconds;
  }

  std::shared_ptr<const Survey> survey;
  double aim;
  int steps;
  Mesh coarse;
  Mesh fine;
  std::array<double, 2> unknowns = {};
  double seconds = 0;
  double bytes = fixed_bytes;
};

/// For an aim that is out of reach. What a corner leaves stays near it, so all else is kept better.
Meshes fallback_for(Meshes meshes) {
  constexpr double step = 4;
  constexpr double loosest_at_corners = 10;
  constexpr double most_slack = 1e3;
  const double wanted = meshes.aim;
  for (double at_corners = step * wanted; at_corners < loosest_at_corners;) {
    if (meshes.fits() && meshes.seconds <= seconds_of_fallback) break;
    const double aim = std::max(wanted, at_corners / most_slack);
    Meshes looser(meshes.survey, aim, 0, at_corners / aim);
    // Nothing is gained once the corners are no longer the cost.
    if (meshes.fits() && at_corners > budget::loosest && looser.seconds > meshes.seconds / 1.1) {
      break;
    }
    meshes = std::move(looser);
    at_corners *= step;
  }
  return meshes;
}

double first_aim(const Problem& problem) { return budget::elements * problem.options.tolerance; }

class ElementsDiscretization final : public Discretization {
 public:
  ElementsDiscretization(SharedProblem problem, double aim, int steps)
      : problem_(std::move(problem)),
        meshes_(surveyed(aim), aim, steps),
        is_fallback_(meshes_.is_spoilt_by_corners()) {
    if (is_fallback_) meshes_ = fallback_for(std::move(meshes_));
  }

  /// For a map whose values have changed: where the last one ended.
  std::unique_ptr<Discretization> successor(SharedProblem problem) const {
    const double aim = is_fallback_ ? first_aim(*problem) : meshes_.aim;
    // A mesh that was far better than it had to be is given up.
    constexpr double ample = 0.1;
    if (error_ < ample * problem_->options.tolerance) {
      return std::make_unique<ElementsDiscretization>(problem, first_aim(*problem), 0);
    }
    return std::make_unique<ElementsDiscretization>(std::move(problem), aim, meshes_.steps);
  }

  void describe(Summary& summary) const override {
    summary.solver = Method::nested;
    summary.unknowns = static_cast<std::size_t>(meshes_.unknowns[1]);
    summary.memory_bytes = static_cast<std::size_t>(meshes_.bytes);
  }

  std::vector<Polyline> cells() const override {
    std::vector<Polyline> lines;
    for (const int axis : {0, 1}) {
      const std::vector<Interval>& along = meshes_.fine[axis];
      const auto add = [&](double across) {
        lines.push_back({on_axis(axis, along.front().lower, across),
                         on_axis(axis, along.back().upper, across)});
      };
      add(meshes_.fine[1 - axis].front().lower);
      for (const Interval& own : meshes_.fine[1 - axis]) add(own.upper);
    }
    return lines;
  }

  double aim() const override { return is_fallback_ ? HUGE_VAL : problem_->options.tolerance; }
  Limit shortfall() const override { return Limit::corners; }

  Disc support() const override {
    const Rectangle limits = problem_->bounds();
    return {center(limits), length(limits.upper - limits.lower) / 2};
  }

  void factor() override {
    if (!meshes_.fits()) problem_->refuse_memory("about ", meshes_.bytes, 1);
    levels_.reset();
    const auto level = [&](int which) {
      report("factor", which / 2.0);
      return std::make_shared<const Level>(
          meshes_.survey, std::make_shared<const Space>(meshes_.complete(which), bases_),
          which == 0 ? coarse_grade : fine_grade);
    };
    std::shared_ptr<const Level> coarse = reused_ ? std::exchange(reused_, {}) : level(0);
    levels_.emplace(std::move(coarse), level(1),
                    std::min(meshes_.aim, problem_->options.tolerance));
  }

  Trial measure(std::span<const Incident> fields) override {
    report("estimate", 0);
    std::shared_ptr<const Solution> solution = levels_.value().solve(fields, irreducible_);
    earlier_error_ = std::exchange(error_, solution->worst_judged_error());
    return {solution->worst_error(), error_, std::move(solution),
            irreducible_ > error_ / 2 ? cause_of_irreducible() : Limit::none};
  }

  Limit refine() override {
    // Below this, an error that no longer halves is one of rounding.
    constexpr double magnified_rounding = 1e-9;
    if (irreducible_ > std::max(aim(), error_ / 2)) return cause_of_irreducible();
    const bool has_gained = error_ < earlier_error_ / 2;
    if (!has_gained && error_ < magnified_rounding * meshes_.survey->blur()) return Limit::rounding;
    Meshes next = better_meshes(has_gained);
    if (next.is_spoilt_by_corners()) return Limit::corners;
    if (!next.fits()) return Limit::memory;
    if (next.steps > meshes_.steps && next.survey == meshes_.survey && next.aim == meshes_.aim) {
      reused_ = levels_.value().fine();
    }
    meshes_ = std::move(next);
    return Limit::none;
  }

  std::function<void()> bookmark() override {
    return [this, meshes = meshes_] {
      meshes_ = meshes;
      reused_.reset();
    };
  }

  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override {
    double unused = 0;
    return levels_.value().solve(fields, unused);
  }

  std::unique_ptr<Linearization> linearize(const Solution& solution,
                                           std::span<const Point> receivers) const override {
    return linearize_map(levels_.value().fine(), solution, receivers, Variables::contrast);
  }

  std::unique_ptr<Linearization> linearize_coefficients(
      const Solution& solution, std::span<const Point> receivers) const override {
    return linearize_map(levels_.value().fine(), solution, receivers, Variables::coefficients);
  }

 private:
  Limit cause_of_irreducible() const { return problem_->cell ? Limit::rounding : Limit::cutoff; }

  std::shared_ptr<const Survey> surveyed(double aim) const {
    return std::make_shared<const Survey>(problem_, Survey::Care{aim, true, window_growth_});
  }

  /// The aim falls by as much as it has missed. Or the fine mesh becomes the coarse one and keeps
  /// its factors, which also mends what the planner does not foresee.
  Meshes better_meshes(bool has_gained) {
    constexpr double near_miss = 10;
    constexpr double longer_window = 1.5;
    // An error so large is not yet proportional to its cause.
    constexpr double largest_step = 1e-4;
    constexpr double least_aim = 1e-16;
    // A mesh with fewer new unknowns than this is hardly another one.
    constexpr double least_growth = 1.1;
    const double miss = error_ / (budget::accepted * aim());
    const bool has_window = meshes_.survey->window() > 0;
    window_growth_ *= longer_window;
    const double lower =
        std::max(least_aim, meshes_.aim * std::max(largest_step, 2 * budget::retry / miss));
    const std::shared_ptr<const Survey> survey = surveyed(lower);
    Meshes planned(survey, lower, meshes_.steps);
    const bool is_promising =
        has_gained && planned.unknowns[0] > least_growth * meshes_.unknowns[0];
    if (!has_window && miss < near_miss) {
      Meshes stepped(meshes_.survey, meshes_.aim, meshes_.steps + 1);
      if (!is_promising || stepped.unknowns[1] < planned.unknowns[0] / 2 + planned.unknowns[1]) {
        return stepped;
      }
    }
    return is_promising ? planned : Meshes(survey, lower, meshes_.steps + 1);
  }

  SharedProblem problem_;
  std::shared_ptr<const Bases> bases_ = std::make_shared<Bases>();
  double window_growth_ = 1;
  Meshes meshes_;
  bool is_fallback_;
  std::optional<TwoLevels> levels_;
  std::shared_ptr<const Level> reused_;  ///< the next coarse level, if it is factored already
  double error_ = HUGE_VAL;              ///< of the last trial
  double earlier_error_ = HUGE_VAL;
  double irreducible_ = 0;
};

}  // namespace

Offer offer(const SharedProblem& problem) {
  require_able(problem->options.solver == Method::nested, "has only the nested solver");
  if (problem->exterior && problem->exterior->is_bare() && !problem->cell) {
    return offer_for_bare_stack(problem);
  }
  const auto discretize = [problem] { return discretize_map(problem, nullptr); };
  try {
    const double aim = first_aim(*problem);
    const Meshes meshes(std::make_shared<const Survey>(problem, Survey::Care{aim}), aim);
    // An engine that can meet the tolerance sooner goes first, even if a fallback would be quick.
    // The error beside a corner is the hardest to predict, and often takes a second attempt.
    const double attempts = problem->judges_outputs() ? 1.5 : 2.5;
    return {attempts * meshes.seconds,
            meshes.is_spoilt_by_corners() ? fallback_for(meshes).bytes : meshes.bytes, discretize};
  } catch (const Refusal&) {
    throw;
  } catch (const InvalidInput& fault) {
    // The search for a break ends on a pole, which another engine may keep clear of, or explain.
    throw Refusal(text("finds that ", fault.what()), fault.part);
  } catch (const MemoryLimit&) {
    constexpr double vast = 1e18;
    return {vast, vast, discretize};
  }
}

std::unique_ptr<Discretization> discretize_map(const SharedProblem& problem,
                                               const Discretization* earlier) {
  if (earlier != nullptr) {
    return dynamic_cast<const ElementsDiscretization&>(*earlier).successor(problem);
  }
  return std::make_unique<ElementsDiscretization>(problem, first_aim(*problem), 0);
}

}  // namespace lipscat::detail::elements
