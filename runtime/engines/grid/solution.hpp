// Solutions of the grid engine, and their values anywhere.
#pragma once

#include "engines/engine.hpp"
#include "engines/grid/level.hpp"

namespace lipscat::detail::grid {

/// What solutions keep alive.
struct Setting {
  Setting(SharedProblem shared, std::shared_ptr<const Profile> surveyed, const Grid& grid,
          const Setting* earlier)
      : problem(std::move(shared)),
        profile(std::move(surveyed)),
        level(*problem, *profile, grid, earlier != nullptr ? &earlier->level : nullptr) {}

  SharedProblem problem;
  std::shared_ptr<const Profile> profile;
  Level level;

  /// Where a map's potential is split. The smooth part's symbol is then 2e-3 at the filter's edge.
  double tau() const { return profile->has_edges() ? 1.8 * std::pow(level.grid().step(), 2) : 0; }
};

class GridSolution final : public Solution {
 public:
  /// `total` is the field at the nodes, and `smooth` is the scattered field on the padded grid,
  /// less its local part if the medium has edges.
  GridSolution(std::shared_ptr<const Setting> setting, Matrix total, Matrix smooth,
               std::vector<Incident> fields);

  /// From the field at the nodes alone.
  GridSolution(const std::shared_ptr<const Setting>& setting, const Matrix& total,
               std::vector<Incident> fields);

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override;
  Matrix fourier(std::span<const double> angles, Point origin) const override;
  RealVector absorbed() const override;
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override;
  Index column_size() const override { return total_.rows() + smooth_.rows(); }

  const Matrix& total() const { return total_; }
  const Matrix& smooth() const { return smooth_; }

 private:
  void add_inside(std::span<const Point> points, const Indices& rows, bool gradient,
                  std::vector<Matrix>& values) const;
  void add_local(std::span<const Point> points, const Indices& rows, bool gradient,
                 std::vector<Matrix>& values) const;
  void add_outside(std::span<const Point> points, const Indices& rows, bool gradient,
                   double accuracy_wanted, std::vector<Matrix>& values) const;

  std::shared_ptr<const Setting> setting_;
  Matrix total_;
  Matrix smooth_;
};

}  // namespace lipscat::detail::grid
