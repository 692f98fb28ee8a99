#include "engines/boundary/images.hpp"

#include "engines/boundary/representation.hpp"

namespace lipscat::detail::boundary {
namespace {

bool repeats(const Domain& domain) {
  return domain.is_endless && domain.filling != Filling::nothing;
}

/// For each panel, the periods to its first far image on the left, or else on the right. That one
/// lies `nearest` or farther from the cell, and its own nodes integrate its field there.
Indices steps_to_far(const PanelMesh& mesh, int side, double nearest) {
  const Rectangle& box = mesh.interfaces().cell.value().box;
  const double period = mesh.interfaces().cell.value().period;
  // An image on the left lies this far from the cell, less one period.
  const auto depth = [&](double x) { return side == 0 ? box.upper.x - x : x - box.lower.x; };
  Indices steps(mesh.size(), 1);
  for (Index i = 0; i < mesh.size(); ++i) {
    if (!repeats(mesh.domain(i, left)) && !repeats(mesh.domain(i, right))) continue;
    const Rectangle zone = mesh.near_zone(i);
    double lack = -std::min(depth(zone.lower.x), depth(zone.upper.x));
    for (const Node& node : std::span(mesh.nodes()).subspan(i * mesh.order(), mesh.order())) {
      lack = std::max(lack, nearest - depth(node.place.high.x));
    }
    steps[i] += static_cast<int>(std::ceil(std::max(0.0, lack) / period));
  }
  return steps;
}

std::vector<double> shifts_to_far(const PanelMesh& mesh, int side, double nearest) {
  std::vector<double> shifts;
  for (const int step : steps_to_far(mesh, side, nearest)) {
    shifts.push_back((side == 0 ? -step : step) * mesh.interfaces().cell.value().period);
  }
  return shifts;
}

std::vector<Images::Near> near_images(const PanelMesh& mesh, double nearest) {
  std::vector<Images::Near> all;
  for (const int side : {0, 1}) {
    const Indices steps = steps_to_far(mesh, side, nearest);
    for (int panel = 0; panel < mesh.size(); ++panel) {
      for (int n = 1; n < steps[panel]; ++n) all.push_back({panel, side == 0 ? -n : n});
    }
  }
  return all;
}

/// The domains that close within the cell count nowhere on this mesh.
PanelMesh mesh_of(const PanelMesh& mesh, std::span<const Images::Near> images) {
  const auto own = std::make_shared<Interfaces>(mesh.interfaces());
  for (Domain& domain : own->domains) {
    if (!domain.is_endless) domain.networks.clear();
  }
  for (Indices& counted : own->domains_of_network) {
    std::erase_if(counted, [&](int domain) { return !own->domains[domain].is_endless; });
  }
  std::vector<Panel> panels;
  for (const auto [panel, step] : images) {
    for (Joint& joint : panels.emplace_back(mesh.panels()[panel]).joints) {
      joint.place = joint.place.moved({step * own->cell.value().period, 0});
    }
  }
  return {own, std::move(panels), mesh.order(), mesh.accuracy()};
}

}  // namespace

// An unknown of a near image costs about as much as a wave, in the solver and in the estimate.
LatticeReach cheapest_reach(const PanelMesh& mesh) {
  // In periods. Below this range no image is spared, and above it no wave.
  constexpr int least_power = -9;
  constexpr int most_power = 4;
  const Interfaces& interfaces = mesh.interfaces();
  const Rectangle& box = interfaces.cell.value().box;
  const double period = interfaces.cell.value().period;
  double height = extent(box, 1) / 2;
  for (const Node& node : mesh.nodes()) {
    height = std::max({height, node.place.high.y - box.lower.y, box.upper.y - node.place.high.y});
  }
  LatticeReach best = {};
  double least_cost = HUGE_VAL;
  for (int power = most_power; power >= least_power; --power) {
    LatticeReach reach = {period, std::ldexp(period, power), 2 * period, height};
    double cost = 0;
    for (const int side : {0, 1}) {
      for (const int step : steps_to_far(mesh, side, reach.nearest)) {
        cost += 2.0 * mesh.order() * (step - 1);
        reach.farthest = std::max(reach.farthest, (step + 1) * period);
      }
    }
    // There are at least this many waves, and a rule that is far too large need not be built.
    if (cost + height / reach.nearest >= least_cost) continue;
    for (const Domain& domain : interfaces.domains) {
      if (!repeats(domain) || domain.networks.empty()) continue;
      const LatticeRule rule(domain.wavenumber(), reach, mesh.accuracy());
      cost += 2 * static_cast<double>(rule.waves().size());
    }
    if (cost < least_cost) std::tie(best, least_cost) = std::pair(reach, cost);
  }
  return best;
}

Images::Images(const PanelMesh& mesh, const LatticeReach& reach, double accuracy, int spare_digits)
    : mesh_(mesh),
      far_shifts_{shifts_to_far(mesh, 0, reach.nearest), shifts_to_far(mesh, 1, reach.nearest)},
      near_(near_images(mesh, reach.nearest)),
      near_mesh_(mesh_of(mesh, near_)),
      rules_(mesh.interfaces().domains.size()) {
  for (int d = 0; d < std::ssize(rules_); ++d) {
    const Domain& domain = mesh.interfaces().domains[d];
    if (!repeats(domain)) continue;
    rules_[d] = std::make_unique<LatticeRule>(domain.wavenumber(), reach, accuracy, spare_digits);
    if (rules_[d]->waves().empty() || domain.networks.empty()) continue;
    for (const int side : {0, 1}) fans_.push_back(fan_of(d, side));
  }
}

// Both kinds of wave are measured from the cell's side, so that neither grows along x.
Images::Fan Images::fan_of(int domain, int side) const {
  const Rectangle& box = mesh_.interfaces().cell.value().box;
  const Point origin = {side == 0 ? box.lower.x : box.upper.x, center(box).y};
  const double sign = side == 0 ? 1 : -1;
  const auto terms = [&](double direction) {
    std::vector<ComplexWave> waves;
    for (const auto [gamma, xi] : rules_[domain]->waves()) {
      waves.push_back({direction * sign * gamma, direction * xi});
    }
    return plane_wave_terms(domain, std::move(waves), origin);
  };
  WaveTerms leaving = terms(-1);
  leaving.shifts = far_shifts_[side];
  return {rules_[domain].get(), sign, std::move(leaving), terms(1)};
}

Matrix Images::near_unknowns(const Matrix& unknowns, std::span<const double> alphas) const {
  const Index rows = Index{2} * mesh_.order();
  const double period = mesh_.interfaces().cell.value().period;
  Matrix all(rows * std::ssize(near_), unknowns.cols());
  for (Index j = 0; j < all.cols(); ++j) {
    for (Index k = 0; k < std::ssize(near_); ++k) {
      all.col(j).segment(k * rows, rows) = std::polar(1.0, alphas[j] * near_[k].step * period) *
                                           unknowns.col(j).segment(near_[k].panel * rows, rows);
    }
  }
  return all;
}

Matrix Images::amplitudes_of(const Fan& fan, const Matrix& unknowns,
                             std::span<const double> alphas) const {
  const Index rows = Index{2} * mesh_.order();
  Matrix phased = unknowns;
  for (Index j = 0; j < phased.cols(); ++j) {
    for (Index i = 0; i < mesh_.size(); ++i) {
      phased.col(j).segment(i * rows, rows) *= std::polar(1.0, alphas[j] * fan.leaving.shifts[i]);
    }
  }
  Matrix amplitudes = fan.leaving.read(mesh_, phased);
  for (Index j = 0; j < phased.cols(); ++j) {
    amplitudes.col(j).array() *= fan.rule->weights(fan.sign * alphas[j]).array();
  }
  return amplitudes;
}

Matrix Images::traces(const Matrix& unknowns, std::span<const double> alphas) const {
  Matrix sum = represented_on(near_mesh_, near_unknowns(unknowns, alphas), mesh_);
  for (const Fan& fan : fans_) {
    fan.arriving.add_traces(mesh_, amplitudes_of(fan, unknowns, alphas), sum);
  }
  return sum;
}

std::vector<Matrix> Images::field(const Matrix& unknowns, std::span<const double> alphas,
                                  std::span<const Point> points, bool gradient,
                                  double accuracy) const {
  std::vector<Matrix> sums =
      represented_field_to(accuracy, near_mesh_, near_unknowns(unknowns, alphas), points, gradient);
  for (const Fan& fan : fans_) {
    fan.arriving.add_field(points, amplitudes_of(fan, unknowns, alphas), sums);
  }
  return sums;
}

}  // namespace lipscat::detail::boundary
