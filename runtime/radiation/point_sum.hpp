// The field of many point charges and dipoles. Lengths are in units of a root box that holds them.
#pragma once

#include <functional>

#include "medium/incident.hpp"

namespace lipscat::detail {

/// Adds the field of some sources at some targets, both given by their indices. Several threads
/// call it at once, for different targets.
using DirectSum = std::function<void(std::span<const int> sources, std::span<const int> targets)>;

/// Leaves near pairs to `direct`, and returns the rest of the sum: a matrix for each component. If
/// fast summation would not pay, or the waves are damped, all pairs are near and it returns
/// no matrices.
std::vector<Matrix> sum_point_sources(const PointSources& sources, Complex wavenumber,
                                      double accuracy, std::span<const Point> targets,
                                      std::span<const Component> components,
                                      const DirectSum& direct);

/// The whole sum of charges and dipoles, in any units, at targets that keep away from all sources.
std::vector<Matrix> field_of_sources(const PointSources& sources, Complex wavenumber,
                                     double accuracy, std::span<const Point> targets,
                                     std::span<const Component> components);

/// Their Fourier transform on the circle of radius κ, about `origin`, with a row for each angle.
Matrix fourier_of(const PointSources& sources, double wavenumber, std::span<const double> angles,
                  Point origin);

}  // namespace lipscat::detail
