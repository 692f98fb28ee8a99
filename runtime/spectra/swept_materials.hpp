// A material may have a line or a kink between any two solves of a sweep, where no fit to those
// solves could see it. But the materials are known at every step, and this looks at all of them.
#pragma once

#include <optional>

#include "numerics/dense.hpp"

namespace lipscat::detail {

class SweptMaterials {
 public:
  /// For each step, a weighted sum of all materials. The tolerance is that of the outputs.
  SweptMaterials(RealVector wavenumbers, std::span<const Complex> sums, double tolerance);

  /// Whether the polynomial through the nearest steps misses this one.
  bool is_rough(int step) const;

  /// The step between the known ones that a rational fit to those misses most, if it misses any.
  std::optional<int> unseen_step(const Indices& known) const;

 private:
  RealMatrix allowed_in(const RealMatrix& materials) const;

  RealVector wavenumbers_;
  RealMatrix materials_;  ///< a row for each step, with a real and an imaginary part
  double tolerance_;
};

}  // namespace lipscat::detail
