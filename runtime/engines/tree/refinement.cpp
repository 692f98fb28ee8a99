#include "engines/tree/refinement.hpp"

#include <algorithm>

#include "engines/tree/refiner.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

/// One level too many costs four times the leaves, so the root's size is tried in this many steps.
constexpr int root_sizes = 5;
/// During refinement, the leaves that will be dropped raise the count by up to this factor.
constexpr double count_before_dropping = 1.3;

/// The time to solve, for each leaf, in arbitrary units: a part for its own matrix and a part for
/// the skeletons, which hardly depends on the order. It was fitted to the examples at each
/// `--order`.
double leaf_cost(int order) { return 1 + std::pow(order / 10.0, 3); }

}  // namespace

MeshResult adaptive_mesh(const MeshRequest& request, const MeshLimits& allowed) {
  const Rectangle limits = request.medium.bounds();
  MeshResult result;
  std::optional<Refiner> best;
  double best_cost = HUGE_VAL;
  const Candidate* chosen = nullptr;
  // Keeps the mesh of this order and root size if it is the cheapest so far.
  const auto consider = [&](const Candidate& candidate, int step) {
    report("mesh", static_cast<double>(step) / root_sizes);
    const double size = longer_side(limits) * std::exp2(static_cast<double>(step) / root_sizes);
    Refiner trial(request, candidate, {limits.lower, size}, allowed);
    const double affordable = best_cost / leaf_cost(candidate.order);
    const bool done =
        trial.refine(std::min(candidate.max_leaves, count_before_dropping * affordable), false);
    if (result.leaves_needed == 0) result = {{}, trial.leaves_needed(), trial.largest_index()};
    if (!best) result.has_interfaces = trial.has_interfaces();
    const double leaves = done ? static_cast<double>(trial.mesh().leaves.size()) : HUGE_VAL;
    if (leaves >= affordable) return;
    best_cost = leaves * leaf_cost(candidate.order);
    chosen = &candidate;
    best.emplace(std::move(trial));
  };
  // The order is chosen on the smallest root, and then the root for that order.
  for (const Candidate& candidate : request.candidates) {
    consider(candidate, 0);
    // A lower order needs more leaves, unless their size is set by something other than smoothness.
    if (best ? !best->order_is_spare() : !result.has_interfaces) break;
  }
  if (!best) return result;
  for (int step = 1; step < root_sizes; ++step) consider(*chosen, step);
  if (best->refine(chosen->max_leaves, true)) result.mesh = best->mesh();
  result.leaves_needed = best->leaves_needed();
  result.has_interfaces = best->has_interfaces();
  return result;
}

Mesh uniform_mesh(const MeshRequest& request, int level, double tolerance) {
  const Rectangle limits = request.medium.bounds();
  const double size = longer_side(limits);
  const int order = request.candidates[0].order;
  Mesh mesh{{{center(limits).x - size / 2, center(limits).y - size / 2}, size}, order, {Leaf{}}};
  // Smooth leaves are sampled however coarse they are, as in the paper. A high order tells them
  // from those with an interface.
  constexpr int discerning_order = 12;
  const Assessor discerning(request.medium, request.wavenumber, {}, discerning_order,
                            NodeFamily::gauss);
  const Assessor assessor(request.medium, request.wavenumber, request.expected, order,
                          request.family);
  const Index side = Index{1} << level;
  mesh.leaves.resize(side * side);
  parallel_for(side * side, [&](Index i) {
    const auto place = [&](Index k) { return static_cast<double>(k) / static_cast<double>(side); };
    const Box box = Box::around({place(i % side), place(i / side)}, level);
    const Assessment whole = discerning.assess(mesh.frame, box, true);
    bool rough = whole.cut;
    if (!rough && whole.misfit * std::norm(request.wavenumber * size) > tolerance) {
      for (int k = 0; k < 4 && !rough; ++k) {
        rough =
            discerning.assess(mesh.frame, box.child(k), true).misfit * smooth_gain > whole.misfit;
      }
    }
    mesh.leaves[i] = {box, rough, whole.strength, assessor.assess(mesh.frame, box, false).spectrum,
                      whole.film};
  });
  return mesh;
}

}  // namespace lipscat::detail::tree
