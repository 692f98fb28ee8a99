// The grid engine: smooth media and maps, by FFT convolution and preconditioned GMRES.
#pragma once

#include "engines/grid/layout.hpp"
#include "engines/grid/two_grids.hpp"

namespace lipscat::detail::grid {

class GridDiscretization final : public Discretization {
 public:
  GridDiscretization(SharedProblem problem, std::shared_ptr<const Profile> profile);

  /// For a varying map, takes over what still holds of an earlier discretization.
  void start_from(const GridDiscretization& earlier);

  void describe(Summary& summary) const override;
  std::vector<Polyline> cells() const override;
  double aim() const override { return problem_->options.tolerance; }
  void factor() override;
  Trial measure(std::span<const Incident> fields) override;
  Limit refine() override;
  std::function<void()> bookmark() override;
  std::unique_ptr<Solution> solve(std::span<const Incident> fields) const override;
  Disc support() const override;
  std::unique_ptr<Linearization> linearize(const Solution& solution,
                                           std::span<const Point> receivers) const override;

  const TwoGrids& grids() const { return grids_; }
  Index batch() const { return layout_.batch(); }

  /// For a varying map, the last trial's scattered fields on the coarse grid.
  const Matrix& scattered() const { return scattered_; }

 private:
  void require_fit() const;
  bool learns(std::span<const Incident> fields) const;
  void precondition();
  Limit widen();

  SharedProblem problem_;
  std::shared_ptr<const Profile> profile_;
  Layout layout_;
  bool preconditions_;
  TwoGrids grids_;    ///< until `factor`, what can be reused of earlier ones
  Matrix scattered_;  ///< if not empty, where the next trial's iterations start
  double error_ = 0;
  double dropped_ = 0;
  bool converged_ = true;
  int iterations_ = 0;
};

}  // namespace lipscat::detail::grid
