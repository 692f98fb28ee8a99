#include "engines/boundary/close_quadrature.hpp"

#include "engines/boundary/log_rules.hpp"

namespace lipscat::detail::boundary {
namespace {

/// Each interval ends this many times as far from the singularity as it starts. The singularity
/// then lies on the Bernstein ellipse ρ = 3, so that each Gauss point gains about a digit.
constexpr double growth = 4;
constexpr double points_per_digit = 1;

/// Further points for each radian of the kernel's waves, and for each degree of the density on an
/// interval that is the whole panel.
constexpr double points_per_phase = 0.35;
constexpr double points_per_degree = 0.3;
constexpr double longest_phase = 30;

/// The logarithmic rule covers at most this much phase, and this part of the panel.
constexpr double singular_phase = 3;
constexpr double singular_fraction = 0.25;

/// Sets the geometry of the pairs, and multiplies their weights by the curve's speed. The chords
/// start at the point from which `way` leads to the target.
LIPSCAT_VECTORISED void place_sources(Point way, const ArcLanes& sources, Pairs& pairs) {
#pragma omp simd
  for (int i = 0; i < lanes; ++i) {
    pairs.dx[i] = way.x - sources.chord_x[i];
    pairs.dy[i] = way.y - sources.chord_y[i];
    const double x = sources.tangent_x[i];
    const double y = sources.tangent_y[i];
    const double speed = std::sqrt(x * x + y * y);
    pairs.normal_x[i] = y / speed;
    pairs.normal_y[i] = -x / speed;
    pairs.weight[i] *= speed;
  }
}

/// A target exactly on a curve is moved off it by far less than rounding has moved it already.
/// Both panels at a joint move it alike, so that their singular terms still cancel.
Point off_the_curve(Point way, Foot foot, Point tangent, double panel_length) {
  constexpr Point nudge = {0.54e-24, 0.84e-24};
  if (foot.step == 0) return length(way) == 0 ? nudge : way;
  const Point normal = 1 / length(tangent) * Point{tangent.y, -tangent.x};
  const double least = 1e-17 * std::min(panel_length, std::abs(foot.step) * length(tangent));
  const double height = dot(way, normal);
  return std::abs(height) > length(way) / 2 && std::abs(height) > least
             ? way
             : std::copysign(std::max(std::abs(height), least), height) * normal;
}

}  // namespace

CloseQuadrature::CloseQuadrature(const PanelMesh& mesh)
    : mesh_(mesh),
      digits_(-std::log10(mesh.accuracy())),
      projection_(legendre_projection(mesh.rule(), mesh.order())) {
  const double most = points_per_digit * digits_ + points_per_phase * longest_phase +
                      points_per_degree * (mesh.order() + 3 * Stretch::most_power) + 2;
  for (int count = 0; count <= most; ++count) gauss_.push_back(gauss_rule(count));
}

CloseQuadrature::Focus CloseQuadrature::focus_for(Index panel, const CloseTarget& target) const {
  const Panel& source = mesh_.panels()[panel];
  if (target.own_node >= 0) {
    return {foot_at(source, 0, mesh_.rule().nodes[target.own_node] + 0.5), {}, 0};
  }
  const Arc& arc = mesh_.edge(panel).arc;
  const auto [foot, way] = nearest_foot(arc, source, target.node.place);
  const Point tangent = arc.tangent(source.joints[foot.end].parameter + foot.step);
  const Point offset = off_the_curve(way, foot, tangent, mesh_.length_of(panel));
  const Stretch& stretch = source.stretch;
  const double tau = stretch.ends[foot.end] + tau_step(source, foot);
  // The target in the plane of τᵠ, from the foot. Within this part of τᵠ, the stretch is even.
  constexpr double even = 0.3;
  const Complex place = Complex(dot(offset, tangent), cross(offset, tangent)) /
                        (dot(tangent, tangent) * source.scale());
  const double power = stretch.factor(tau) * tau;
  if (!source.is_stretched() || std::abs(place) < even * power) {
    return {foot, offset, length(offset) / (length(tangent) * source.rate(tau))};
  }
  const Complex root = std::pow(power + place, 1.0 / stretch.power);
  const int inner = stretch.inner_end();
  const double nearest = std::clamp(root.real(), stretch.ends[inner], stretch.ends[1 - inner]);
  const double width = std::abs(stretch.width());
  const Foot moved = foot_at(source, inner, (nearest - stretch.ends[inner]) / width);
  const Joint& joint = source.joints[moved.end];
  const Point from_joint =
      foot.step == 0 && foot.end == moved.end ? offset : target.node.place.from(joint.place);
  return {moved, from_joint - arc.chord(joint.parameter, moved.step),
          std::abs(root - nearest) / width};
}

/// Covers the fractions of the panel from 0 to `reach`, which may be negative.
void CloseQuadrature::add_side(Index panel, const Focus& focus, double reach, Rule& rule) const {
  const Panel& source = mesh_.panels()[panel];
  const Stretch& stretch = source.stretch;
  const double sign = reach < 0 ? -1 : 1;
  const double longest =
      mesh_.length_of(panel) * source.rate(stretch.ends[1 - stretch.inner_end()]) / source.span;
  // The largest phase across the panel, of a kernel that has not died out by there.
  const auto wavenumber_at = [&](double step) {
    const double away = std::max(length(focus.way), source.is_stretched() ? 0 : step * longest / 2);
    double largest = 0;
    for (const Side side : {left, right}) {
      const Complex wavenumber = mesh_.domain(panel, side).wavenumber();
      if (wavenumber.imag() * away < digits_ * std::numbers::ln10) {
        largest = std::max(largest, std::abs(wavenumber.real()) + std::abs(wavenumber.imag()));
      }
    }
    return largest * longest;
  };
  double from = 0;
  if (focus.distance == 0) {
    const auto enough = [&](const tables::LogRule& each) { return each.points >= digits_ + 3; };
    const tables::LogRule& singular =
        *std::find_if(tables::log_rules.begin(), tables::log_rules.end() - 1, enough);
    from = std::min({std::abs(reach), singular_fraction, singular_phase / wavenumber_at(0)});
    if (source.is_stretched()) {
      // The other roots of τᵠ lie about τ away.
      const double tau = stretch.ends[focus.foot.end] + tau_step(source, focus.foot);
      from = std::min(from, singular_fraction * tau / std::abs(stretch.width()));
    }
    for (int k = 0; k < singular.points; ++k) {
      rule.steps.push_back(sign * from * singular.nodes[k]);
      rule.weights.push_back(from * singular.weights[k]);
    }
  }
  while (from < std::abs(reach)) {
    const double wavenumber = wavenumber_at(from);
    const double clearance = std::max(from, focus.distance / 2);
    const double to = std::min(
        {std::abs(reach), from + (growth - 1) * clearance, from + longest_phase / wavenumber});
    const double width = to - from;
    // A last interval that is short beside its distance from the singularity needs fewer points.
    const double z = 1 + 2 * clearance / width;
    const double ease = std::log(3.0) / std::log(z + std::sqrt(z * z - 1));
    const double count =
        ease * points_per_digit * digits_ + points_per_phase * wavenumber * width +
        points_per_degree * (mesh_.order() + 3 * (stretch.power - 1)) * std::sqrt(width);
    const Quadrature& gauss = gauss_[static_cast<int>(count) + 1];
    for (std::size_t k = 0; k < gauss.nodes.size(); ++k) {
      rule.steps.push_back(sign * (from + width * (gauss.nodes[k] + 0.5)));
      rule.weights.push_back(width * gauss.weights[k]);
    }
    from = to;
  }
}

Matrix CloseQuadrature::block(Index panel, std::span<const CloseTarget> targets,
                              Quantity quantity) const {
  const Panel& source = mesh_.panels()[panel];
  const Arc& arc = mesh_.edge(panel).arc;
  const Stretch& stretch = source.stretch;
  const double scale = source.scale();
  const PanelKernel kernel(mesh_, panel);
  const Index rows = rows_for(quantity);
  const Index order = mesh_.order();
  // A column for each target, row, density and part, and a row for each Legendre polynomial.
  RealMatrix moments(order, 4 * rows * std::ssize(targets));
  Rule rule;
  ArcLanes sources;
  Pairs pairs;
  KernelValues values;
  RealMatrix samples;
  for (Index t = 0; t < std::ssize(targets); ++t) {
    const CloseTarget& target = targets[t];
    const Focus focus = focus_for(panel, target);
    const Foot foot = focus.foot;
    const double parameter = source.joints[foot.end].parameter + foot.step;
    const double from_joint = tau_step(source, foot) / stretch.width();
    const double tau = stretch.ends[foot.end] + from_joint * stretch.width();
    rule.steps.clear();
    rule.weights.clear();
    add_side(panel, focus, -from_joint, rule);
    add_side(panel, focus, (foot.end == 0 ? 1 : -1) - from_joint, rule);

    const Index count = std::ssize(rule.steps);
    if (samples.rows() < count + lanes) samples.resize(2 * count + lanes, 4 * rows);
    pairs.target_x.fill(target.node.normal.x);
    pairs.target_y.fill(target.node.normal.y);
    for (const Side side : {left, right}) {
      pairs.signs[side].fill(target.counts[side] ? sign_of(side) : 0);
    }
    for (Index first = 0; first < count; first += lanes) {
      Lanes steps;
      Lanes factors;
      for (Index i = 0; i < lanes; ++i) {
        const double step = stretch.width() * rule.steps[std::min(first + i, count - 1)];
        steps[i] = scale * stretch.rise(tau, step);
        factors[i] = stretch.factor(tau + step);
        pairs.weight[i] =
            scale * stretch.power * stretch.width() * rule.weights[std::min(first + i, count - 1)];
      }
      arc.chords(parameter, steps, sources);
      place_sources(focus.way, sources, pairs);
      kernel.evaluate(pairs, quantity, values);
      for (Index k = 0; k < 4 * rows; ++k) {
        Lanes& own = values[k / 4][k / 2 % 2][k % 2];
        // The rule's weights lack τᵠ⁻¹, which only the polynomial of a singular χ holds.
        const bool lacks = k / 2 % 2 == 0 ? source.is_stretched()
                                          : source.is_stretched() && !stretch.chi_is_singular;
        for (Index i = 0; i < lanes && lacks; ++i) own[i] *= factors[i];
        std::copy_n(own.begin(), lanes, &samples(first, k));
      }
    }
    for (double& step : rule.steps) step += from_joint + foot.end - 0.5;
    multiply(moments.middleCols(4 * rows * t, 4 * rows), legendre_values(rule.steps, mesh_.order()),
             samples.topRows(count), 0, 1, Transposed::left);
  }

  RealMatrix at_nodes(order, moments.cols());
  multiply(at_nodes, projection_, moments, 0, 1, Transposed::left);
  Matrix result(rows * std::ssize(targets), 2 * order);
  for (Index j = 0; j < result.cols(); ++j) {
    const double factor =
        j % 2 == 0 ? 1 : stretch.chi_factor(stretch.at(mesh_.rule().nodes[j / 2] + 0.5));
    for (Index i = 0; i < result.rows(); ++i) {
      const Index column = 4 * i + 2 * (j % 2);
      result(i, j) = factor * Complex(at_nodes(j / 2, column), at_nodes(j / 2, column + 1));
    }
  }
  return result;
}

}  // namespace lipscat::detail::boundary
