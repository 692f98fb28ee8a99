// What is known of a function's features besides its values. A function from the user's program is
// opaque, and is scanned on a fixed lattice. A formula can tell that a coarser lattice will do, or
// where it has features that slip through that one.
#pragma once

#include <lipscat/medium.hpp>

namespace lipscat::detail {

/// A function's features are found if they are at least 1/500 as wide as its region: a grid with
/// this many lines across the region has a point in every disc of that diameter.
inline constexpr double scan_lines = 720;

/// The features of a function within one rectangle.
struct Features {
  /// This many lines each way leave none of them unseen. It is infinite if that is not known.
  double lines = HUGE_VAL;

  /// Points within features that are too narrow for `scan_lines`. Every spot has some, but a thin
  /// line has them only here and there.
  std::vector<Point> in_spots = {};
  std::vector<Point> on_thin_lines = {};

  /// Becomes what is known of a function that is made of this one and another.
  void include(const Features& other);
};

using FeatureFinder = std::function<Features(const Rectangle&)>;

/// The same function, of which `features_of` will ask `finder`, once for each rectangle.
BatchFunction with_features(BatchFunction function, FeatureFinder finder);

/// The same for a function whose value at each point follows from those of the `inputs` there.
BatchFunction with_features_of(BatchFunction function, std::vector<Coefficient> inputs);

Features features_of(const Coefficient& coefficient, const Rectangle& area);

/// The lines each way across one part on which the features of its material and of its outline are
/// found. They are never more than `scan_lines`.
double lines_to_scan(const Medium& medium, std::size_t part);

/// The most of those among all parts.
double lines_to_scan(const Medium& medium);

/// The same medium, with a small part of its own around each narrow feature, so that every engine
/// finds it. Those parts come last.
Medium with_parts_for_narrow_features(Medium medium);

/// A point within a narrow feature of that part which gets no part of its own: a thin line, one of
/// very many, or one at an outline.
std::optional<Point> neglected_feature(const Medium& medium, std::size_t part);

}  // namespace lipscat::detail
