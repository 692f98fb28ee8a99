#include "engines/boundary/panels.hpp"

#include "numerics/invariant.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// a + b, and what rounding took from it.
std::pair<double, double> exact_sum(double a, double b) {
  const double sum = a + b;
  const double part = sum - a;
  return {sum, (a - (sum - part)) + (b - part)};
}

/// The nodes of a panel's two halves, in the panel's own coordinate.
std::vector<double> nodes_of_halves(const Quadrature& rule) {
  std::vector<double> places;
  for (const double middle : {-0.25, 0.25}) {
    for (const double node : rule.nodes) places.push_back(middle + node / 2);
  }
  return places;
}

}  // namespace

FinePoint FinePoint::moved(Point step) const {
  const auto along = [](double upper, double lower, double change) {
    const auto [sum, lost] = exact_sum(upper, change);
    return exact_sum(sum, lost + lower);
  };
  const auto [x, x_rest] = along(high.x, low.x, step.x);
  const auto [y, y_rest] = along(high.y, low.y, step.y);
  return {{x, y}, {x_rest, y_rest}};
}

Foot foot_at(const Panel& panel, int end, double fraction) {
  const Stretch& stretch = panel.stretch;
  const auto from = [&](int start, double share) {
    const double step = share * (stretch.ends[1 - start] - stretch.ends[start]);
    return Foot{start, panel.scale() * stretch.rise(stretch.ends[start], step)};
  };
  const Foot foot = from(end, fraction);
  return std::abs(foot.step) > panel.span / 2 ? from(1 - end, 1 - fraction) : foot;
}

double tau_step(const Panel& panel, Foot foot) {
  const int power = panel.stretch.power;
  const double tau = panel.stretch.ends[foot.end];
  const double rise = foot.step / panel.scale();
  if (power == 1) return rise;
  if (tau == 0) return std::pow(rise, 1.0 / power);
  return tau * std::expm1(std::log1p(std::max(-1.0, rise / std::pow(tau, power))) / power);
}

std::pair<Foot, Point> nearest_foot(const Arc& arc, const Panel& panel, const FinePoint& target) {
  // Each step gains digits in proportion to those that it has, or to the smallness of the distance.
  constexpr int most_steps = 30;
  constexpr double close_enough = 1e-3;  // of the distance
  const std::array<Point, 2> ways = {target.from(panel.joints[0].place),
                                     target.from(panel.joints[1].place)};
  Foot foot = {dot(ways[0], ways[0]) <= dot(ways[1], ways[1]) ? 0 : 1, 0};
  const double start = panel.joints[foot.end].parameter;
  const double low = foot.end == 0 ? 0 : -panel.span;
  Point way = ways[foot.end];
  // From a place where the curve is slow, a step may overshoot. These have been too short and too
  // long.
  std::array<double, 2> tried = {-HUGE_VAL, HUGE_VAL};
  for (int step = 0; step < most_steps; ++step) {
    const Point tangent = arc.tangent(start + foot.step);
    const double squared_speed = dot(tangent, tangent);
    const double change =
        dot(way, tangent) /
        std::max(squared_speed / 2, squared_speed - dot(way, arc.derivative(start + foot.step, 2)));
    tried[change > 0 ? 0 : 1] = foot.step;
    double next = std::clamp(foot.step + change, low, low + panel.span);
    if (std::abs(next - foot.step) > (tried[1] - tried[0]) * 0.9) next = (tried[0] + tried[1]) / 2;
    if (std::pow(next - foot.step, 2) * squared_speed <=
        close_enough * close_enough * dot(way, way)) {
      break;
    }
    // Going on from the last point keeps the way accurate relative to its own length.
    way = way - arc.chord(start + foot.step, next - foot.step);
    foot.step = next;
  }
  return {foot, way};
}

std::array<Panel, 2> split(const Arc& arc, const Panel& panel, Foot foot) {
  const Joint& base = panel.joints[foot.end];
  const Joint joint = {base.place.moved(arc.chord(base.parameter, foot.step)),
                       base.parameter + foot.step};
  const double near = std::abs(foot.step);
  std::array pieces = {panel, panel};
  for (const int k : {0, 1}) {
    pieces[k].joints[1 - k] = joint;
    pieces[k].span = k == foot.end ? near : panel.span - near;
    if (panel.is_stretched()) {
      pieces[k].stretch.ends[1 - k] = panel.stretch.ends[foot.end] + tau_step(panel, foot);
    }
  }
  return pieces;
}

double arc_length(const Arc& arc, const Panel& panel) {
  const auto speed = [&](double fraction) {
    return length(arc.tangent(panel.joints[0].parameter + fraction * panel.span));
  };
  return panel.span * (speed(0) + 4 * speed(0.5) + speed(1)) / 6;
}

PanelMesh::PanelMesh(std::shared_ptr<const Interfaces> interfaces, std::vector<Panel> panels,
                     int order, double accuracy)
    : interfaces_(std::move(interfaces)),
      panels_(std::move(panels)),
      rule_(gauss_rule(order)),
      accuracy_(accuracy),
      nodes_(panels_.size() * order),
      lengths_(panels_.size()),
      reaches_(panels_.size()) {
  // On the Bernstein ellipse ρ, Gauss's rule has the error ρ^(-2p) if the density is constant and
  // ρ^(-p) if it is as rough as can be. A resolved one lies between.
  const double rho = std::pow(accuracy, -1 / (1.6 * order));
  // The nodes resolve a kernel up to this phase across the panel, for each of them.
  constexpr double resolved_phase = 1.5;
  constexpr Index panel_grain = 100;
  for (const Edge& own : interfaces_->edges) {
    slopes_.push_back({interfaces_->slope_on(own, left), interfaces_->slope_on(own, right)});
  }
  parallel_runs(size(), panel_grain, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      const Panel& panel = panels_[i];
      const Arc& arc = edge(i).arc;
      for (int k = 0; k < order; ++k) {
        const Foot foot = foot_at(panel, 0, rule_.nodes[k] + 0.5);
        const Joint& base = panel.joints[foot.end];
        const Point tangent = arc.tangent(base.parameter + foot.step);
        const double speed = length(tangent);
        nodes_[i * order + k] = {
            base.place.moved(arc.chord(base.parameter, foot.step)),
            {tangent.y / speed, -tangent.x / speed},
            speed * panel.rate(panel.stretch.at(rule_.nodes[k] + 0.5)) * rule_.weights[k]};
        lengths_[i] += nodes_[i * order + k].weight;
      }
      // The ellipse in τ reaches farthest beyond the panel's outer end.
      const double outer = panel.stretch.ends[1 - panel.stretch.inner_end()];
      const double beyond = std::abs(panel.stretch.width()) * ((rho + 1 / rho) / 2 - 1) / 2;
      reaches_[i] = lengths_[i] * (1 + 2 * std::abs(panel.scale()) *
                                           panel.stretch.rise(outer, beyond) / panel.span);
      // A conductor's kernel is not resolved, and must have died out.
      for (const Side side : {left, right}) {
        const Complex wavenumber = domain(i, side).wavenumber();
        if (std::abs(wavenumber) * lengths_[i] < resolved_phase * order / 2 ||
            !is_damped(wavenumber)) {
          continue;
        }
        reaches_[i] =
            std::max(reaches_[i], lengths_[i] - 2 * std::log(accuracy) / wavenumber.imag());
      }
    }
  });
}

Rectangle PanelMesh::near_zone(Index panel) const {
  // Far enough above rounding that boxes and proxies can be placed around it.
  constexpr double least_size = 1e-13;
  const auto& [start, end] = panels_[panel].joints;
  const Point half = 0.5 * end.place.from(start.place);
  const double major = reaches_[panel] / 2;
  const Point extents = {std::sqrt(major * major - half.y * half.y),
                         std::sqrt(major * major - half.x * half.x)};
  const Point middle = start.place.high + half;
  return inflated({middle - extents, middle + extents}, least_size);
}

bool PanelMesh::dies_before(int domain, Index panel, const Rectangle& window) const {
  // In e-folds. It covers the kernel's factors of the wavenumber, and the sum over many panels.
  constexpr double spare_decay = 7;
  // The background's own field may be that faint everywhere.
  const Complex wavenumber = interfaces_->domains[domain].wavenumber();
  if (!is_damped(wavenumber) || interfaces_->domains[0].wavenumber().imag() != 0) return false;
  const auto& [start, end] = panels_[panel].joints;
  const double way =
      (distance(start.place.high, window) + distance(end.place.high, window) - lengths_[panel]) / 2;
  return wavenumber.imag() * way > spare_decay - std::log(accuracy_);
}

PanelMesh PanelMesh::halved(double accuracy) const {
  std::vector<Panel> halves;
  for (Index i = 0; i < size(); ++i) {
    for (const Panel& half : split(edge(i).arc, panels_[i], foot_at(panels_[i], 0, 0.5))) {
      halves.push_back(half);
    }
  }
  return {interfaces_, std::move(halves), order(), accuracy};
}

Matrix PanelMesh::with_stretch(Matrix unknowns, std::span<const double> places,
                               int exponent) const {
  const Index count = std::ssize(places);
  invariant(unknowns.rows() == 2 * count * size(), "there are unknowns for each node");
  for (Index i = 0; i < size(); ++i) {
    const Stretch& stretch = panels_[i].stretch;
    for (Index k = 0; k < count && stretch.chi_is_singular; ++k) {
      const double factor = stretch.factor(stretch.at(places[k] + 0.5));
      unknowns.row(2 * (i * count + k) + 1) *= exponent > 0 ? factor : 1 / factor;
    }
  }
  return unknowns;
}

Matrix PanelMesh::to_halves(const Matrix& unknowns) const {
  const std::vector<double> finer = nodes_of_halves(rule_);
  return with_stretch(
      on_each_panel(interpolation(rule_.nodes, finer), with_stretch(unknowns, rule_.nodes, 1)),
      finer, -1);
}

Matrix PanelMesh::from_halves(const Matrix& unknowns) const {
  RealMatrix projection = interpolation(rule_.nodes, nodes_of_halves(rule_)).transpose();
  for (Index j = 0; j < projection.cols(); ++j) {
    for (Index i = 0; i < projection.rows(); ++i) {
      projection(i, j) *= rule_.weights[j % order()] / (2 * rule_.weights[i]);
    }
  }
  return with_stretch(on_each_panel(projection, with_stretch(unknowns, nodes_of_halves(rule_), 1)),
                      rule_.nodes, -1);
}

std::vector<Border> borders(const PanelMesh& mesh) {
  std::vector<Border> all(mesh.interfaces().domains.size());
  for (int i = 0; i < mesh.size(); ++i) {
    for (const Side side : {left, right}) all[mesh.edge(i).sides[side]].emplace_back(i, side);
  }
  return all;
}

Matrix on_each_panel(const RealMatrix& matrix, const Matrix& unknowns) {
  RealMatrix both = RealMatrix::Zero(2 * matrix.rows(), 2 * matrix.cols());
  for (const int k : {0, 1}) {
    both(Eigen::seqN(k, matrix.rows(), 2), Eigen::seqN(k, matrix.cols(), 2)) = matrix;
  }
  const Index panels = unknowns.rows() / both.cols();
  Matrix result = product(both, reshaped(unknowns, both.cols(), panels * unknowns.cols()));
  result.resize(panels * both.rows(), unknowns.cols());
  return result;
}

}  // namespace lipscat::detail::boundary
