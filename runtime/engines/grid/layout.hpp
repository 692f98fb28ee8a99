// The sizes of the grid engine's grids, and the models of their time and memory.
#pragma once

#include "engines/grid/profile.hpp"

namespace lipscat::detail::grid {

/// With a preconditioner, this many iterations are usual and this many mean that it has failed.
inline constexpr double usual_iterations = 8;
inline constexpr int most_iterations = 200;

/// The coarse step that the medium and the expected sources are predicted to need.
double predicted_step(const Problem& problem, const Profile& profile);

/// The problem and the profile must outlive it.
class Layout {
 public:
  Layout(const Problem& problem, const Profile& profile, double wanted_step);

  /// The layout whose coarse grid is this one's fine grid.
  Layout promoted() const;

  /// How many fields are iterated at once.
  Index batch() const;

  /// As many plain iterations as cost what the preconditioner would.
  double affordable_iterations() const;

  /// Whether a preconditioner is predicted to pay.
  bool preconditions() const { return plain_iterations() > affordable_iterations(); }

  /// Whether it pays to factor again, rather than iterate with the preconditioner of a medium that
  /// delayed rays by `drift` radians more or less.
  bool refactors(double drift) const;

  double seconds() const;
  double bytes(bool preconditioned) const;

  /// What precedents for so many fields take besides, or 0 if they do not pay or do not fit.
  double precedent_bytes(Index fields, bool preconditioned) const;

  /// The forecast of the peak, with the precedents for the expected fields.
  double peak_bytes(bool preconditioned) const;

  double step;  ///< as it was asked for; the coarse grid's is a little shorter
  Grid coarse;
  Grid fine;
  Grid waves;  ///< the preconditioner's

 private:
  double digits() const { return -std::log10(problem_->options.tolerance); }
  double plain_iterations() const;
  double respond_seconds() const;
  double factor_seconds() const;
  double preconditioner_cost(double (*cost)(double, double)) const;

  const Problem* problem_;
  const Profile* profile_;
  double solves_;
};

}  // namespace lipscat::detail::grid
