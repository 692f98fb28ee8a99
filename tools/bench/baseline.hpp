// What users would pick instead: FFT convolution with the truncated kernel of Vico, Greengard and
// Ferrando (arXiv 1604.03155), and unrestarted GMRES.
#pragma once

#include <fftw3.h>

#include <lipscat/incident.hpp>
#include <memory>

namespace lipscat::bench {

struct BaselineResult {
  std::vector<Complex> values;  ///< the total field at the points
  int iterations = 0;
  bool converged = false;
};

class Baseline {
 public:
  /// For n × n points on `square`. Planning the FFTs is not counted as part of the method's time.
  Baseline(Rectangle square, int n, int threads);

  /// Samples the contrast and computes the kernel.
  void prepare(const Medium& medium, double wavenumber);

  /// Stops at the relative `residual`, or after `max_iterations`.
  BaselineResult solve(const Incident& incident, std::span<const Point> points, double residual,
                       int max_iterations);

 private:
  using Buffer = std::unique_ptr<Complex, decltype(&fftw_free)>;
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;

  void apply(const std::vector<Complex>& field, std::vector<Complex>& result);
  double orthogonalise(const std::vector<std::vector<Complex>>& basis, std::vector<Complex>& w,
                       std::vector<Complex>& h) const;
  std::vector<Complex> potential(const std::vector<Complex>& density,
                                 std::span<const Point> points);
  double frequency(std::ptrdiff_t index) const;

  Rectangle square_;
  std::ptrdiff_t n_;
  int threads_;
  double step_;
  double wavenumber_ = 0;
  std::vector<Point> grid_;
  std::vector<Complex> contrast_;  ///< κ²q
  std::vector<Complex> symbol_;  ///< the truncated kernel's transform, on a quadrant of the 3n grid
  std::vector<Complex> kernel_;  ///< the convolution's transform on the 2n grid, transposed
  Buffer wide_;                  ///< 3n × 3n
  Buffer rows_;                  ///< n × 2n
  Buffer columns_;               ///< a few lines of 2n for each thread
  Plan wide_plan_;
  Plan double_plan_;
  std::array<Plan, 2> line_plans_;  ///< forward and backward
};

/// The smallest square outside which the contrast is below `negligible` times its largest value.
Rectangle support_square(const Medium& medium, double negligible);

}  // namespace lipscat::bench
