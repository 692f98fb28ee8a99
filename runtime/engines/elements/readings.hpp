// The outputs of a change of the field, as linear maps. Each is a value in one of the cells, or
// else a sum over the border: the traces on the contours, or the amplitudes of a grating's series.
#pragma once

#include "engines/elements/piecewise.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail::elements {

class Readings {
 public:
  /// The values at the receivers, and then the amplitudes of the modes if those are wanted.
  Readings(const Piecewise& cells, std::span<const Point> receivers, bool has_amplitudes);

  /// The same for a grating, and its orders.
  Readings(const Piecewise& cells, const std::shared_ptr<const Orders>& orders,
           std::span<const Point> receivers, bool has_amplitudes);

  Index size() const { return size_; }

  /// The outputs of one field, which has `amplitudes` if it is a grating's.
  Vector read(const Piecewise& field, const Vector& amplitudes) const;

  /// The transpose of that. It adds to the field, and returns the amplitudes.
  Vector spread(const Vector& weights, Piecewise& field) const;

 private:
  void add_near(const Piecewise& cells, Point point, Complex factor);
  void add_far(const Matrix& row);

  Index size_ = 0;
  Indices near_;  ///< among the outputs
  std::vector<Point> points_;
  std::vector<Complex> factors_;
  Indices far_;
  std::vector<Complex> rows_;  ///< over the border, for one of those after another
  Index border_ = 0;
};

}  // namespace lipscat::detail::elements
