// How long the window must be, and the error that it leaves.
//
// The exact field does not depend on where the window lies, while what the window sends back turns
// in phase as it moves. So the derivative of the solution with respect to that move measures the
// error, and costs one more solve with the same factors: from x = w B (g + K x),
//
//   x' = w B K x' + (w'/w) x + w B g'.
#pragma once

#include "engines/boundary/bare_terms.hpp"
#include "engines/boundary/estimate.hpp"
#include "engines/exterior_solution.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail::boundary {

/// The window for a first attempt, in the user's units.
EdgeWindow first_window(const Problem& problem, const Enclosure& enclosure);

/// One that should leave the window's share of the tolerance, after one that left `error`. There is
/// none if that has reached the limit of its length.
std::optional<EdgeWindow> longer_window(const Problem& problem, const EdgeWindow& window,
                                        double error);

/// About the error of the unknowns, as x' times the move over which the phase turns by a radian.
Matrix window_deviation(const Problem& problem, const PanelMesh& mesh,
                        const Factorization& factorization, const BareTerms& bare,
                        const Matrix& unknowns);

/// Evaluates some fields and their errors on the contours, all in one sum. It serves as
/// `FarErrors`.
class WindowCheck {
 public:
  /// `deviation` is on `halves`. It and `bare` are for the fields that are solved for, which the
  /// `mixing` of `Consequences` takes to all `fields`. The arguments must outlive the check.
  WindowCheck(SharedProblem problem, std::shared_ptr<const Enclosure> enclosure,
              const PanelMesh& halves, const BareTerms& bare, std::span<const Incident> fields,
              Matrix deviation, const Matrix& mixing);

  std::vector<double> operator()(const Matrix& unknowns, const Matrix& errors);

  // These follow that call.

  /// Adds the errors of the window and of the bare field.
  void add_to(Measurement& measurement) const;
  const Matrix& contour_traces() const { return traces_; }

 private:
  RealVector peaks_on_edges(const Matrix& deviation) const;

  SharedProblem problem_;
  std::shared_ptr<const Enclosure> enclosure_;
  const PanelMesh& halves_;
  const BareTerms& bare_;
  std::span<const Incident> fields_;
  Matrix deviation_;
  const Matrix& mixing_;
  Matrix traces_;
  std::vector<double> window_errors_;
};

}  // namespace lipscat::detail::boundary
