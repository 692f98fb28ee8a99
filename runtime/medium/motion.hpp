// How a region's outline moves as its `shape_parameters` change.
//
// Each arc is a sum of up to four points times functions of t: 1 and t on a segment; 1, cos t and
// sin t on an ellipse; and the first Chebyshev polynomials on any other. Its velocity is the same
// sum, with the rates of those points. So any integral of the velocity takes four moments for each
// arc, however many parameters there are.
#pragma once

#include "medium/arc.hpp"

namespace lipscat::detail {

inline constexpr int terms_of_an_arc = 4;

/// The four functions at a point of an arc.
std::array<double, terms_of_an_arc> arc_terms(const Arc& arc, double t);

/// The four points of each segment or ellipse, one arc after another.
std::vector<Point> points_of(std::span<const Arc> arcs);

/// How an outline follows from its parameters.
struct Recipe {
  std::vector<double> parameters;

  /// For each parameter, a change over which the outline is as good as linear in it.
  std::vector<double> steps;

  /// Gives the points of all arcs for nearby parameters, in the order of `arcs_of`. If the outline
  /// then has other arcs, so has the result another length.
  std::function<std::vector<Point>(std::span<const double>)> points;
};

/// That step, over the length on which the outline depends on a parameter. A central difference
/// then loses as much to truncation as to rounding, which is about 1e-10.
inline constexpr double relative_step = 1e-5;

/// x and y of each point.
std::vector<double> coordinates_of(std::span<const Point> points);

/// The indices of the vertices that differ from the one before. The last must differ from the
/// first.
std::vector<std::size_t> distinct_vertices(std::span<const Point> vertices, double rounding = 0);

/// The vertices with those indices, from their coordinates.
std::vector<Point> chosen_vertices(std::span<const double> coordinates,
                                   std::span<const std::size_t> indices);

/// The velocity of one of the points under one parameter. It is not a number if the outline has no
/// derivative, as when a rounding takes up all of a side.
struct Rate {
  int parameter;
  int point;
  Point velocity;
};

/// Those that are not negligible, for a bounded region.
std::vector<Rate> rates_of(const Region& region);

}  // namespace lipscat::detail
