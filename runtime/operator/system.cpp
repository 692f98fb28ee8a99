#include "operator/system.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// Entries are this much more accurate than the field, to leave room for resonance.
constexpr double entry_margin = 1e-3;
constexpr double best_accuracy = 1e-15;

/// Keeps weights away from zero, since solvers divide by them.
constexpr double least_strength = 1e-60;

}  // namespace

System::System(const Medium& medium, double wavenumber, Mesh mesh, const tables::Table& table,
               double tolerance)
    : mesh_(std::move(mesh)),
      tree_(mesh_.leaves),
      scheme_(table),
      potential_(scheme_, wavenumber * mesh_.frame.size, std::max(best_accuracy, entry_margin * tolerance)),
      multiplier_(scheme_, medium, mesh_.frame, potential_.wavenumber(), tolerance / 10),
      user_wavenumber_(wavenumber),
      counting_(first_indices(scheme_.node_count)),
      contrasts_(mesh_.leaves.size()),
      level_strengths_(max_level + 1, least_strength) {
  parallel_for(leaves(), [&](Index i) {
    const Leaf& leaf = mesh_.leaves[i];
    contrasts_[i] = leaf.rough ? multiplier_.integrate(leaf.box) : multiplier_.sample(leaf.box);
  });
  for (Index i = 0; i < leaves(); ++i) {
    const Leaf& leaf = mesh_.leaves[i];
    double& strength = level_strengths_[leaf.box.level];
    strength = std::max({strength, potential_.wavenumber() * std::sqrt(leaf.strength),
                         std::sqrt(std::abs(contrasts_[i].values.mean()))});
  }
}

Matrix System::from_points(std::span<const Patch> nodes, std::span<const Point> points) const {
  std::vector<Point> targets;
  for (const Patch& patch : nodes) {
    for (const int n : patch.indices) {
      targets.push_back(patch.box.from_local({scheme_.nodes[n % scheme_.order], scheme_.nodes[n / scheme_.order]}));
    }
  }
  Matrix result(targets.size(), points.size());
  parallel_runs(result.cols(), 32, [&](Index first, Index count) {
    for (Index j = first; j < first + count; ++j) {
      result.col(j) = incident_values(PointSource{points[j]}, wavenumber(), targets);
    }
  });
  return result;
}

Matrix System::apply_contrast(Index first, const View& fields) const {
  const Index count = fields.rows() / leaf_nodes();
  if (count == 1) return multiplier_.apply(contrasts_[first], fields);
  Matrix result(count * leaf_unknowns(), fields.cols());
  parallel_for(count, [&](Index i) {
    result.middleRows(i * leaf_unknowns(), leaf_unknowns()) =
        multiplier_.apply(contrasts_[first + i], fields.middleRows(i * leaf_nodes(), leaf_nodes()));
  });
  return result;
}

RealVector System::node_weights(int level) const {
  // The weights of the paper's node families are not all positive, and some are nearly zero.
  const RealVector weights = scheme_.weights.cwiseAbs().cwiseMax(0.1 / std::pow(scheme_.node_count, 1.5));
  return level_strengths_[level] * Box{level}.size() * weights.cwiseSqrt();
}

RealVector System::unknown_weights(int level) const {
  return RealVector::Constant(leaf_unknowns(), level_strengths_[level] / Box{level}.size());
}

double System::strength() const {
  return *std::max_element(level_strengths_.begin(), level_strengths_.end());
}

bool System::needs_node_values() const {
  return std::any_of(contrasts_.begin(), contrasts_.end(),
                     [](const BoxContrast& contrast) { return contrast.integrated || contrast.lossy; });
}

Vector System::incident_on(const Incident& incident, const Box& box) const {
  return incident_on_grid(incident, user_wavenumber_, mesh_.frame.to_user(box.center()),
                          mesh_.frame.size * box.size(), scheme_.nodes);
}

}  // namespace lipscat::detail
