#include "mesh/refinement.hpp"

#include <algorithm>
#include <map>

#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// Whatever the contrast's size, a leaf has this many points per local wavelength.
constexpr double points_per_wavelength = 4;

/// Where halving a box shrinks the interpolant's misfit by less than this, q is not smooth.
constexpr double smooth_gain = 20;

/// One level too many costs four times the leaves, so the root's size is tried in this many steps.
constexpr int root_sizes = 5;

/// The time to solve, for each leaf, in arbitrary units: a part for its own matrix and a part for
/// the skeletons, which hardly depends on the order.
double leaf_cost(int order) { return 1 + std::pow(order / 15.0, 4); }

struct Cell {
  Assessment assessment;
  double parent_misfit = 0;
  bool scanned = false;

  bool rough(const Budget& budget, const Box& box) const {
    const Assessment& a = assessment;
    // Interfaces are curves, so a leaf's share of the budget goes with its side.
    const double share = budget.radiated * box.size() / 10;
    return a.cut ||
           (a.misfit * smooth_gain > parent_misfit &&
            (a.sampled.local > budget.local || a.sampled.radiated - a.integrated.radiated > share));
  }
  const Effect& effect(const Budget& budget, const Box& box) const {
    return rough(budget, box) ? assessment.integrated : assessment.sampled;
  }
};

/// One tree, on one root square, at one order.
class Refiner {
 public:
  Refiner(const MeshRequest& request, const Candidate& candidate, const Frame& frame, Budget budget)
      : assessor_(request.medium, request.wavenumber, request.demands, candidate.order,
                  request.family),
        candidate_(candidate),
        frame_(frame),
        wavenumber_(request.wavenumber * frame.size),
        asked_(std::move(budget)),
        budget_(asked_) {
    cells_[Box{}] = {assessor_.assess(frame_, Box{}, false), HUGE_VAL};
  }

  /// Refines until the budget is kept, or returns false once that needs more than `max_leaves`.
  bool refine(double max_leaves, bool scan) {
    for (;;) {
      rescale_budget();
      std::vector<Box> boxes = over_local_budget();
      if (boxes.empty()) boxes = over_radiated_budget();
      if (boxes.empty() && scan && scan_remaining()) continue;
      if (boxes.empty()) boxes = unbalanced();
      leaves_needed_ = count_needed(boxes);
      if (leaves_needed_ > max_leaves) return false;
      if (boxes.empty()) return true;
      split(boxes);
    }
  }

  double leaves_needed() const { return leaves_needed_; }
  int order() const { return candidate_.order; }

  bool has_interfaces() const {
    const auto count = std::count_if(cells_.begin(), cells_.end(), [&](const auto& entry) {
      return entry.second.rough(budget_, entry.first) &&
             entry.second.assessment.phase < order() / 4.0;
    });
    return static_cast<double>(count) > leaves_needed_ / 10 ||
           std::any_of(cells_.begin(), cells_.end(),
                       [](const auto& entry) { return entry.second.assessment.cut; });
  }

  /// Whether the leaves are mostly so far within the budget, or so small, that a lower order may
  /// do.
  bool order_is_spare() const {
    constexpr double loose_budget = 1e-5;
    const auto count = std::count_if(cells_.begin(), cells_.end(), [&](const auto& entry) {
      return !negligible(entry.first, entry.second) &&
             entry.second.assessment.phase < order() / 6.0;
    });
    return budget_.local > loose_budget || static_cast<double>(count) > leaves_needed_ / 4;
  }

  /// The leaves, less the weakest, as many as the budget allows to be dropped.
  Mesh mesh() const {
    std::multimap<double, Box> by_scattering;
    for (const auto& [box, cell] : cells_) by_scattering.emplace(cell.assessment.scattering, box);
    Mesh mesh{frame_, order(), {}};
    for (const auto& [scattering, box] : by_scattering) {
      const Cell& cell = cells_.at(box);
      if (negligible(box, cell) ||
          (!cell.assessment.cut && mesh.dropped_error + scattering <= budget_.dropped)) {
        mesh.dropped_error += scattering;
        continue;
      }
      mesh.leaves.push_back(
          {box, cell.rough(budget_, box), cell.assessment.strength, cell.assessment.spectrum});
      mesh.local_error = std::max(mesh.local_error, cell.effect(budget_, box).local);
      mesh.radiated_error += cell.effect(budget_, box).radiated / weakness_;
    }
    mesh.dropped_error /= weakness_;
    return mesh;
  }

 private:
  bool negligible(const Box& box, const Cell& cell) const {
    return !cell.assessment.cut &&
           cell.assessment.scattering <= budget_.dropped * box.size() * box.size();
  }

  /// The far field is wanted relative to its own size, which for a weak scatterer is small.
  void rescale_budget() {
    double scattering = 0;
    for (const auto& entry : cells_) scattering += entry.second.assessment.scattering;
    weakness_ = std::clamp(3 * scattering, 1e-100, 1.0);
    budget_.radiated = asked_.radiated * weakness_;
    budget_.dropped = asked_.dropped * weakness_;
  }

  /// How many times too large the box is for its waves.
  double oversize(const Box& box, const Cell& cell) const {
    return std::max(wavenumber_ * box.size() / candidate_.max_kappa_l,
                    cell.assessment.phase * points_per_wavelength / (2 * pi * order()));
  }

  bool divisible(const Box& box) const {
    const Point center = frame_.to_user(box.center());
    return box.level < max_level &&
           frame_.size * box.size() > 1e-12 * (std::abs(center.x) + std::abs(center.y));
  }

  std::vector<Box> over_local_budget() const {
    std::vector<Box> boxes;
    for (const auto& [box, cell] : cells_) {
      if (negligible(box, cell) || !divisible(box)) continue;
      bool marked = false;
      for (const auto& [point, size] : budget_.smaller_than) {
        marked = marked || (frame_.size * box.size() >= size &&
                            contains(box.rectangle(), frame_.from_user(point)));
      }
      if (marked || oversize(box, cell) > 1 || cell.effect(budget_, box).local > budget_.local) {
        boxes.push_back(box);
      }
    }
    return boxes;
  }

  /// The leaves that radiate most, as many as it takes to remove the excess.
  std::vector<Box> over_radiated_budget() const {
    // Splitting a leaf on an interface removes about this much of its error.
    constexpr double removed = 0.8;
    std::multimap<double, Box, std::greater<>> by_error;
    double excess = -budget_.radiated;
    for (const auto& [box, cell] : cells_) {
      if (negligible(box, cell) || !divisible(box)) continue;
      excess += by_error.emplace(cell.effect(budget_, box).radiated, box)->first;
    }
    std::vector<Box> boxes;
    for (const auto& [error, box] : by_error) {
      if (excess <= 0 || error < by_error.begin()->first / 16) break;
      boxes.push_back(box);
      excess -= removed * error;
    }
    return boxes;
  }

  /// The leaves that touch one that is finer by two levels or more. Beside an interface that goes
  /// for empty ones too: they may hold a sliver that their own samples missed.
  std::vector<Box> unbalanced() const {
    std::vector<Box> boxes;
    for (const auto& [box, cell] : cells_) {
      if (negligible(box, cell)) continue;
      const bool hidden = cell.rough(budget_, box) && !cell.assessment.cut;
      for (int corner = 0; corner < 4; ++corner) {
        const Point outside = box.from_local({2.0 * (corner % 2) - 1, corner < 2 ? -1.0 : 1.0});
        for (int level = box.level - 2; level > 0; --level) {
          const auto found = cells_.find(Box::around(outside, level));
          if (found != cells_.end() && (hidden || !negligible(found->first, found->second))) {
            boxes.push_back(found->first);
          }
        }
      }
    }
    std::sort(boxes.begin(), boxes.end());
    boxes.erase(std::unique(boxes.begin(), boxes.end()), boxes.end());
    return boxes;
  }

  /// A low estimate of the final number of leaves, given that `boxes` are about to be split.
  double count_needed(const std::vector<Box>& boxes) const {
    double count = 0;
    for (const auto& [box, cell] : cells_) {
      if (negligible(box, cell)) continue;
      // The largest q may be confined to a small part of the box, but κ is not.
      const double waves = wavenumber_ * box.size() / candidate_.max_kappa_l;
      count += std::max(1.0, cell.assessment.filled * waves * waves);
    }
    for (const Box& box : boxes) count += cells_.at(box).assessment.filled > 0.9 ? 2 : 0;
    return count;
  }

  /// Scans the cells that have not been, and says whether there were any.
  bool scan_remaining() {
    std::vector<std::pair<const Box, Cell>*> open;
    for (auto& entry : cells_) {
      if (!std::exchange(entry.second.scanned, true)) open.push_back(&entry);
    }
    parallel_for(std::ssize(open), [&](Index i) {
      open[i]->second.assessment = assessor_.assess(frame_, open[i]->first, true);
    });
    return !open.empty();
  }

  void split(const std::vector<Box>& boxes) {
    std::vector<Cell> children(4 * boxes.size());
    const auto child = [&](Index i) { return boxes[i / 4].child(static_cast<int>(i % 4)); };
    parallel_for(std::ssize(children), [&](Index i) {
      const Cell& parent = cells_.at(boxes[i / 4]);
      children[i] = {assessor_.assess(frame_, child(i), parent.scanned), parent.assessment.misfit,
                     parent.scanned};
    });
    for (const Box& box : boxes) cells_.erase(box);
    for (Index i = 0; i < std::ssize(children); ++i) cells_[child(i)] = children[i];
  }

  Assessor assessor_;
  Candidate candidate_;
  Frame frame_;
  double wavenumber_;  ///< in units of the root
  Budget asked_;
  Budget budget_;
  double weakness_ = 1;
  double leaves_needed_ = 0;
  std::map<Box, Cell> cells_;
};

}  // namespace

MeshResult adaptive_mesh(const MeshRequest& request, const Budget& budget) {
  const Rectangle limits = request.medium.bounds();
  MeshResult result;
  std::optional<Refiner> best;
  double best_cost = HUGE_VAL;
  double max_leaves = 0;
  for (const Candidate& candidate : request.candidates) {
    bool improved = false;
    for (int step = 0; step < root_sizes; ++step) {
      report("mesh", static_cast<double>(step) / root_sizes);
      const double size = longer_side(limits) * std::exp2(static_cast<double>(step) / root_sizes);
      Refiner trial(request, candidate, {limits.lower, size}, budget);
      const double affordable = best_cost / leaf_cost(candidate.order);
      // Leaves that will be dropped are still counted during refinement.
      const bool done = trial.refine(std::min(candidate.max_leaves, 1.3 * affordable), false);
      if (result.leaves_needed == 0) result.leaves_needed = trial.leaves_needed();
      if (!done && !best) {
        result.has_interfaces = trial.has_interfaces();
        break;
      }
      if (done && static_cast<double>(trial.mesh().leaves.size()) < affordable) {
        best_cost = static_cast<double>(trial.mesh().leaves.size()) * leaf_cost(candidate.order);
        max_leaves = candidate.max_leaves;
        best.emplace(std::move(trial));
        improved = true;
      }
    }
    // A lower order needs more leaves, unless their size is set by something other than smoothness.
    if (best ? !improved || !best->order_is_spare() : !result.has_interfaces) break;
  }
  if (!best) return result;
  if (best->refine(max_leaves, true)) result.mesh = best->mesh();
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
  const Assessor assessor(request.medium, request.wavenumber, request.demands, order,
                          request.family);
  const Index side = Index{1} << level;
  mesh.leaves.resize(side * side);
  parallel_for(side * side, [&](Index i) {
    const auto place = [&](Index k) { return static_cast<double>(k) / static_cast<double>(side); };
    const Box box = Box::around({place(i % side), place(i / side)}, level);
    const Assessment whole = discerning.assess(mesh.frame, box, true);
    bool rough = whole.cut;
    if (!rough && whole.misfit * std::pow(request.wavenumber * size, 2) > tolerance) {
      for (int k = 0; k < 4 && !rough; ++k) {
        rough =
            discerning.assess(mesh.frame, box.child(k), true).misfit * smooth_gain > whole.misfit;
      }
    }
    mesh.leaves[i] = {box, rough, whole.strength, assessor.assess(mesh.frame, box, false).spectrum};
  });
  return mesh;
}

}  // namespace lipscat::detail
