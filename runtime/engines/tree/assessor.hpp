// Predicts the effect of one box on the error in the field, before anything is solved.
#pragma once

#include <lipscat/options.hpp>

#include "engines/tree/mesh.hpp"
#include "medium/window.hpp"
#include "numerics/legendre.hpp"

namespace lipscat::detail::tree {

/// The error that a leaf causes, relative to the incident field.
struct Effect {
  double local = 0;     ///< within itself
  double radiated = 0;  ///< everywhere; these add up over the leaves
};

struct Assessment {
  double strength = 0;    ///< the largest |q|
  double scattering = 0;  ///< the field that the box scatters, to first order
  double phase = 0;       ///< the local wavenumber times the box's size
  double index = 0;       ///< the median of √|1 + q|
  double filled = 0;      ///< the fraction of the box where q is not negligible beside `strength`
  double misfit = 0;      ///< the largest difference between q and its interpolant
  bool cut = false;       ///< a known interface passes through
  bool film = false;      ///< and bounds a strip that is thinner than the gaps between nodes
  Spectrum spectrum = {};
  Effect sampled;     ///< if q is sampled at the nodes
  Effect integrated;  ///< if q is integrated
};

/// A field other than a plane wave that the mesh must resolve, and the size of its scale.
struct ExpectedField {
  const Incident* field;
  double size;
};

/// The error that a residual density of unit size causes within a leaf whose side is 1/κ. The
/// residual oscillates on the scale of the nodes, and the potential smooths it by that scale
/// squared.
inline double smoothing(int order) { return 1.0 / (order * order); }

class Assessor {
 public:
  Assessor(const Medium& medium, Complex wavenumber, std::span<const ExpectedField> expected,
           int order, NodeFamily family);

  /// With `scan`, also looks for features that are too narrow for the usual samples.
  Assessment assess(const Frame& frame, const Box& box, bool scan) const;

 private:
  struct Misfit {
    double largest = 0;
    double rms = 0;
    double mean = 0;  ///< the error in the integral of q
  };

  Misfit compare_at_checks(const Window& window, const Matrix& values, Assessment& result) const;
  void scan_for_features(const Window& window, const Matrix& values, Misfit& misfit,
                         Assessment& result) const;
  Vector diagonal_wave(double phase) const;
  double product_tail(const Matrix& values, const Vector& wave, Spectrum& spectrum) const;
  double corner_jump(const Window& window, Point center, double size) const;
  double expected_tail(Point center, double size, Spectrum& spectrum) const;

  const Medium& medium_;
  Complex wavenumber_;
  std::span<const ExpectedField> expected_;
  int order_;
  NodeFamily family_;
  Quadrature nodes_;
  RealMatrix projection_;
  Quadrature checks_;  ///< a finer rule that includes the box's edges
  RealMatrix to_checks_;
  Eigen::ArrayXXd check_weights_;  ///< of that rule along both axes
};

}  // namespace lipscat::detail::tree
