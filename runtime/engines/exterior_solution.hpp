// Solutions among layers and leads, on any engine. The engine gives the scattered field within the
// enclosure's zone, and its traces on the contours. All else follows here.
#pragma once

#include <lipscat/field.hpp>
#include <mutex>

#include "engines/engine.hpp"
#include "radiation/enclosure.hpp"

namespace lipscat::detail {

/// That which the problem's expected sources and its points need.
std::shared_ptr<const Enclosure> enclosure_for(const Problem& problem);

class ExteriorSolution final : public Solution {
 public:
  /// `traces` are those of the scattered field, on one contour after another. Without `near`, the
  /// scattered field is zero, and a stack alone has no enclosure either. Throws `InvalidInput` for
  /// a source that leads bring in from beyond the ring.
  ExteriorSolution(SharedProblem problem, std::shared_ptr<const Enclosure> enclosure,
                   std::shared_ptr<const Solution> near, Matrix traces,
                   std::vector<Incident> fields);

  /// With leads, a point beyond the zone takes another solve, with a zone that holds it.
  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override;
  RealVector absorbed() const override;
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override;
  Index column_size() const override;
  const ExteriorSolution* exterior() const override { return this; }

  /// F of the scattered field, with a row for each angle. Throws `InvalidInput` where there is
  /// none.
  Matrix far_field(std::span<const double> angles) const;

  /// Of the total field, with a row for each of the exterior's modes.
  Matrix guided_amplitudes() const;

  /// The power that a field's guided powers are shares of.
  double unit_of_power(Index field) const;

  /// As `Fields` gives them. What is scattered is the scattered field's power through the ring.
  std::vector<std::optional<CrossSections>> cross_sections() const;

  /// What each of two errors of the traces does to the outputs, for each field and on the scale of
  /// the tolerance.
  std::array<std::vector<double>, 2> errors_from(const std::array<Matrix, 2>& deviations) const;

 private:
  PointSources sources_on(std::size_t contour, const View& traces) const;
  Matrix amplitudes_of(const View& traces) const;
  std::shared_ptr<const ExteriorSolution> widened_to(std::span<const Point> points) const;

  SharedProblem problem_;
  const Exterior& exterior_;
  std::shared_ptr<const Enclosure> enclosure_;
  std::shared_ptr<const Solution> near_;
  Matrix traces_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const ExteriorSolution> wider_;
};

}  // namespace lipscat::detail
