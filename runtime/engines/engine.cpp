#include "engines/engine.hpp"

#include "medium/bare_field.hpp"

#include "numerics/invariant.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {

Matrix Solution::fourier(std::span<const double> /*angles*/, Point /*origin*/) const {
  invariant(false, "only a bounded medium is asked for a Fourier transform");
  return {};
}

RealVector Solution::absorbed() const {
  invariant(false, "no grating is asked for all that it absorbs");
  return {};
}

std::unique_ptr<Solution> Solution::columns(const Indices& chosen) const {
  Matrix weights = Matrix::Zero(std::ssize(incident), std::ssize(chosen));
  std::vector<Incident> fields;
  for (const int j : chosen) {
    weights(j, std::ssize(fields)) = 1;
    fields.push_back(incident[j]);
  }
  std::unique_ptr<Solution> part = combined(weights, std::move(fields));
  for (const int j : chosen) {
    part->errors.push_back(errors[j]);
    if (!errors_at_outputs.empty()) part->errors_at_outputs.push_back(errors_at_outputs[j]);
  }
  part->accuracy = accuracy;
  return part;
}

Sampled total_field(const Problem& problem, const Solution& solution,
                    std::span<const Point> points) {
  if (points.empty()) return zero_samples(0, std::ssize(solution.incident));
  const std::vector<Matrix> slopes = solution.scattered(points, true, solution.accuracy);
  Sampled sum = {solution.scattered(points, false, solution.accuracy)[0], slopes[0], slopes[1]};
  parallel_for(sum[0].cols(), [&](Index j) {
    const Incident& field = solution.incident[j];
    const Sampled bare = problem.exterior ? bare_field(*problem.exterior, field, points,
                                                       bare_accuracy(problem.options.tolerance))
                                          : Sampled();
    for (int c = 0; c < 3; ++c) {
      sum[c].col(j) += problem.exterior
                           ? Vector(bare[c])
                           : incident_values(field, problem.wavenumber, points, Component(c));
    }
  });
  return sum;
}

void in_batches(const Solution& solution, Index limit, Index values_per_field,
                const std::function<void(const Solution&, Index)>& work) {
  const Index count = std::ssize(solution.incident);
  const auto fitting = [&](Index column_size) {
    return std::max<Index>(1, limit / (values_per_field + column_size + 1));
  };
  const Index width =
      fitting(solution.column_size()) >= count ? count : fitting(solution.expanded_column_size());
  for (Index first = 0; first < count; first += width) {
    report("evaluate", static_cast<double>(first) / static_cast<double>(count));
    if (width >= count) return work(solution, 0);
    Indices chosen = first_indices(std::min(width, count - first));
    for (int& j : chosen) j += static_cast<int>(first);
    work(*solution.columns(chosen), first);
  }
}

}  // namespace lipscat::detail
