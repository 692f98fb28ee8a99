#include "engines/tree/refiner.hpp"

#include <algorithm>

#include "numerics/parallel.hpp"

namespace lipscat::detail::tree {
namespace {

/// Whatever the contrast's size, a leaf has this many points per local wavelength.
constexpr double points_per_wavelength = 4;
/// A box keeps this size relative to its coordinates, so that doubles tell its nodes apart.
constexpr double least_relative_size = 1e-12;

/// The error of leaving a box out. A box is small because something small and strong lies beside
/// it. The Green function between the two, the field on the box and the response to its own field
/// then each grow as the logarithm of their distance.
double loss_of(const Box& box, const Assessment& assessment) {
  constexpr double usual_level = 5;
  return assessment.scattering * std::pow(std::max(1.0, box.level / usual_level), 3);
}

}  // namespace

Refiner::Refiner(const MeshRequest& request, const Candidate& candidate, const Frame& frame,
                 MeshLimits limits)
    : assessor_(request.medium, request.wavenumber, request.expected, candidate.order,
                request.family),
      candidate_(candidate),
      frame_(frame),
      wavenumber_(std::abs(request.wavenumber) * frame.size),
      asked_(std::move(limits)),
      limits_(asked_),
      judges_far_field_(request.judges_far_field),
      contrast_noise_(request.contrast_noise) {
  boxes_[Box{}] = {assessor_.assess(frame_, Box{}, false), HUGE_VAL};
}

bool Refiner::refine(double max_leaves, bool scan) {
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

double Refiner::largest_index() const {
  double largest = 1;
  for (const auto& entry : boxes_) largest = std::max(largest, entry.second.assessment.index);
  return largest;
}

bool Refiner::has_interfaces() const {
  // Under this phase for each node along its side, a rough leaf is not just short of points.
  constexpr double resolved_phase = 0.25;
  constexpr double many = 0.1;
  const auto count = std::count_if(boxes_.begin(), boxes_.end(), [&](const auto& entry) {
    return rough(entry.first, entry.second) &&
           entry.second.assessment.phase < resolved_phase * order();
  });
  return static_cast<double>(count) > many * leaves_needed_ ||
         std::any_of(boxes_.begin(), boxes_.end(),
                     [](const auto& entry) { return entry.second.assessment.cut; });
}

bool Refiner::order_is_spare() const {
  constexpr double loose_budget = 1e-5;
  // Under this phase for each node along its side, a leaf has far more points than its waves need.
  constexpr double small_phase = 1.0 / 6;
  constexpr double many = 0.25;
  const auto count = std::count_if(boxes_.begin(), boxes_.end(), [&](const auto& entry) {
    return !negligible(entry.first, entry.second) &&
           entry.second.assessment.phase < small_phase * order();
  });
  return limits_.local > loose_budget || static_cast<double>(count) > many * leaves_needed_;
}

Mesh Refiner::mesh() const {
  std::multimap<double, Box> by_loss;
  for (const auto& [box, assessed] : boxes_) {
    by_loss.emplace(loss_of(box, assessed.assessment), box);
  }
  Mesh mesh{frame_, order(), {}};
  for (const auto& [loss, box] : by_loss) {
    const Assessed& assessed = boxes_.at(box);
    if (negligible(box, assessed) ||
        (!assessed.assessment.cut && mesh.dropped_error + loss <= limits_.dropped)) {
      mesh.dropped_error += loss;
      continue;
    }
    mesh.leaves.push_back({box, rough(box, assessed), assessed.assessment.strength,
                           assessed.assessment.spectrum, assessed.assessment.film});
    mesh.local_error = std::max(mesh.local_error, effect(box, assessed).local);
    mesh.radiated_error += effect(box, assessed).radiated / weakness_;
  }
  mesh.dropped_error /= weakness_;
  mesh.weakness = weakness_;
  mesh.contrast_noise = contrast_noise_;
  return mesh;
}

bool Refiner::rough(const Box& box, const Assessed& assessed) const {
  // Integrating q is worth its cost if it saves this part of the budget for each unit of interface.
  constexpr double worthwhile = 0.1;
  const Assessment& a = assessed.assessment;
  const double saved = a.sampled.radiated - a.integrated.radiated;
  return a.cut ||
         (a.misfit * smooth_gain > assessed.parent_misfit &&
          (a.sampled.local > limits_.local || saved > worthwhile * limits_.radiated * box.size()));
}

const Effect& Refiner::effect(const Box& box, const Assessed& assessed) const {
  return rough(box, assessed) ? assessed.assessment.integrated : assessed.assessment.sampled;
}

bool Refiner::negligible(const Box& box, const Assessed& assessed) const {
  return !assessed.assessment.cut &&
         loss_of(box, assessed.assessment) <= limits_.dropped * box.size() * box.size();
}

/// The far field is wanted relative to its own size, which for a weak scatterer is small.
void Refiner::rescale_budget() {
  // From this scattered field on, the far field's wider limit covers the difference.
  constexpr double strong = 1.0 / 3;
  if (!judges_far_field_) return;
  double scattering = 0;
  for (const auto& entry : boxes_) scattering += entry.second.assessment.scattering;
  weakness_ = std::clamp(scattering / strong, std::sqrt(std::numeric_limits<double>::min()), 1.0);
  limits_.radiated = asked_.radiated * weakness_;
  limits_.dropped = asked_.dropped * weakness_;
}

double Refiner::largest_phase() const { return 2 * pi * order() / points_per_wavelength; }

/// How many times too large the box is for its waves.
double Refiner::oversize(const Box& box, const Assessed& assessed) const {
  return std::max(wavenumber_ * box.size() / candidate_.max_kappa_l,
                  assessed.assessment.phase / largest_phase());
}

bool Refiner::divisible(const Box& box) const {
  const Point center = frame_.to_user(box.center());
  return box.level < max_level &&
         frame_.size * box.size() > least_relative_size * (std::abs(center.x) + std::abs(center.y));
}

std::vector<Box> Refiner::over_local_budget() const {
  std::vector<Box> boxes;
  for (const auto& [box, assessed] : boxes_) {
    if (negligible(box, assessed) || !divisible(box)) continue;
    bool marked = false;
    for (const auto& [point, size] : limits_.smaller_than) {
      marked = marked || (frame_.size * box.size() >= size &&
                          contains(box.rectangle(), frame_.from_user(point)));
    }
    if (marked || oversize(box, assessed) > 1 || effect(box, assessed).local > limits_.local) {
      boxes.push_back(box);
    }
  }
  return boxes;
}

/// The leaves that radiate most, as many as it takes to remove the excess.
std::vector<Box> Refiner::over_radiated_budget() const {
  // Splitting a leaf on an interface removes about this much of its error.
  constexpr double removed = 0.8;
  // Leaves this far below the worst wait for the next round, in which its children may be worse.
  constexpr double widest_ratio = 16;
  std::multimap<double, Box, std::greater<>> by_error;
  double excess = -limits_.radiated;
  for (const auto& [box, assessed] : boxes_) {
    if (negligible(box, assessed) || !divisible(box)) continue;
    excess += by_error.emplace(effect(box, assessed).radiated, box)->first;
  }
  std::vector<Box> boxes;
  for (const auto& [error, box] : by_error) {
    if (excess <= 0 || error < by_error.begin()->first / widest_ratio) break;
    boxes.push_back(box);
    excess -= removed * error;
  }
  return boxes;
}

/// The leaves that touch one that is finer by two levels or more. Beside an interface that goes
/// for empty ones too: they may hold a sliver that their own samples missed.
std::vector<Box> Refiner::unbalanced() const {
  std::vector<Box> boxes;
  for (const auto& [box, assessed] : boxes_) {
    if (negligible(box, assessed)) continue;
    const bool hidden = rough(box, assessed) && !assessed.assessment.cut;
    for (int corner = 0; corner < 4; ++corner) {
      const Point outside = box.from_local({2.0 * (corner % 2) - 1, corner < 2 ? -1.0 : 1.0});
      for (int level = box.level - 2; level > 0; --level) {
        const auto found = boxes_.find(Box::around(outside, level));
        if (found != boxes_.end() && (hidden || !negligible(found->first, found->second))) {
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
double Refiner::count_needed(const std::vector<Box>& boxes) const {
  double count = 0;
  for (const auto& [box, assessed] : boxes_) {
    if (negligible(box, assessed)) continue;
    // The largest q may be confined to a small part of the box, but κ is not, and half of the box
    // has the median index. Gauss nodes crowd the edges, so half of them may stand for a quarter.
    const double waves = wavenumber_ * box.size() / candidate_.max_kappa_l;
    const double dense = wavenumber_ * box.size() * assessed.assessment.index / largest_phase();
    count += std::max(1.0, assessed.assessment.filled * std::max(waves * waves, dense * dense / 4));
  }
  // Of a box that is this full, at least three children stay.
  constexpr double full = 0.9;
  for (const Box& box : boxes) count += boxes_.at(box).assessment.filled > full ? 2 : 0;
  return count;
}

/// Scans the boxes that have not been, and says whether there were any.
bool Refiner::scan_remaining() {
  std::vector<std::pair<const Box, Assessed>*> open;
  for (auto& entry : boxes_) {
    if (!std::exchange(entry.second.scanned, true)) open.push_back(&entry);
  }
  parallel_for(std::ssize(open), [&](Index i) {
    open[i]->second.assessment = assessor_.assess(frame_, open[i]->first, true);
  });
  return !open.empty();
}

void Refiner::split(const std::vector<Box>& boxes) {
  std::vector<Assessed> children(4 * boxes.size());
  const auto child = [&](Index i) { return boxes[i / 4].child(static_cast<int>(i % 4)); };
  parallel_for(std::ssize(children), [&](Index i) {
    const Assessed& parent = boxes_.at(boxes[i / 4]);
    children[i] = {assessor_.assess(frame_, child(i), parent.scanned), parent.assessment.misfit,
                   parent.scanned};
  });
  for (const Box& box : boxes) boxes_.erase(box);
  for (Index i = 0; i < std::ssize(children); ++i) boxes_[child(i)] = children[i];
}

}  // namespace lipscat::detail::tree
