// The field of a grating beyond its unit cell. Under a plane wave whose wavenumber along x is α, it
// is Rayleigh's series
//
//   u = Σ cₘ fₘ(y) exp(iαₘx),   αₘ = α + 2πm/d,
//
// and on the side of the source the arriving wave as well. fₘ is the solution that is outgoing in
// the layers beyond that face. Nothing here divides by an order's wavenumber along y, which
// vanishes when the order grazes (Wood's anomaly).
#pragma once

#include <lipscat/field.hpp>

#include "radiation/unit_cell.hpp"

namespace lipscat::detail {

/// The terms of that series for one plane wave. They are indexed from 0, by rising m.
class Orders {
 public:
  /// Those that reach a face with at least `accuracy`. The cell must outlive them.
  ///
  /// An order's wavenumber along y is the root of a difference, so rounding matters far more to it
  /// near grazing. One that grazes to within rounding is taken to do so exactly. If `perturbed`,
  /// the others are moved by as much as rounding may have moved them.
  Orders(const UnitCell& cell, PlaneWave wave, double accuracy, bool perturbed = false);

  /// Those of a Bloch wavenumber, with no wave arriving. The cell's wavenumbers may be complex.
  /// The orders that travel in the half-spaces of the `real` stack are continued as such, and so
  /// are those that fade.
  Orders(const UnitCell& cell, const Stack& real, double bloch, double accuracy);

  const UnitCell& cell() const { return cell_; }
  int size() const { return static_cast<int>(outgoing_[0].size()); }
  int number(int index) const { return first_ + index; }
  int specular() const { return -first_; }

  /// αₘ.
  double along(int index) const { return outgoing_[0][index].xi.real(); }

  /// The wavenumber along y at a face.
  Complex across(int face, int index) const;

  /// fₘ exp(iαₘx), in the layers beyond a face. It has size one there.
  const LayeredWave& outgoing(int face, int index) const { return outgoing_[face][index]; }

  /// The face through which the plane wave arrives, and its field in the layers beyond that if the
  /// cell held nothing.
  int lit_face() const { return lit_face_; }
  const LayeredWave& arriving() const { return arriving_; }

  /// The value of such a wave on its face, and its derivative along the outward normal.
  std::array<Complex, 2> on_face(int face, const LayeredWave& wave) const;

  /// The incident power through a unit of length along x.
  double incident_power() const;

  /// About the most that perturbing changes an order's wavenumber along y, over the plane wave's.
  double sensitivity() const { return sensitivity_; }

 private:
  const UnitCell& cell_;
  int first_ = 0;
  int lit_face_;
  LayeredWave arriving_;
  std::array<std::vector<LayeredWave>, 2> outgoing_;
  double sensitivity_ = 0;
};

struct RayleighSeries {
  std::shared_ptr<const Orders> orders;
  Matrix amplitudes;  ///< cₘ, with a column for each face

  /// The total field at points beyond a face, in one column.
  Sampled field(int face, std::span<const Point> points) const;

  /// Those that carry power to infinity.
  std::vector<DiffractedOrder> diffracted() const;

  // These are shares of the incident power.

  /// What leaves the cell through a face, less what enters there.
  double outflow(int face) const;
  /// What the layers beyond both faces absorb.
  double absorbed() const;

  /// How far the field beyond the cell and the efficiencies are from those of another series with
  /// the same orders, on the scale of the tolerance.
  double distance_to(const RayleighSeries& other) const;

  /// What the orders that are left out may add, judged by the outermost of the others.
  double tail() const;

  /// One order's whole field in the layers beyond a face.
  LayeredWave term(int face, int index) const;
};

}  // namespace lipscat::detail
