#include "engines/grating_solution.hpp"

#include "medium/bare_field.hpp"
#include "numerics/invariant.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// The point's copy in the cell. One on an interface moves to the side that the bare field has.
Point placed_in(const UnitCell& cell, Point point) {
  constexpr double step = 2e-15;  // a few ulps of the cell, as an engine may have shifted it
  const double aside = step * (longer_side(cell.box()) + std::abs(point.y));
  const Stack& stack = cell.stack();
  const int layer = stack.place(point).layer;
  Point place = cell.folded(point);
  if (layer > 0) place.y = std::max(place.y, stack.heights()[layer - 1] + aside);
  if (layer < stack.last()) place.y = std::min(place.y, stack.heights()[layer] - aside);
  return place;
}

}  // namespace

std::shared_ptr<const Orders> orders_for(const Problem& problem, const Incident& field,
                                         double accuracy, bool perturbed) {
  if (problem.probing) {
    return std::make_shared<Orders>(*problem.cell, problem.exterior->layers().stack(),
                                    problem.probing->bloch, accuracy);
  }
  return std::make_shared<Orders>(*problem.cell, std::get<PlaneWave>(field), accuracy, perturbed);
}

std::vector<Matrix> GratingSolution::scattered(std::span<const Point> points, bool gradient,
                                               double evaluation_accuracy) const {
  const UnitCell& cell = *problem_->cell;
  // Below the cell, above it, and between its faces.
  std::array<Indices, 3> indices;
  std::array<std::vector<Point>, 3> groups;
  for (int i = 0; i < std::ssize(points); ++i) {
    const double y = points[i].y;
    const int group = y < cell.box().lower.y ? 0 : (y > cell.box().upper.y ? 1 : 2);
    indices[group].push_back(i);
    groups[group].push_back(group == 2 ? placed_in(cell, points[i]) : points[i]);
  }
  const std::vector<Component> components = components_for(gradient);
  std::vector<Matrix> values(components.size(), Matrix(points.size(), series_.size()));
  const std::vector<Matrix> within =
      groups[2].empty() ? values : total_in_cell(groups[2], gradient, evaluation_accuracy);
  parallel_for(std::ssize(series_), [&](Index j) {
    const Orders& orders = *series_[j].orders;
    const std::array beyond = {series_[j].field(0, groups[0]), series_[j].field(1, groups[1])};
    const Sampled bare = problem_->probing ? zero_samples(std::ssize(points), 1)
                                           : bare_field(*problem_->exterior, incident[j], points,
                                                        bare_accuracy(problem_->options.tolerance));
    for (std::size_t c = 0; c < components.size(); ++c) {
      const int which = static_cast<int>(components[c]);
      for (const int face : {0, 1}) values[c](as_indices(indices[face]), j) = beyond[face][which];
      for (Index k = 0; k < std::ssize(groups[2]); ++k) {
        const double shift = points[indices[2][k]].x - groups[2][k].x;
        values[c](indices[2][k], j) =
            within[c](k, j) * std::polar(1.0, orders.along(orders.specular()) * shift);
      }
      values[c].col(j) -= bare[which];
    }
  });
  return values;
}

std::unique_ptr<Solution> GratingSolution::combined(const Matrix& weights,
                                                    std::vector<Incident> fields) const {
  Indices chosen(weights.cols());
  for (Index j = 0; j < weights.cols(); ++j) {
    const double largest = weights.col(j).cwiseAbs().maxCoeff(&chosen[j]);
    invariant(largest == 1 && weights.col(j).sum() == 1.0, "a grating's fields are never mixed");
  }
  std::unique_ptr<Solution> part = picked(chosen);
  part->incident = std::move(fields);
  return part;
}

std::vector<PowerShares> GratingSolution::shares() const {
  const RealVector within = absorbed_in_cell();
  std::vector<PowerShares> all(series_.size());
  for (Index j = 0; j < within.size(); ++j) {
    for (const DiffractedOrder& order : series_[j].diffracted()) {
      (order.is_reflected ? all[j].reflectance : all[j].transmittance) += order.efficiency;
    }
    all[j].absorptance = within[j] + series_[j].absorbed();
  }
  return all;
}

}  // namespace lipscat::detail
