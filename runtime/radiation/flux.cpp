// Each line is cut where it meets an outline, and its panels are then halved until their sum
// settles.
#include "radiation/flux.hpp"

#include "medium/copies.hpp"
#include "medium/materials.hpp"
#include "medium/meetings.hpp"
#include "medium/shapes.hpp"
#include "medium/stack.hpp"
#include "numerics/budget.hpp"
#include "numerics/legendre.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail {
namespace {

constexpr int flux_order = 16;

struct FluxPanel {
  int line;
  Segment way;
  RealVector sum = {};  ///< for each field
};

/// The fractions of the line at which it meets an outline, with 0 and 1.
std::vector<double> outline_cuts(const Medium& medium, Segment line) {
  constexpr double snap = 1e-13;  // of the line's length
  const Point way = line.to - line.from;
  const Rectangle around = inflated(hull({line.from, line.from}, {line.to, line.to}), length(way));
  std::vector<double> cuts = {0, 1};
  for (const auto& [part, region, shift] : regions_within(medium, around)) {
    for (const Arc& arc : arcs_of(region)) {
      for (const Point point :
           meeting_points(Arc::segment(line.from, line.to), arc, snap * length(way))) {
        cuts.push_back(std::clamp(dot(point - line.from, way) / dot(way, way), 0.0, 1.0));
      }
    }
  }
  std::sort(cuts.begin(), cuts.end());
  cuts.erase(std::unique(cuts.begin(), cuts.end(), [](double a, double b) { return b - a < snap; }),
             cuts.end());
  return cuts;
}

class FluxSums {
 public:
  FluxSums(const FluxInput& input, Index lines)
      : values(RealMatrix::Zero(lines, input.fields)),
        errors(values),
        input_(input),
        rule_(gauss_rule(flux_order)) {}

  /// Sets the panels' sums, and returns the bounds on what the fields' errors do to them.
  RealMatrix integrate(std::vector<FluxPanel>& panels) const {
    // On an interface, a and the gradient must be taken on one side. This is far above rounding.
    constexpr double aside = 1e-13;
    std::vector<Point> points;
    for (const auto& [line, way, sum] : panels) {
      const Point along = way.to - way.from;
      const double step = aside * (length(way.from) + length(way.to)) / length(along);
      for (const double node : rule_.nodes) {
        points.push_back(way.from + (node + 0.5) * along + step * Point{along.y, -along.x});
      }
    }
    const Sampled field = input_.total(points);
    const std::vector<double> field_errors = input_.errors(points);
    const std::vector<Complex> contrasts = input_.medium.contrast(points);
    RealMatrix bounds = RealMatrix::Zero(std::ssize(panels), values.cols());
    for (Index n = 0; n < std::ssize(points); ++n) {
      FluxPanel& panel = panels[n / flux_order];
      if (n % flux_order == 0) panel.sum = RealVector::Zero(values.cols());
      const Point along = panel.way.to - panel.way.from;
      const Complex weight = rule_.weights[n % flux_order] * a_at(input_.medium, points[n]) *
                             power_factor(input_.medium, input_.wavenumber);
      // The gradient's error is the field's times its wavenumber, and the slack covers a faster
      // one.
      const double steepness =
          std::max(budget::derived_slack, std::sqrt(std::abs(1.0 + contrasts[n]))) *
          std::abs(input_.wavenumber) * length(along);
      for (Index j = 0; j < values.cols(); ++j) {
        const Complex slope = along.y * field[1](n, j) - along.x * field[2](n, j);
        panel.sum[j] += (weight * std::conj(field[0](n, j)) * slope).imag();
        bounds(n / flux_order, j) += std::abs(weight) * field_errors[j] *
                                     (std::abs(slope) + steepness * std::abs(field[0](n, j)));
      }
    }
    return bounds;
  }

  /// Adds the panels that halving hardly changes, and returns the halves of the others.
  std::vector<FluxPanel> settle(const std::vector<FluxPanel>& panels, const RealMatrix& allowed,
                                bool is_last) {
    std::vector<FluxPanel> halves;
    for (const auto& [line, way, sum] : panels) {
      const Point middle = 0.5 * (way.from + way.to);
      halves.insert(halves.end(), {{line, {way.from, middle}}, {line, {middle, way.to}}});
    }
    const RealMatrix bounds = integrate(halves);
    std::vector<FluxPanel> open;
    for (Index k = 0; k < std::ssize(panels); ++k) {
      const int line = panels[k].line;
      const RealVector sum = halves[2 * k].sum + halves[2 * k + 1].sum;
      const RealVector change = (sum - panels[k].sum).cwiseAbs();
      const RealVector noise = (bounds.row(2 * k) + bounds.row(2 * k + 1)).transpose();
      if (!is_last &&
          (change.array() > noise.array() + allowed.row(line).transpose().array()).any()) {
        open.insert(open.end(), {halves[2 * k], halves[2 * k + 1]});
        continue;
      }
      values.row(line) += sum.transpose();
      errors.row(line) += (noise + change).transpose();
    }
    return open;
  }

  RealMatrix values;
  RealMatrix errors;

 private:
  const FluxInput& input_;
  Quadrature rule_;
};

}  // namespace

std::vector<Flux> flux_through(std::span<const Segment> lines, const FluxInput& input) {
  constexpr double first_phase = 8;
  constexpr double most_panels = 1e5;
  // Toward a corner, each halving may leave this share of what the fields' own errors cause.
  constexpr double share = 0.02;
  constexpr int most_halvings = 40;
  std::vector<FluxPanel> panels;
  for (int i = 0; i < std::ssize(lines); ++i) {
    const auto [from, to] = lines[i];
    const double phase = length(to - from) * std::abs(input.wavenumber);
    require(phase > 0 && phase < first_phase * most_panels, "the line from ", from, " to ", to,
            " has the length ", length(to - from), "; it must be positive and below ",
            first_phase * most_panels / std::abs(input.wavenumber));
    const std::vector<double> cuts = outline_cuts(input.medium, lines[i]);
    for (std::size_t c = 1; c < cuts.size(); ++c) {
      const double count = std::ceil((cuts[c] - cuts[c - 1]) * phase / first_phase);
      const auto at = [&, start = from, end = to](double k) {
        return start + std::lerp(cuts[c - 1], cuts[c], k / count) * (end - start);
      };
      for (int k = 0; k < count; ++k) panels.push_back({i, {at(k), at(k + 1)}});
    }
  }
  FluxSums sums(input, std::ssize(lines));
  const RealMatrix bounds = sums.integrate(panels);
  RealMatrix allowed = sums.values;
  for (Index k = 0; k < std::ssize(panels); ++k) {
    allowed.row(panels[k].line) += share * bounds.row(k);
  }
  for (int round = 1; !panels.empty(); ++round) {
    panels =
        sums.settle(panels, allowed,
                    round == most_halvings || static_cast<double>(panels.size()) > most_panels);
  }
  std::vector<Flux> result(sums.values.size());
  for (Index k = 0; k < sums.values.size(); ++k) result[k] = {sums.values(k), sums.errors(k)};
  return result;
}

}  // namespace lipscat::detail
