// The equation u = u_inc + VQu on one grid, and its solution by iteration.
#pragma once

#include <mutex>

#include "engines/grid/convolution.hpp"
#include "engines/grid/preconditioner.hpp"
#include "engines/grid/profile.hpp"
#include "medium/incident.hpp"
#include "numerics/krylov.hpp"

namespace lipscat::detail::grid {

class Level {
 public:
  /// The problem and the profile must outlive the level. An `earlier` one, for another medium on
  /// the same grid, lends its kernel.
  Level(const Problem& problem, const Profile& profile, const Grid& grid, const Level* earlier);

  const Grid& grid() const { return grid_; }
  const Vector& strength() const { return strength_; }
  const Convolution& potential() const { return kernels_->tight; }

  bool is_lossless() const { return profile_.wavenumber.imag() == 0 && strength_.imag().isZero(0); }

  /// The radians of the background's wave across the grid.
  double phase() const {
    return profile_.wavenumber.real() * longer_side({grid_.node(0), grid_.node(grid_.size() - 1)});
  }

  /// Solutions keep nodes this far beyond the grid, so that all of its box can be interpolated.
  Index margin() const { return reach_ + 1; }

  /// The same V, but it reaches the margin too. Its transforms are longer, so iterations do without
  /// it.
  const Convolution& wide_potential() const;

  /// VQ and I - VQ, times each column.
  Matrix radiated(const View& fields) const;
  Matrix system(const View& fields) const;

  /// The Fourier transform of Q times each column, as `Solution::fourier` defines it.
  Matrix fourier(const Matrix& fields, std::span<const double> angles, Point origin) const;

  /// How many nodes to each side interpolation takes, at the problem's tolerance.
  static Index reach_for(double tolerance);
  Index reach() const { return reach_; }

  /// The fields on this grid, padded by `margin` cells.
  Matrix incident(std::span<const Incident> fields, Index margin = 0) const;

  /// The mean of log r over a cell is its value at this part of the cell's side. A node that is
  /// nearer to a point source takes the value there.
  static constexpr double mean_radius = 0.346;

  /// At a point source, the frequencies beyond the grid's give the field Q h²/4π³. The sum over the
  /// nodes there errs by a few times that, and is felt everywhere. This bounds both, over Q h².
  static constexpr double source_error = 0.05;

  /// A bound on the error that comes of sampling a point source's singularity where Q is not zero.
  double singular_error(const Incident& field) const;

  /// Solves (I - VQ) x = right until the root mean square of each column's preconditioned residual,
  /// which is about that of its error, is within its goal. The residuals are returned as such too.
  Iterated solve(const Matrix& right, const RealVector& goals, const Preconditioner* preconditioner,
                 int most_iterations) const;

 private:
  struct Kernels {
    Kernels(const Grid& grid, Complex wavenumber, double accuracy)
        : tight(grid, 0, wavenumber, accuracy) {}

    const Convolution tight;
    std::mutex mutex;
    std::optional<Convolution> wide;  ///< made when it is first needed
  };

  const Problem& problem_;
  const Profile& profile_;
  Grid grid_;
  Index reach_;
  Vector strength_;
  std::shared_ptr<Kernels> kernels_;
};

/// Iterations restart after this many, which bounds their memory.
inline constexpr int krylov_vectors = 40;

}  // namespace lipscat::detail::grid
