// Many parts that stand apart in the background, as the rods of a crystal do. Each of these islands
// meets the others only through smooth fields, so a few points on a circle around it stand for all
// of its panels. With A = I - B K on its own panels, an island has
//
//   x = A⁻¹ (B g + B P f),   c = Q x,
//
// where f is the others' field at those points and P takes that to the traces, and c are the
// charges there that have its own field. That leaves c = Q A⁻¹ B g + S W c, with the scattering
// matrix S = Q A⁻¹ B P and the background's Green function in W (Gimbutas and Greengard, J. Comput.
// Phys. 232, 2013; Bremer, Gillman and Martinsson, BIT 55, 2015). Equal islands share S, and equal
// groups of them share all of their work in the nested solver.
#pragma once

#include "engines/boundary/panels.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail::boundary {

struct Islands {
  /// None unless the medium is made of enough of them.
  static std::optional<Islands> find(const Interfaces& interfaces);

  /// The same on a mesh, unless one of them then has too many unknowns to be factored whole.
  std::optional<Islands> on(const Interfaces& interfaces, std::span<const Panel> panels,
                            int order) const;

  std::vector<Disc> circles;  ///< each holds one
  Indices of_network;
  Indices kinds;             ///< equal ones have the same
  double dense_entries = 0;  ///< of their own factors, once there is a mesh
  double clearance = 0;      ///< the least distance from a centre to another circle
  double widest = 0;         ///< the largest radius

  /// The solver's work on them, over what it would be if no two groups were equal.
  double distinct_share = 1;

  /// The points around each that carry its fields to that accuracy.
  Index points_for(Complex wavenumber, double accuracy) const;
};

/// Solves x = B (g + K x) as `factor` does, but adds no field. The mesh may be in any order, and
/// must outlive the result.
std::unique_ptr<Factorization> factor_islands(const Islands& islands, const PanelMesh& mesh,
                                              double threshold);

}  // namespace lipscat::detail::boundary
