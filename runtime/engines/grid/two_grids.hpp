// Every field is solved on a coarse grid, and then from that start on a fine one. The user gets the
// fine solution, and the change from the coarse one measures its error.
#pragma once

#include "engines/grid/precedents.hpp"
#include "engines/grid/solution.hpp"

namespace lipscat::detail::grid {

struct TwoGrids {
  struct Outcome {
    std::unique_ptr<GridSolution> solution;
    bool converged = true;
    int iterations = 0;  ///< the most on the coarse grid
    double inverse_norm = 0;
    double dropped = 0;  ///< the part of the worst error that only a wider box would lower
  };

  /// Solves `batch` fields at a time, which start from the earlier ones if it `learns`. With
  /// `patience`, there is no solution if the coarse grid needs more iterations than that.
  /// `scattered` may be null. Otherwise it is empty or holds a guess of the scattered fields on the
  /// coarse grid, and is given the true ones.
  Outcome solve(std::span<const Incident> fields, Index batch, bool learns,
                std::optional<int> patience, Matrix* scattered) const;

  /// The residuals at which to stop iterating, for fields of these sizes. `seen` is another lower
  /// bound like `inverse_norm`.
  RealVector goals(const RealVector& sizes, double seen = 0) const;

  std::shared_ptr<const Setting> coarse;
  std::shared_ptr<const Setting> fine;
  std::shared_ptr<const Preconditioner> preconditioner;  ///< may be null

  /// The largest that earlier iterations have shown. Those from a good start are too few to show
  /// it.
  double inverse_norm = 0;

 private:
  struct Batch {
    Indices numbers;  ///< among all the fields
    std::vector<Incident> fields;
    Matrix scattered;  ///< on the coarse grid: a guess, and then the solution
  };

  Outcome solve_batch(Batch& batch, std::optional<int> patience,
                      std::span<Precedents> precedents) const;
  RealVector change_on_map(const GridSolution& before, const GridSolution& after,
                           const Matrix& fine_density, const RealVector& lowered) const;
  double amplification(double seen) const;
};

/// The largest magnitude in each column, or infinity if any is not a number.
RealVector column_peaks(const Matrix& values);

}  // namespace lipscat::detail::grid
