#include "operator/system.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// Entries are this much more accurate than the field, to leave room for resonance.
constexpr double entry_margin = 1e-4;
/// The part of the tolerance that integrating q across interfaces may use.
constexpr double integration_share = 1e-2;
/// Fewer proxies than this are not worth a second thread.
constexpr Index proxy_grain = 32;

}  // namespace

System::System(const Medium& medium, double wavenumber, Mesh mesh, const tables::Table& table,
               double tolerance)
    : mesh_(std::move(mesh)),
      tree_(mesh_.leaves),
      scheme_(table),
      potential_(scheme_, wavenumber * mesh_.frame.size,
                 std::max(full_precision, entry_margin * tolerance)),
      multiplier_(scheme_, medium, mesh_.frame, potential_.wavenumber(),
                  integration_share * tolerance),
      user_wavenumber_(wavenumber),
      counting_(first_indices(scheme_.node_count)),
      contrasts_(mesh_.leaves.size()),
      weights_(mesh_.leaves, scheme_, potential_.wavenumber()) {
  parallel_for(leaves(), [&](Index i) {
    const Leaf& leaf = mesh_.leaves[i];
    contrasts_[i] = leaf.rough ? multiplier_.integrate(leaf.box) : multiplier_.sample(leaf.box);
  });
}

Matrix System::from_points(std::span<const Patch> nodes, std::span<const Point> points) const {
  std::vector<Point> targets;
  for (const Patch& patch : nodes) {
    for (const int n : patch.indices) {
      targets.push_back(patch.box.from_local(
          {scheme_.nodes[n % scheme_.order], scheme_.nodes[n / scheme_.order]}));
    }
  }
  Matrix result(targets.size(), points.size());
  parallel_runs(result.cols(), proxy_grain, [&](Index first, Index count) {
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

bool System::needs_node_values() const {
  return std::any_of(contrasts_.begin(), contrasts_.end(), [](const BoxContrast& contrast) {
    return contrast.integrated || contrast.lossy;
  });
}

Vector System::incident_on(const Incident& incident, const Box& box) const {
  return incident_on_grid(incident, user_wavenumber_, mesh_.frame.to_user(box.center()),
                          mesh_.frame.size * box.size(), scheme_.nodes);
}

}  // namespace lipscat::detail
