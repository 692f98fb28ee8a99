// An iterated integral. The inner one runs along lines that cross the interface, and is cut where
// they do. The outer one is cut where the interface leaves through the ends of those lines or
// turns, and is halved wherever it still is not smooth.
#include "medium/projection.hpp"

#include <algorithm>

#include "medium/breaks.hpp"
#include "numerics/budget.hpp"

namespace lipscat::detail {
namespace {

/// The widest gap between the lines of an outer panel, as a fraction of it.
constexpr double line_gap = 0.07;

/// Halving stops after this many, which a few tangent points and corners never need.
constexpr int max_halvings = 300;

/// Near a tangent point, halving converges quickly only with a rule of high order.
constexpr std::size_t points_once_halved = 20;
/// The search for short chords is at most this much finer than the one for features.
constexpr double max_zoom = 6;
constexpr int least_points = 6;

/// The length of the range that holds the interfaces on the square's edges, along `axis`.
double spread(const std::array<std::vector<LineBreaks>, 2>& edges, int axis) {
  std::vector<double> places;
  for (const int side : {0, 1}) {
    const std::vector<double>& along = edges[axis][side].interfaces;
    places.insert(places.end(), along.begin(), along.end());
    if (!edges[1 - axis][side].interfaces.empty()) places.push_back(side - 0.5);
  }
  if (places.empty()) return 0;
  const auto [low, high] = std::minmax_element(places.begin(), places.end());
  return *high - *low;
}

}  // namespace

ContrastProjector::ContrastProjector(int degrees) : degrees_(degrees) {
  for (int count = 0; count <= degrees + piece_degree + least_points; ++count) {
    rules_.push_back(gauss_rule(count));
  }
}

/// A rule for q times a polynomial of that degree. A short piece sees little of its oscillation.
const Quadrature& ContrastProjector::rule(const Window& window, double from, double to,
                                          int degree) const {
  const double angle = std::acos(2 * from) - std::acos(2 * to);
  const int count = std::min(degree / 2 + 2, least_points + static_cast<int>(0.4 * degree * angle));
  return rules_[std::max(count, least_points) + (window.opaque() ? piece_degree / 2 : 0)];
}

/// Entry (a, i) is ∫ q L_a along line i.
Matrix ContrastProjector::line_moments(const Window& window, int axis,
                                       std::span<const double> across, double tolerance,
                                       double zoom) const {
  const std::vector<LineBreaks> lines = find_breaks(window, axis, across, tolerance, zoom);
  std::vector<Point> points;
  std::vector<double> places;
  std::vector<double> weights;
  std::vector<Index> starts = {0};
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::vector<double>& cuts = lines[i].all;
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      const Quadrature& gauss = rule(window, cuts[k - 1], cuts[k], degrees_);
      const double width = cuts[k] - cuts[k - 1];
      for (std::size_t n = 0; n < gauss.nodes.size(); ++n) {
        places.push_back(cuts[k - 1] + width * (gauss.nodes[n] + 0.5));
        weights.push_back(width * gauss.weights[n]);
        points.push_back(on_axis(axis, places.back(), across[i]));
      }
    }
    starts.push_back(std::ssize(places));
  }
  Vector values = window.at(std::move(points));
  for (Index n = 0; n < values.size(); ++n) values[n] *= weights[n];
  Matrix moments(degrees_, lines.size());
  for (Index i = 0; i < moments.cols(); ++i) {
    const Index count = starts[i + 1] - starts[i];
    const Eigen::Map<const Matrix> row(&values[starts[i]], 1, count);
    moments.col(i) =
        product(row, legendre_values(std::span(places).subspan(starts[i], count), degrees_))
            .transpose();
  }
  return moments;
}

Matrix ContrastProjector::project(const Window& window, double tolerance) const {
  const double inner_tolerance = budget::nested_integration * tolerance;
  const std::array<double, 2> ends = {window.inset() - 0.5, 0.5 - window.inset()};
  const std::array<std::vector<LineBreaks>, 2> edges = {
      find_breaks(window, 0, ends, inner_tolerance), find_breaks(window, 1, ends, inner_tolerance)};
  const int outer = spread(edges, 0) >= spread(edges, 1) ? 0 : 1;

  // A small feature that is wholly inside has tangents to the lines, where its chords become short.
  // The finer search is kept to squares that are small enough for it to be cheap.
  const bool enclosed = spread(edges, outer) == 0;
  const double zoom =
      enclosed ? std::clamp(window.feature_spacing(0) / narrowest_gap, 1.0, max_zoom) : 1;

  std::vector<double> cuts = window.turning_places(outer);
  for (const LineBreaks& edge : edges[outer]) {
    cuts.insert(cuts.end(), edge.interfaces.begin(), edge.interfaces.end());
  }
  cuts = partition(cuts, window.feature_spacing(outer) / line_gap, window.inset());
  std::vector<std::pair<double, double>> panels;
  for (std::size_t k = 1; k < cuts.size(); ++k) panels.emplace_back(cuts[k - 1], cuts[k]);

  Matrix sum = Matrix::Zero(degrees_, degrees_);  // (inner degree, outer degree)
  const std::size_t uncut = panels.size();
  const std::size_t max_panels = uncut + std::size_t{2} * max_halvings;
  for (std::size_t k = 0; k < panels.size(); ++k) {
    const auto [from, to] = panels[k];
    const double width = to - from;
    const Quadrature& usual = rule(window, from, to, 2 * degrees_);
    const Quadrature& gauss =
        k < uncut ? usual : rules_[std::max(usual.nodes.size(), points_once_halved)];
    std::vector<double> across = gauss.nodes;
    for (double& place : across) place = from + width * (place + 0.5);
    Matrix moments = line_moments(window, 1 - outer, across, inner_tolerance, zoom);

    const RealMatrix tail =
        legendre_projection(gauss, static_cast<int>(across.size())).bottomRows(2);
    const double error = width * product(moments.topRows(2), tail, Transposed::right).norm();
    if (error > tolerance && panels.size() < max_panels && width > 16 * window.inset()) {
      panels.emplace_back(from, from + width / 2);
      panels.emplace_back(from + width / 2, to);
      continue;
    }
    for (Index i = 0; i < moments.cols(); ++i) moments.col(i) *= width * gauss.weights[i];
    sum += product(moments, legendre_values(across, degrees_));
  }
  if (outer == 0) sum.transposeInPlace();
  return sum;
}

}  // namespace lipscat::detail
