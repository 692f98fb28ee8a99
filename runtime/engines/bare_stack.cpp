#include "engines/bare_stack.hpp"

#include "engines/exterior_solution.hpp"
#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

class BareStack final : public Discretization {
 public:
  explicit BareStack(SharedProblem problem) : problem_(std::move(problem)) {}

  void describe(Summary& summary) const override {
    summary.solver = Method::dense;
    summary.memory_bytes = static_cast<std::size_t>(fixed_bytes);
  }
  std::vector<Polyline> cells() const override { return {}; }
  double aim() const override { return problem_->options.tolerance; }
  void factor() override {}
  Limit refine() override { return Limit::rounding; }
  std::function<void()> bookmark() override {
    return [] {};
  }
  Disc support() const override { return {}; }

  Trial measure(std::span<const Incident> fields) override {
    const std::shared_ptr<const Solution> solution = solve(fields);
    const auto worst = std::max_element(solution->errors.begin(), solution->errors.end());
    const bool is_mode =
        std::holds_alternative<GuidedMode>(fields[worst - solution->errors.begin()]);
    return {*worst, *worst, solution, is_mode ? Limit::cutoff : Limit::none};
  }

  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override {
    auto solution = std::make_unique<ExteriorSolution>(problem_, nullptr, nullptr,
                                                       Matrix(0, std::ssize(fields)),
                                                       std::vector(fields.begin(), fields.end()));
    solution->accuracy = budget::cheap_evaluation * aim();
    for (const Incident& field : fields) {
      solution->errors.push_back(bare_error(*problem_->exterior, field, aim()));
    }
    return solution;
  }

 private:
  SharedProblem problem_;
};

}  // namespace

Offer offer_for_bare_stack(const SharedProblem& problem) {
  constexpr double seconds = 1e-3;
  return {seconds, fixed_bytes, [=] { return std::make_unique<BareStack>(problem); }};
}

}  // namespace lipscat::detail
