#include "engines/grid/profile.hpp"

#include "medium/materials.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::grid {

Profile::Profile(const Problem& problem)
    : frame{problem.medium.bounds().lower, problem.size()},
      wavenumber(problem.wavenumber * frame.size) {}

void Profile::summarise(const View& contrast, double step_x, double step_y) {
  // A few lines are enough for the phase, which only steers the choice of solver.
  constexpr Index most_lines = 100;
  const Complex squared = wavenumber * wavenumber;
  largest_strength = std::abs(squared) * std::sqrt(contrast.cwiseAbs2().maxCoeff());
  largest_wavenumber =
      std::max(std::abs(wavenumber),
               std::sqrt(std::max(0.0, (squared * (contrast.array() + 1)).real().maxCoeff())));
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
