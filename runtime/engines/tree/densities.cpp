#include "engines/tree/densities.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

Matrix incident_on_box(const System& system, std::span<const Incident> incident, const Box& box) {
  Matrix values(system.leaf_nodes(), incident.size());
  for (Index j = 0; j < values.cols(); ++j) values.col(j) = system.incident_on(incident[j], box);
  return values;
}

}  // namespace

Densities Densities::columns(const Indices& chosen) const {
  Densities part{{}, {}, columns_of(density, chosen), columns_of(field, chosen)};
  for (const int j : chosen) {
    part.incident.push_back(incident[j]);
    part.sizes.push_back(sizes[j]);
  }
  return part;
}

Matrix incident_on_boxes(const System& system, std::span<const Incident> incident,
                         std::span<const Box> boxes) {
  const Index nodes = system.leaf_nodes();
  Matrix values(std::ssize(boxes) * nodes, incident.size());
  parallel_for(std::ssize(boxes), [&](Index i) {
    values.middleRows(i * nodes, nodes) = incident_on_box(system, incident, boxes[i]);
  });
  return values;
}

Densities solve_for(const System& system, const Factorization& factorization,
                    std::span<const Incident> incident, std::vector<double> sizes,
                    bool with_field) {
  // Wide enough for matrix products to run at full speed, and narrow enough to bound the memory.
  constexpr Index max_batch = 64;
  const Index count = std::ssize(incident);
  const Index unknowns = system.leaf_unknowns();
  const Index nodes = system.leaf_nodes();
  const std::vector<Box>& boxes = system.boxes();
  Densities densities{{incident.begin(), incident.end()},
                      std::move(sizes),
                      Matrix(system.leaves() * unknowns, count),
                      Matrix(with_field ? system.leaves() * nodes : 0, count)};
  const Index batches = (count + max_batch - 1) / max_batch;
  for (Index k = 0; k < batches; ++k) {
    report("solve", static_cast<double>(k) / static_cast<double>(batches));
    const Index first = count * k / batches;
    const Index width = count * (k + 1) / batches - first;
    auto density = densities.density.middleCols(first, width);
    auto field = densities.field.middleCols(first, width);
    parallel_for(system.leaves(), [&](Index i) {
      const Matrix values = incident_on_box(system, incident.subspan(first, width), boxes[i]);
      density.middleRows(i * unknowns, unknowns) = system.apply_local(i, values);
      if (with_field) field.middleRows(i * nodes, nodes) = values;
    });
    factorization.solve(density, field);
  }
  return densities;
}

bool polish(const System& system, const Factorization& factorization, const Matrix& g,
            Matrix& density, Matrix& field, double accuracy) {
  constexpr int max_steps = 30;
  // The density's error is measured in L², and the field's is wanted at every point.
  constexpr double margin = 0.01;
  // The first step does better than later ones, whose residuals are rougher.
  constexpr double best_rate = 0.03;
  // However small a correction is, its sum must not slow the convergence.
  constexpr double coarsest_sum = 1e-3;
  const std::vector<Box>& boxes = system.boxes();
  RealVector sides(density.rows());
  for (Index i = 0; i < sides.size(); ++i) sides[i] = boxes[i / system.leaf_unknowns()].size();
  const auto norms = [&](const Matrix& c) {
    return RealVector((sides.asDiagonal() * c).colwise().norm());
  };
  const RealVector sizes = norms(density).cwiseMax(std::numeric_limits<double>::min());

  Matrix change = density;
  double previous = 1;
  for (int step = 0; step < max_steps && density.size() > 0; ++step) {
    field += Summation(system.potential(), {boxes, change},
                       std::min(coarsest_sum, margin * accuracy / previous))
                 .on_boxes(boxes);
    change = system.apply_local(0, field) - density;
    if (g.rows() > 0) change += g;
    Matrix potential = Matrix::Zero(field.rows(), field.cols());
    factorization.solve(change, potential);
    density += change;
    const double size = norms(change).cwiseQuotient(sizes).maxCoeff();
    const bool converged = size * std::clamp(size / previous, best_rate, 1.0) <= margin * accuracy;
    if (converged || !(size < previous) || step + 1 == max_steps) {
      field += potential;
      return converged || size <= accuracy;
    }
    previous = size;
  }
  return true;
}

bool polish(const System& system, const Factorization& factorization, Densities& densities,
            double accuracy) {
  densities.field = incident_on_boxes(system, densities.incident, system.boxes());
  return polish(system, factorization, Matrix(), densities.density, densities.field, accuracy);
}

Matrix summed_field(const System& system, const Densities& densities, double accuracy) {
  const std::vector<Box>& boxes = system.boxes();
  if (densities.incident.empty()) return Matrix::Zero(system.leaves() * system.leaf_nodes(), 0);
  return incident_on_boxes(system, densities.incident, boxes) +
         Summation(system.potential(), {boxes, densities.density}, accuracy).on_boxes(boxes);
}

RealVector absorbed(const System& system, const Densities& densities) {
  RealMatrix parts = RealMatrix::Zero(densities.density.cols(), system.leaves());
  parallel_for(system.leaves(), [&](Index i) {
    if (!system.contrast(i).lossy) return;
    const auto field = densities.field.middleRows(i * system.leaf_nodes(), system.leaf_nodes());
    parts.col(i) =
        std::pow(system.boxes()[i].size(), 2) * system.multiplier().loss(system.contrast(i), field);
  });
  return parts.rowwise().sum();
}

}  // namespace lipscat::detail::tree
