#include "engines/grid/profile.hpp"

#include "medium/materials.hpp"
#include "numerics/parallel.hpp"
#include "numerics/simd.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::grid {
namespace {

/// The largest |q|² on a line, and the largest real part of `factor` times q.
LIPSCAT_VECTORISED std::pair<double, double> line_peaks(const Complex* line, Index size,
                                                        Complex factor) {
  const auto* parts = reinterpret_cast<const double*>(line);
  double square = 0;
  double real = -HUGE_VAL;
#pragma omp simd reduction(max : square, real)
  for (Index i = 0; i < size; ++i) {
    square = std::max(square, parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]);
    real = std::max(real, factor.real() * parts[2 * i] - factor.imag() * parts[2 * i + 1]);
  }
  return {square, real};
}

}  // namespace

Profile::Profile(const Problem& problem)
    : frame{problem.medium.bounds().lower, problem.size()},
      wavenumber(problem.wavenumber * frame.size) {}

std::vector<double> Profile::user_places(const Grid& grid, int axis) const {
  std::vector<double> places = grid.axes[axis].places();
  for (double& place : places) place = coordinate(frame.origin, axis) + frame.size * place;
  return places;
}

void Profile::summarise(const View& contrast, double step_x, double step_y) {
  // A few lines are enough for the phase, which only steers the choice of solver.
  constexpr Index most_lines = 50;
  const Complex squared = wavenumber * wavenumber;
  RealMatrix peaks(2, contrast.cols());
  parallel_for(contrast.cols(), [&](Index j) {
    std::tie(peaks(0, j), peaks(1, j)) =
        line_peaks(contrast.col(j).data(), contrast.rows(), squared);
  });
  largest_strength = std::abs(squared) * std::sqrt(peaks.row(0).maxCoeff());
  largest_wavenumber =
      std::sqrt(std::max(std::abs(squared), squared.real() + peaks.row(1).maxCoeff()));
  const Index every_x = 1 + contrast.rows() / most_lines;
  const Index every_y = 1 + contrast.cols() / most_lines;
  const RealMatrix delay =
      contrast(Eigen::seq(0, contrast.rows() - 1, every_x),
               Eigen::seq(0, contrast.cols() - 1, every_y))
          .unaryExpr([](Complex q) { return std::abs(std::sqrt(1.0 + q) - 1.0); });
  phase_shift = std::abs(wavenumber) *
                std::max(delay.colwise().sum().maxCoeff() * step_x * static_cast<double>(every_x),
                         delay.rowwise().sum().maxCoeff() * step_y * static_cast<double>(every_y));
}

std::unique_ptr<Profile> survey(const Problem& problem) {
  const auto parts = problem.medium.parts();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (constant(parts[i].contrast)) throw Refusal("cannot do the edge of a constant part", i);
    if (!std::holds_alternative<Samples>(parts[i].contrast.form())) continue;
    if (parts.size() > 1 || !std::holds_alternative<Rectangle>(parts[i].region)) {
      throw Refusal("needs a map to be a rectangle, and the only part", i);
    }
    return survey_map(problem);
  }
  return survey_smooth(problem);
}

}  // namespace lipscat::detail::grid
