// Imaging and design: one map, solved again and again as its values change.
#pragma once

#include <lipscat/solver.hpp>

namespace lipscat {

/// Solves on the grid engine, for incident fields that stay the same. It is cheap to copy, and
/// copies are independent. Its constant members may be called from several threads at once.
class LIPSCAT_API MapSolver {
 public:
  /// Solves for the medium as it is given. That must have one part: a rectangle whose contrast is
  /// `Samples`, and whose coefficient a is the background's. Throws as `Solver` does.
  MapSolver(const Medium& medium, double wavenumber, std::span<const Incident> incident,
            const Options& options = {});

  /// Solves for new values of the cells, laid out as in `Samples` and relative to the background.
  /// It starts from the last solution, keeps the grid, the kernel and the preconditioner while they
  /// serve, and measures the error afresh. If it throws, nothing has changed.
  void update(std::span<const Complex> contrast);

  /// The solutions for the present values. Check their `tolerance_met()`.
  Fields fields() const;

  /// Linearises those at `receivers` with respect to the contrast of the cells. Each use of the
  /// result costs one solve for each incident field. It is good to ten times the tolerance, except
  /// within a few grid steps of a source or a receiver that lies in the map.
  Sensitivity sensitivity(std::span<const Point> receivers) const;

 private:
  std::shared_ptr<const Solver::State> state_;
};

}  // namespace lipscat
