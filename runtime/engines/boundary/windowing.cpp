#include "engines/boundary/windowing.hpp"

#include "engines/boundary/representation.hpp"
#include "engines/boundary/system.hpp"
#include "medium/bare_field.hpp"
#include "numerics/budget.hpp"
#include "numerics/green.hpp"

namespace lipscat::detail::boundary {
namespace {

/// In wavelengths.
constexpr double longest_window = 300;

/// The move over which the phase turns by a radian, as a share of the window's length.
double drift_share(const Problem& problem, const Interfaces& interfaces) {
  // A leaky wave may be slower than all that are known. A window that absorbs nine tenths of it
  // spans more than twenty radians of its beat.
  constexpr double least_move = 0.05;
  // What comes back from deep in a tall stack meets the window almost head on. That halves the
  // beat, and the rest is for the spread seen on random stacks of up to 200 layers.
  constexpr double slowing_by_depth = 3;
  return (interfaces.far_layers.empty() ? 1 : slowing_by_depth) *
         std::max(least_move, 1 / (slowest_beat(problem) * interfaces.window.value().length *
                                   interfaces.frame.size));
}

/// Points along the zone's edge, where the window's error is largest.
std::vector<Point> zone_probes(const Rectangle& zone) {
  constexpr int per_side = 12;
  std::vector<Point> points;
  for (int k = 0; k <= per_side; ++k) {
    const Point along = {std::lerp(zone.lower.x, zone.upper.x, 1.0 * k / per_side),
                         std::lerp(zone.lower.y, zone.upper.y, 1.0 * k / per_side)};
    points.insert(points.end(), {{along.x, zone.lower.y},
                                 {along.x, zone.upper.y},
                                 {zone.lower.x, along.y},
                                 {zone.upper.x, along.y}});
  }
  return points;
}

}  // namespace

EdgeWindow first_window(const Problem& problem, const Enclosure& enclosure) {
  const Exterior& exterior = *problem.exterior;
  // These are fitted to examples/layers and examples/guides, which then need no second attempt. The
  // taper alone would need a length of 2β over the beat. But the equation's own waves change along
  // the window, and faster in a guide, and faster still beside a wall or a metal.
  constexpr double spare_sharpness = 2.5;
  constexpr double plasmon_turn = 1.5;
  constexpr std::array lengthening = {1.5, 2.05, 2.6};
  const double sharpness = spare_sharpness - std::log(problem.options.tolerance);
  bool has_mirrors = false;
  bool has_plasmons = false;
  for (const lipscat::Side side : all_sides) {
    for (const Layer& layer : exterior.toward(side).stack().layers()) {
      has_mirrors = has_mirrors || is_damped(layer.wavenumber);
      has_plasmons = has_plasmons || layer.a.real() < 0;
    }
  }
  Rectangle seen = hull(enclosure.zone(), finite_bounds(problem.medium));
  for (const lipscat::Side side : {lipscat::Side::bottom, lipscat::Side::top}) {
    if (const auto layer = last_meshed_layer(exterior, enclosure.zone(), side);
        layer && !problem.probing) {
      const std::vector<double>& heights = exterior.layers().stack().heights();
      (sign_toward(side) > 0 ? seen.upper : seen.lower).y = heights[*layer];
    }
  }
  const double height = exterior.has_upright_leads() ? longer_side(seen) : extent(seen, 1);
  const double beat = slowest_beat(problem);
  // From a height, the window is seen at a steeper angle, and must span a few Fresnel zones.
  const double length =
      lengthening[has_mirrors ? 2 : (exterior.all_modes().empty() ? 0 : 1)] * 2 * sharpness / beat +
      std::sqrt(sharpness * height / beat);
  return {enclosure.zone(), exterior.has_upright_leads(),
          std::min(length, longest_window * exterior.wavelength()), Taper(sharpness),
          has_plasmons ? plasmon_turn : 0};
}

std::optional<EdgeWindow> longer_window(const Problem& problem, const EdgeWindow& window,
                                        double error) {
  // The error's logarithm falls about in proportion to the length, or as its root.
  constexpr double least_growth = 1.4;
  constexpr double most_growth = 3;
  constexpr double sharpest = 36;
  const double longest = longest_window * problem.exterior->wavelength();
  if (window.length >= longest) return {};
  const double goal = budget::window * problem.options.tolerance / 3;
  const double growth = std::clamp(std::pow(std::log(goal) / std::log(std::min(error, 0.5)), 2),
                                   least_growth, most_growth);
  return EdgeWindow{window.zone, window.is_upright, std::min(longest, growth * window.length),
                    Taper(std::min(sharpest, window.taper.sharpness() + 1.5)), window.turn};
}

Matrix window_deviation(const Problem& problem, const PanelMesh& mesh,
                        const Factorization& factorization, const BareTerms& bare,
                        const Matrix& unknowns) {
  Matrix drift = combined_on_walls(mesh, bare.traces(mesh, Term::drift));
  for (Index n = 0; n < std::ssize(mesh.nodes()); ++n) {
    if (mesh.window(n) == 1.0 || mesh.window(n) == 0.0) continue;
    const Complex rate =
        mesh.interfaces().window->drift(mesh.nodes()[n].place.high) / mesh.window(n);
    drift.middleRows(2 * n, 2) += rate * unknowns.middleRows(2 * n, 2);
  }
  Matrix none(0, drift.cols());
  factorization.solve(drift, none);
  return drift_share(problem, mesh.interfaces()) * drift;
}

WindowCheck::WindowCheck(SharedProblem problem, std::shared_ptr<const Enclosure> enclosure,
                         const PanelMesh& halves, const BareTerms& bare,
                         std::span<const Incident> fields, Matrix deviation, const Matrix& mixing)
    : problem_(std::move(problem)),
      enclosure_(std::move(enclosure)),
      halves_(halves),
      bare_(bare),
      fields_(fields),
      deviation_(std::move(deviation)),
      mixing_(mixing) {}

/// The largest deviation within the zone, for each field. On a soft wall, only χ shows it.
RealVector WindowCheck::peaks_on_edges(const Matrix& deviation) const {
  const Interfaces& interfaces = halves_.interfaces();
  RealVector peaks = RealVector::Zero(deviation.cols());
  for (Index n = 0; n < std::ssize(halves_.nodes()); ++n) {
    if (!holds(interfaces.window.value().zone, halves_.nodes()[n].place.high)) continue;
    const bool is_soft = halves_.is_soft(n / halves_.order());
    const double scale =
        is_soft ? std::min(halves_.local_length(n), 1 / interfaces.fastest_along) : 1;
    peaks = peaks.cwiseMax(scale * deviation.row(2 * n + (is_soft ? 1 : 0)).cwiseAbs().transpose());
  }
  return peaks;
}

std::vector<double> WindowCheck::operator()(const Matrix& unknowns, const Matrix& errors) {
  const Interfaces& interfaces = halves_.interfaces();
  std::vector<Node> nodes;
  for (const Contour& contour : enclosure_->contours()) {
    for (std::size_t k = 0; k < contour.points.size(); ++k) {
      nodes.push_back({{placed_among_layers(interfaces, contour.points[k])}, contour.normals[k]});
    }
  }
  const Index rows = 2 * std::ssize(nodes);
  for (const Point probe : zone_probes(enclosure_->zone())) {
    nodes.push_back({{placed_among_layers(interfaces, probe)}, {1, 0}});
  }
  const Index count = unknowns.cols();
  Matrix all(unknowns.rows(), 3 * count);
  all << unknowns, errors, deviation_;
  Matrix traces = represented_at(halves_, all, nodes);
  traces.topLeftCorner(rows, count) +=
      bare_.traces_at(std::span(nodes).first(rows / 2), Term::value);
  traces.rightCols(count) +=
      drift_share(*problem_, interfaces) * bare_.traces_at(nodes, Term::drift);
  traces(Eigen::seqN(1, nodes.size(), 2), every) /= interfaces.frame.size;

  traces_ = mixed(traces.topLeftCorner(rows, count), mixing_);
  const Matrix of_window = mixed(traces.rightCols(count), mixing_);
  Matrix deviations(rows, 2 * traces_.cols());
  deviations << mixed(traces.block(0, count, rows, count), mixing_), of_window.topRows(rows);
  std::vector<double> found = problem_->probing
                                  ? std::vector<double>(deviations.cols())
                                  : ExteriorSolution(problem_, enclosure_, nullptr, traces_,
                                                     {fields_.begin(), fields_.end()})
                                        .errors_from(deviations);
  for (Index k = 0; k < deviations.cols(); ++k) {
    const double size = problem_->scale_of(fields_[k % traces_.cols()]).size;
    for (Index i = 0; i < rows; i += 2) {
      found[k] = std::max(found[k], std::abs(deviations(i, k)) / size);
    }
  }
  const RealVector peaks = peaks_on_edges(mixed(deviation_, mixing_));
  window_errors_.assign(found.begin() + traces_.cols(), found.end());
  found.resize(window_errors_.size());
  for (Index j = 0; j < peaks.size(); ++j) {
    const double peak = of_window(Eigen::seqN(0, nodes.size(), 2), j).cwiseAbs().maxCoeff();
    window_errors_[j] =
        std::max(window_errors_[j], std::max(peak, peaks[j]) / problem_->scale_of(fields_[j]).size);
  }
  return found;
}

void WindowCheck::add_to(Measurement& measurement) const {
  const Exterior& exterior = *problem_->exterior;
  for (std::size_t j = 0; j < fields_.size(); ++j) {
    measurement.of_window = std::max(measurement.of_window, window_errors_[j]);
    measurement.add(j, window_errors_[j]);
    if (problem_->probing) continue;
    const double of_modes = error_of_modes(exterior, *enclosure_, fields_[j]);
    measurement.irreducible = std::max(measurement.irreducible, of_modes);
    measurement.add(j, of_modes + bare_error(exterior, fields_[j], problem_->options.tolerance));
  }
}

}  // namespace lipscat::detail::boundary
