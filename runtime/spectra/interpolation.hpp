// A fine spectrum from few solves. Every output is nearly a rational function of κ, and all share
// their poles, which are the resonances and their mirror images.
//
// Two fits are made to the steps that are solved, with different support points. The next step to
// be solved is one where they differ most, or one in the widest gap. That ends when they agree
// everywhere, have foretold several steps in a row that they had not seen, and can foretell any
// solved step from the others. Steps at which a material is rough, or does not follow from the
// solved ones, are solved too.
//
// This header names no type of Eigen's, so that the programs can use it.
#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace lipscat::detail {

/// Some numbers that follow each other among a step's, and whose errors have one scale. That is
/// `factor` times the largest of them, or the `floor` if that is more.
struct OutputGroup {
  std::size_t count = 0;
  double factor = 0;
  double floor = 0;
};

struct SolvedStep {
  std::vector<double> values;
  std::vector<OutputGroup> groups;
  double error = 0;  ///< on those scales; infinite if the step could not be solved
  std::string form;  ///< only steps of one form are fitted together
};

struct InterpolatedStep {
  std::vector<double> values;
  double error = 0;
  std::size_t like = 0;  ///< a solved step of the same form
};

/// The wavenumbers must rise, and `materials` has a weighted sum of all materials at each. `solve`
/// gets the index of a step, at most once for each. The result has the other steps, each with an
/// error within the tolerance.
std::vector<std::optional<InterpolatedStep>> interpolate_steps(
    std::span<const double> wavenumbers, std::span<const std::complex<double>> materials,
    double tolerance, const std::function<SolvedStep(std::size_t)>& solve);

}  // namespace lipscat::detail
