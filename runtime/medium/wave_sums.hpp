// Sums of many plane waves at many points.
#pragma once

#include "medium/stack.hpp"

namespace lipscat::detail {

/// Adds factor × exp(iκ direction · (point - origin)) to each value.
void add_plane_wave(Complex factor, Complex wavenumber, Point direction, Point origin,
                    std::span<const Point> points, Complex* values);

/// Sets f and f' of one wave, with a row for each of some ascending stations and a column for each
/// field.
using Profiles = std::function<void(Index wave, Matrix& values, Matrix& slopes)>;

/// Σ f(y) exp(iξ (x - origin)) over the waves, in a stack along x. `profiles_at` prepares for a
/// list of stations, and its result is called from several threads at once. Places that share their
/// x or their y, as those of a picture do, share that part of the work.
Sampled sum_waves(std::span<const Complex> xis, double origin, std::span<const Place> places,
                  Index fields,
                  const std::function<Profiles(std::span<const Station>)>& profiles_at);

}  // namespace lipscat::detail
