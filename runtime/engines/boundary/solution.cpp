#include "engines/boundary/solution.hpp"

#include "engines/boundary/absorption.hpp"
#include "engines/boundary/far_field.hpp"
#include "engines/boundary/representation.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail::boundary {

BoundarySolution::BoundarySolution(SharedProblem problem, std::shared_ptr<const PanelMesh> mesh,
                                   Matrix unknowns, std::vector<Incident> fields,
                                   std::optional<BareTerms> bare)
    : problem_(std::move(problem)),
      mesh_(std::move(mesh)),
      unknowns_(std::move(unknowns)),
      bare_(std::move(bare)) {
  incident = std::move(fields);
}

std::vector<Matrix> BoundarySolution::scattered(std::span<const Point> points, bool gradient,
                                                double evaluation_accuracy) const {
  const Interfaces& interfaces = mesh_->interfaces();
  std::vector<Point> places;
  places.reserve(points.size());
  for (const Point point : points) places.push_back(placed_among_layers(interfaces, point));
  const double needed = summing_accuracy(interfaces, evaluation_accuracy, gradient);
  std::vector<Matrix> values = represented_field_to(needed, *mesh_, unknowns_, places, gradient);
  if (bare_) {
    const std::vector<Matrix> rest = bare_->field(places, gradient, needed);
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += rest[k];
  }
  for (Index j = 0; j < std::ssize(incident) && !bare_; ++j) {
    for (const PlacedSource& source : placed_sources(*problem_, interfaces, incident[j])) {
      if (source.domain == 0) continue;
      const std::vector<Vector> excess = source_excess(interfaces, source, places, gradient);
      for (std::size_t k = 0; k < values.size(); ++k) values[k].col(j) += source.weight * excess[k];
    }
  }
  for (Matrix& component : values) component /= gradient ? interfaces.frame.size : 1;
  return values;
}

Matrix BoundarySolution::fourier(std::span<const double> angles, Point origin) const {
  const Interfaces& interfaces = mesh_->interfaces();
  const Point from = interfaces.frame.from_user(origin);
  return fourier_of_traces(*mesh_, unknowns_, angles, from) +
         fourier_of_sources(*problem_, interfaces, incident, angles, from);
}

RealVector BoundarySolution::absorbed() const {
  return absorbed_power(*mesh_, unknowns_, errors,
                        budget::derived_slack * problem_->options.tolerance)
      .rowwise()
      .sum();
}

std::unique_ptr<Solution> BoundarySolution::combined(const Matrix& weights,
                                                     std::vector<Incident> fields) const {
  auto bare = bare_ ? std::optional(bare_->combined(weights, fields)) : std::nullopt;
  return std::make_unique<BoundarySolution>(problem_, mesh_, combine_columns(unknowns_, weights),
                                            std::move(fields), std::move(bare));
}

}  // namespace lipscat::detail::boundary
