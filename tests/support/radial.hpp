// Exact scattering by a medium with circular symmetry, by separation of variables.
#pragma once

#include <lipscat/lipscat.hpp>

namespace lipscat::testing {

struct RadialMedium {
  Point center;
  std::vector<double> radii;  ///< where q may jump, ascending; it is zero beyond the last
  std::function<Complex(double r)> contrast;
  std::vector<Complex> a = {};  ///< within each radius, if it is not 1 everywhere
};

/// A point source must lie well outside the medium. Good to about 1e-12.
class RadialSolution {
 public:
  RadialSolution(RadialMedium medium, double wavenumber, Incident incident);

  /// The total field and its gradient, anywhere but at the centre.
  std::pair<Complex, Gradient> total(Point point) const;
  Complex far_field(double angle) const;

  /// For a plane wave.
  CrossSections cross_sections() const;

 private:
  struct Mode {
    int n;
    Complex incident;   ///< times J_|n|
    Complex scattered;  ///< times H_|n|
    Complex inside;     ///< times the regular solution
  };

  /// The solution that starts as (r/R)^|n|, and its derivative.
  std::pair<Complex, Complex> regular(int n, double r) const;

  RadialMedium medium_;
  double wavenumber_;
  Incident incident_;
  std::vector<Mode> modes_;
};

/// The worst errors of a field, each relative to the size that the tolerance refers to.
struct Errors {
  double total = 0;
  double derived = 0;  ///< gradient, far field and cross-sections
};

Errors compare(const Field& field, const RadialSolution& exact, std::span<const Point> points);

}  // namespace lipscat::testing
