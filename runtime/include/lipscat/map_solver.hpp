// Imaging and design: one map, solved again and again as its values change.
#pragma once

#include <lipscat/solver.hpp>

namespace lipscat {

/// Solves for incident fields that stay the same. It is cheap to copy, and copies are independent.
/// Its constant members may be called from several threads at once.
class LIPSCAT_API MapSolver {
 public:
  /// Solves for the medium as it is given. The map is its last rectangle that has `Samples`. If
  /// that is all of the medium and has the background's coefficient a, the engine is the grid
  /// unless `Options::engine` is `elements`. Otherwise it is the elements, which need a map of
  /// pixels. Throws as `Solver` does.
  MapSolver(const Medium& medium, double wavenumber, std::span<const Incident> incident,
            const Options& options = {});

  /// Solves for a new contrast of the cells, laid out as in `Samples` and relative to the
  /// background. The coefficient a stays. It keeps what still serves of the last solution, and
  /// measures the error afresh. If it throws, nothing has changed.
  void update(std::span<const Complex> contrast);

  /// The same for both coefficients of ∇·(a∇u) + κ²bu = 0, over the background's. It needs the
  /// elements engine.
  void update_coefficients(std::span<const Complex> a, std::span<const Complex> b);

  /// The solutions for the present values. Check their `tolerance_met()`.
  Fields fields() const;

  /// Linearises those at `receivers` with respect to the contrast of the cells. Each use of the
  /// result costs one solve for each incident field. It is good to ten times the tolerance, except
  /// within a few cells of a source or a receiver that lies in the map.
  Sensitivity sensitivity(std::span<const Point> receivers) const;

  /// The same on the elements engine, with respect to all cells' a and then all cells' b. The
  /// values of each field are those at the receivers, and then the amplitudes that
  /// `Fields::guided` or `Fields::orders` lists for it. Among leads, the receivers must be listed
  /// in `Options::points`.
  Sensitivity coefficient_sensitivity(std::span<const Point> receivers) const;

 private:
  std::shared_ptr<const Solver::State> state_;
};

}  // namespace lipscat
