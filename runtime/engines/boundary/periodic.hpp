// Solves a grating on one mesh, and measures the error. The residual is that of estimate.hpp, with
// a finer rule for the far images and with the sheets of all orders. So it holds the error of the
// periodization along with that of the panels.
#pragma once

#include "engines/boundary/bordered.hpp"
#include "engines/boundary/estimate.hpp"
#include "engines/boundary/periodic_solution.hpp"

namespace lipscat::detail::boundary {

class PeriodicScheme {
 public:
  /// `cell` has the factors of the system, to the `threshold`. Both must outlive the scheme, and so
  /// must the corners.
  PeriodicScheme(SharedProblem problem, const System& system, const Factorization& cell,
                 std::shared_ptr<const PanelMesh> halves, std::span<const Corner> corners,
                 double threshold);

  /// The caller sets the solution's fields and errors.
  std::unique_ptr<Solution> solve(std::span<const Incident> fields, Measurement& measurement) const;

 private:
  FaceTerms terms_for(const Incident& field, bool perturbed = false) const;

  /// The solutions on the mesh, with the amplitudes of the active terms alone.
  CellFields solved(std::vector<FaceTerms> terms, std::span<const AngleFactors> factors,
                    std::vector<RepeatedSources> sources = {}) const;

  /// Probes all have one Bloch wavenumber, and share their factors.
  std::unique_ptr<Solution> solve_probes(std::span<const Incident> fields,
                                         Measurement& measurement) const;

  /// Takes those to the halves, and corrects them.
  Measurement measure(std::span<const Incident> fields, std::span<const AngleFactors> factors,
                      CellFields& solutions) const;

  /// What rounding the orders' wavenumbers may do to one of those solutions.
  double rounding_error(const Incident& field, CellFields solution) const;

  SharedProblem problem_;
  const PanelMesh& mesh_;
  std::span<const Corner> corners_;
  LatticeReach reach_;
  Images images_;
  std::shared_ptr<const PeriodicMesh> halves_;
  BorderedSolver solver_;
};

}  // namespace lipscat::detail::boundary
