#include "field/solution.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

Matrix incident_on_box(const System& system, std::span<const Incident> incident, const Box& box) {
  Matrix values(system.leaf_nodes(), incident.size());
  for (Index j = 0; j < values.cols(); ++j) values.col(j) = system.incident_on(incident[j], box);
  return values;
}

}  // namespace

Solution Solution::columns(const Indices& chosen) const {
  Solution part{{}, {}, columns_of(density, chosen), columns_of(field, chosen)};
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

Solution solve_for(const System& system, const Factorization& factorization,
                   std::span<const Incident> incident, std::vector<double> sizes, bool with_field) {
  // Wide enough for matrix products to run at full speed, and narrow enough to bound the memory.
  constexpr Index max_batch = 64;
  const Index count = std::ssize(incident);
  const Index unknowns = system.leaf_unknowns();
  const Index nodes = system.leaf_nodes();
  const std::vector<Box>& boxes = system.tree().boxes();
  Solution solution{{incident.begin(), incident.end()},
                    std::move(sizes),
                    Matrix(system.leaves() * unknowns, count),
                    Matrix(with_field ? system.leaves() * nodes : 0, count)};
  const Index batches = (count + max_batch - 1) / max_batch;
  for (Index k = 0; k < batches; ++k) {
    report("solve", static_cast<double>(k) / static_cast<double>(batches));
    const Index first = count * k / batches;
    const Index width = count * (k + 1) / batches - first;
    auto density = solution.density.middleCols(first, width);
    auto field = solution.field.middleCols(first, width);
    parallel_for(system.leaves(), [&](Index i) {
      const Matrix values = incident_on_box(system, incident.subspan(first, width), boxes[i]);
      density.middleRows(i * unknowns, unknowns) = system.apply_contrast(i, values);
      if (with_field) field.middleRows(i * nodes, nodes) = values;
    });
    factorization.solve(density, field);
  }
  return solution;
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
  const std::vector<Box>& boxes = system.tree().boxes();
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
    change = system.apply_contrast(0, field) - density;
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

bool polish(const System& system, const Factorization& factorization, Solution& solution,
            double accuracy) {
  solution.field = incident_on_boxes(system, solution.incident, system.tree().boxes());
  return polish(system, factorization, Matrix(), solution.density, solution.field, accuracy);
}

Matrix summed_field(const System& system, const Solution& solution, double accuracy) {
  const std::vector<Box>& boxes = system.tree().boxes();
  if (solution.incident.empty()) return Matrix::Zero(system.leaves() * system.leaf_nodes(), 0);
  return incident_on_boxes(system, solution.incident, boxes) +
         Summation(system.potential(), {boxes, solution.density}, accuracy).on_boxes(boxes);
}

std::vector<double> far_field_angles(const System& system) {
  // J_n(z) is below rounding from the order z + 9 ∛z on; z is that of the root's corner.
  const double z = system.wavenumber() / std::numbers::sqrt2;
  const int count = 2 * static_cast<int>(z + 9 * std::cbrt(z) + 8);
  std::vector<double> angles(count);
  for (int i = 0; i < count; ++i) angles[i] = 2 * pi * i / count;
  return angles;
}

RealVector absorbed(const System& system, const Solution& solution) {
  RealMatrix parts = RealMatrix::Zero(solution.density.cols(), system.leaves());
  parallel_for(system.leaves(), [&](Index i) {
    if (!system.contrast(i).lossy) return;
    const auto field = solution.field.middleRows(i * system.leaf_nodes(), system.leaf_nodes());
    parts.col(i) = std::pow(system.tree().boxes()[i].size(), 2) *
                   system.multiplier().loss(system.contrast(i), field);
  });
  return parts.rowwise().sum();
}

}  // namespace lipscat::detail
