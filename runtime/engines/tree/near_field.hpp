// The potentials of one box's basis functions in its near zone, where the kernel is singular.
// Points are in the box's own coordinates.
#pragma once

#include "engines/tree/scheme.hpp"
#include "medium/incident.hpp"

namespace lipscat::detail::tree {

inline bool in_near_zone(Point point) {
  return std::max(std::abs(point.x), std::abs(point.y)) <= 0.5 + tables::near_zone;
}

/// The largest |κ|L of a box. Where the background absorbs, the two parts of the kernel grow as
/// exp(Im κr) while their sum decays, and this keeps what they lose to two digits.
inline double largest_kappa_l(const tables::Table& table, Complex wavenumber) {
  constexpr double most_decay = 3;
  return std::min(table.max_kappa_l,
                  most_decay * std::abs(wavenumber) / std::abs(wavenumber.imag()));
}

/// The tables, summed for one κL. They hold the nodes of the box and of all that may touch it.
class NearTable {
 public:
  NearTable(const Scheme& scheme, Complex kappa_l);

  /// ∫ G b_l over the unit box for each l, or nothing if the point is not tabulated.
  std::optional<Vector> find(Point point) const;

 private:
  const Scheme& scheme_;
  std::vector<Point> targets_;
  Matrix potentials_;  ///< a column for each target
};

/// The same integrals, or their derivatives, at any point of the near zone.
class PolarQuadrature {
 public:
  PolarQuadrature(const Scheme& scheme, Complex kappa_l, double accuracy);

  Vector integrate(Point point, Component component) const;

 private:
  void add_panel(Point target, int axis, double height, double from, double to, double jacobian,
                 Component component, Matrix& sum) const;

  Complex logarithmic_part(double r, Complex kernel, bool slope) const;

  const Scheme& scheme_;
  Complex kappa_l_;
  Matrix series_;  ///< of the kernel, if the wavenumber is complex
  Quadrature along_edge_;
  Quadrature radial_;  ///< on [0, 1]
  /// What the radial weights lack for integrands with a factor log t.
  std::vector<double> log_correction_;
};

}  // namespace lipscat::detail::tree
