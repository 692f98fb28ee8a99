// Solutions of the boundary engine.
#pragma once

#include "engines/boundary/bare_terms.hpp"
#include "engines/engine.hpp"

namespace lipscat::detail::boundary {

class BoundarySolution final : public Solution {
 public:
  /// With layers or leads, it has `bare` terms, and holds only where the window is 1.
  BoundarySolution(SharedProblem problem, std::shared_ptr<const PanelMesh> mesh, Matrix unknowns,
                   std::vector<Incident> fields, std::optional<BareTerms> bare = {});

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override;
  Matrix fourier(std::span<const double> angles, Point origin) const override;
  RealVector absorbed() const override;
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override;
  Index column_size() const override { return unknowns_.rows(); }

  /// The total field's φ and χ. They hold only on the given panels.
  Matrix traces_on(const Indices& panels) const {
    Matrix traces = unknowns_;
    if (bare_) bare_->add_kept(*mesh_, panels, traces);
    return traces;
  }

 private:
  SharedProblem problem_;
  std::shared_ptr<const PanelMesh> mesh_;
  Matrix unknowns_;
  std::optional<BareTerms> bare_;
};

}  // namespace lipscat::detail::boundary
