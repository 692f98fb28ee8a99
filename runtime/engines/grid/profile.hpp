// What the grid engine knows of a medium: where it matters, how fine a grid it needs, and its
// strength Q = κ²q there. Lengths are in units of the root square.
#pragma once

#include <memory>

#include "engines/grid/grid.hpp"
#include "engines/problem.hpp"
#include "radiation/box.hpp"

namespace lipscat::detail::grid {

/// Polynomials in the offset from a point: entry (a, b) goes with xᵃ yᵇ.
inline constexpr int taylor_terms = 9;
using Taylor = Eigen::Matrix<Complex, taylor_terms, taylor_terms>;

class Profile {
 public:
  explicit Profile(const Problem& problem);
  Profile(const Profile&) = delete;
  Profile& operator=(const Profile&) = delete;
  virtual ~Profile() = default;

  /// A box for a grid of about this step. Outside it, that grid's Q is negligible.
  virtual Rectangle box(double step) const = 0;

  /// Q at the nodes, such that sums over them integrate it against waves.
  virtual Vector strength_on(const Grid& grid) const = 0;

  /// Whether Q has edges, so that the field is not band-limited and `local_potential` must add what
  /// a grid lacks.
  virtual bool has_edges() const { return false; }

  /// For each point, the local part (see `local_symbol`) of the potential of Q times each monomial
  /// about that point. `component` is 0 for its value, and 1 or 2 for its ∂x or ∂y.
  virtual std::vector<Taylor> local_potential(std::span<const Point> /*points*/, double /*tau*/,
                                              int /*component*/) const {
    return {};
  }

  /// Places at which that is likely to be least accurate.
  virtual std::vector<Point> sharpest_places() const { return {}; }

  /// The coordinates of a grid's lines, in the user's units.
  std::vector<double> user_places(const Grid& grid, int axis) const;

  Frame frame;
  Complex wavenumber;  ///< the background's

  double largest_wavenumber = 0;
  double largest_strength = 0;
  double first_step = 0;     ///< predicted to meet the tolerance
  double phase_shift = 0;    ///< the most by which the medium delays a straight ray, in radians
  double dropped_error = 0;  ///< of leaving out what lies beyond the box

 protected:
  /// Sets the members that follow from q on a lattice with these steps.
  void summarise(const View& contrast, double step_x, double step_y);
};

/// Throws `Refusal`, with the reason, unless the medium is smooth or is one map.
std::unique_ptr<Profile> survey(const Problem& problem);

/// `most_dropped` bounds the profile's `dropped_error` further than the tolerance does.
std::unique_ptr<Profile> survey_smooth(const Problem& problem, double most_dropped = HUGE_VAL);
std::unique_ptr<Profile> survey_map(const Problem& problem);

/// The linear map from the contrast of a map's cells to Q on a grid.
class CellFilter {
 public:
  CellFilter(const Problem& problem, const Grid& grid);

  Index cells() const { return counts_[0] * counts_[1]; }
  Vector apply(const View& contrast) const;
  Vector transposed(const View& values) const;

 private:
  Complex wavenumber_squared_;
  std::array<Index, 2> counts_;
  TapsOnAxes taps_;
};

}  // namespace lipscat::detail::grid
