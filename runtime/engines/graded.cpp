#include "engines/graded.hpp"

#include "medium/liouville.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/far_field.hpp"

namespace lipscat::detail {

struct ChangeOfVariable {
  Liouville liouville;
  Complex wavenumber;

  /// Takes an error in v to one in u. The field is divided by w, and so may its source be.
  double gain() const { return std::pow(liouville.least(), -2); }
  double error_from(double error) const { return gain() * (error + liouville.error()); }

  std::vector<Incident> transformed(std::span<const Incident> fields) const {
    std::vector<Incident> result;
    result.reserve(fields.size());
    for (const Incident& field : fields) result.push_back(liouville.transformed(field));
    return result;
  }
};

namespace {

using SharedChange = std::shared_ptr<const ChangeOfVariable>;

class GradedSolution final : public Solution {
 public:
  GradedSolution(SharedChange change, std::shared_ptr<const Solution> plain,
                 std::span<const Incident> fields)
      : change_(std::move(change)), plain_(std::move(plain)) {
    incident.assign(fields.begin(), fields.end());
    for (const double error : plain_->errors) errors.push_back(change_->error_from(error));
    accuracy = change_->gain() * plain_->accuracy;
  }

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override {
    constexpr Index point_grain = 2000;
    const double needed = evaluation_accuracy / change_->gain();
    const Matrix values = plain_->scattered(points, false, needed)[0];
    std::vector<Matrix> result =
        gradient ? plain_->scattered(points, true, needed) : std::vector{values};
    parallel_runs(std::ssize(points), point_grain, [&](Index first, Index count) {
      const auto some = points.subspan(first, count);
      const std::vector<Jet> roots = change_->liouville.root_at(some);
      for (Index j = 0; j < values.cols(); ++j) {
        const auto incident_of = [&](const Solution& solution, Component component) {
          return incident_values(solution.incident[j], change_->wavenumber, some, component);
        };
        const Vector v =
            values.col(j).segment(first, count) + incident_of(*plain_, Component::value);
        for (int c = 0; c < std::ssize(result); ++c) {
          const Component component = components_for(gradient)[c];
          const std::array given = {incident_of(*plain_, component), incident_of(*this, component)};
          for (Index i = 0; i < count; ++i) {
            const Jet& w = roots[i];
            Complex& entry = result[c](first + i, j);
            entry = (entry - (gradient ? v[i] * w.gradient[c] / w.value : 0)) / w.value +
                    (given[0][i] / w.value - given[1][i]);
          }
        }
      }
    });
    return result;
  }

  // Far away u is v, whose sources have other weights than those of the incident field.
  Matrix fourier(std::span<const double> angles, Point origin) const override {
    Matrix values = plain_->fourier(angles, origin);
    for (Index j = 0; j < values.cols(); ++j) {
      const auto own = point_sources(incident[j]);
      const auto changed = point_sources(plain_->incident[j]);
      for (std::size_t k = 0; k < own.size(); ++k) {
        values.col(j) +=
            (changed[k].first - own[k].first) *
            source_fourier(own[k].second.position - origin, change_->wavenumber.real(), angles);
      }
    }
    return values;
  }

  // Both media take the same power, since their fields agree outside.
  RealVector absorbed() const override { return plain_->absorbed(); }

  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override {
    return std::make_unique<GradedSolution>(
        change_, plain_->combined(weights, change_->transformed(fields)), fields);
  }

  Index column_size() const override { return plain_->column_size(); }

 private:
  SharedChange change_;
  std::shared_ptr<const Solution> plain_;
};

class GradedDiscretization final : public Discretization {
 public:
  GradedDiscretization(SharedChange change, std::unique_ptr<Discretization> plain)
      : change_(std::move(change)), plain_(std::move(plain)) {}

  void describe(Summary& summary) const override { plain_->describe(summary); }
  std::vector<Polyline> cells() const override { return plain_->cells(); }
  double aim() const override {
    return change_->gain() * plain_->aim() / (1 - budget::change_of_variable);
  }
  void factor() override { plain_->factor(); }
  Limit refine() override { return plain_->refine(); }
  Disc support() const override { return plain_->support(); }
  const Discretization& plain() const override { return *plain_; }

  Trial measure(std::span<const Incident> fields) override {
    Trial trial = plain_->measure(change_->transformed(fields));
    if (trial.solution) {
      trial.solution = std::make_shared<GradedSolution>(change_, trial.solution, fields);
    }
    return {change_->error_from(trial.error), change_->error_from(trial.judged), trial.solution};
  }

  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override {
    return std::make_unique<GradedSolution>(change_, plain_->solve(change_->transformed(fields)),
                                            fields);
  }

 private:
  SharedChange change_;
  std::unique_ptr<Discretization> plain_;
};

}  // namespace

Offer GradedOffers::from(Offer (*plain)(const SharedProblem&)) {
  const auto part = first_part_with_a(problem_->medium);
  if (!part) return plain(problem_);
  const auto coefficients = problem_->medium.coefficients();
  if (std::all_of(coefficients.begin(), coefficients.end(),
                  [](const Coefficient& a) { return constant(a).has_value(); })) {
    throw Refusal("cannot do a jump in a permeability, a density or a permittivity in Hz", part);
  }
  const double tolerance = problem_->options.tolerance;
  if (!change_) {
    change_ = std::make_shared<const ChangeOfVariable>(ChangeOfVariable{
        {problem_->medium, budget::integration * tolerance}, problem_->wavenumber});
  }
  const SharedChange change = change_;
  // What rounding leaves is no reason to refuse. The estimate shows it.
  constexpr double rounding = 1e-9;
  if (!(change->error_from(0) <=
        std::max(rounding, budget::accepted * budget::change_of_variable * tolerance))) {
    throw Refusal(
        text("needs a permeability, a density or a permittivity in Hz to be smooth and to join its "
             "surroundings without a jump or a kink, and finds one near ",
             change->liouville.flaw().place, " (let it fade out, or use constant layers)"),
        change->liouville.flaw().part);
  }
  const auto changed =
      std::make_shared<Problem>(Problem{change->liouville.transformed(problem_->wavenumber),
                                        problem_->wavenumber, problem_->options});
  changed->options.tolerance *= (1 - budget::change_of_variable) / change->gain();
  changed->options.expected = change->transformed(problem_->options.expected);
  Offer offer = plain(changed);
  offer.discretize = [change, discretize = offer.discretize] {
    return std::make_unique<GradedDiscretization>(change, discretize());
  };
  return offer;
}

}  // namespace lipscat::detail
