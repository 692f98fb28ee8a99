// Solutions among layers and leads, on any engine. The engine gives the scattered field within the
// enclosure's zone, and its traces on the contours. All else follows here.
#pragma once

#include <lipscat/field.hpp>
#include <mutex>

#include "engines/engine.hpp"
#include "radiation/enclosure.hpp"

namespace lipscat::detail {

/// That which the problem's expected sources and its points need.
std::shared_ptr<const Enclosure> enclosure_for(const Problem& problem, const Exterior& exterior);

/// What no mesh can mend in a field: the modes' own uncertainty, and the tails that the contours
/// miss.
double error_of_modes(const Exterior& exterior, const Enclosure& enclosure, const Incident& field);

/// The least sum of the wavenumbers of a wave that runs into the window and one that comes back.
double slowest_beat(const Problem& problem);

/// Gives `Solution::scattered` at points that all lie within a zone, or else all beyond it.
using ZoneEvaluation = std::function<std::vector<Matrix>(std::span<const Point>, bool is_within)>;

/// The same at any points.
std::vector<Matrix> joined_at_zone(const Rectangle& zone, std::span<const Point> points,
                                   bool gradient, Index fields, const ZoneEvaluation& evaluate);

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
  double error_fraction_at(std::span<const Point> points) const override {
    return near_ ? near_->error_fraction_at(points) : 1;
  }
  const ExteriorSolution* exterior() const override { return this; }

  /// The engine's own solution, which may be null.
  const Solution* near() const { return near_.get(); }

  /// F of the scattered field, with a row for each angle. Throws `InvalidInput` where there is
  /// none.
  Matrix far_field(std::span<const double> angles) const;

  /// Of the total field, with a row for each of the exterior's modes.
  Matrix guided_amplitudes() const;

  /// The power that a field's guided powers are shares of.
  double unit_of_power(Index field) const;

  /// As `Fields` gives them. What is scattered is the scattered field's power through the ring.
  std::vector<std::optional<CrossSections>> cross_sections() const;

  /// What each of some errors of the traces does to the far field and the modes, on the scale of
  /// the tolerance. They belong to the fields in turn, and may go through those several times.
  std::vector<double> errors_from(const Matrix& deviations) const;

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
