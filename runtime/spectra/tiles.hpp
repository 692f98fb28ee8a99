// Cuts the region in which resonances are sought into tiles. On each, the response has few enough
// poles for one rational fit, and no branch point but one that a change of variable removes.
#pragma once

#include <lipscat/resonances.hpp>

namespace lipscat::detail {

/// A rectangle of complex wavenumbers, less what lies below the band's least quality.
class Tile {
 public:
  /// The corners are (Re κ, Im κ). `anomalies` are the branch points of a grating.
  Tile(const Rectangle& area, double least_quality, std::vector<Complex> anomalies, double modes);

  const Rectangle& area() const { return area_; }

  /// The real wavenumber that decides which orders travel, and lays out the meshes.
  double middle() const { return (area_.lower.x + area_.upper.x) / 2; }

  /// How many modes are expected between its sides.
  double modes() const { return modes_; }

  /// Whether a point lies in it, or at most `slack` outside.
  bool holds(Complex wavenumber, double slack) const;

  /// The closed curve on which it is sampled, for turns from 0 to 1.
  Complex contour(double turn) const;

  /// The variable of its fit, in which it has a size of about 1, and the way back. That has no
  /// value on the other sheet of a branch point.
  Complex variable(Complex wavenumber) const;
  std::optional<Complex> wavenumber(Complex variable) const;

  /// |dκ/dz|.
  double stretch(Complex variable) const;

  /// Whether one fit can do it, as far as its shape and the anomalies go.
  bool is_simple() const;

  /// Its two parts, less one that lies wholly below the least quality.
  std::vector<Tile> halves() const;

 private:
  Tile part(const Rectangle& area) const;
  std::vector<Complex> near_anomalies() const;

  Rectangle area_;
  double least_quality_;
  std::vector<Complex> anomalies_;
  double modes_;

  // z is (κ - origin)/unit, or beside an anomaly at the origin the root of that.
  Complex origin_;
  Complex unit_;
  bool is_unfolded_ = false;
};

/// By rising real part. Throws `InvalidInput` if the band holds far too many modes.
std::vector<Tile> tiles_of(const DispersiveMedium& medium, const Band& band);

}  // namespace lipscat::detail
