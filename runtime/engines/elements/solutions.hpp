// The engine's solutions: near the parts, around a bounded medium, and in a grating.
#pragma once

#include "engines/elements/estimate.hpp"
#include "engines/elements/level.hpp"
#include "engines/grating_solution.hpp"

namespace lipscat::detail::elements {

/// The share of each field's error that each place has, at most. It is null until that is measured.
using ErrorShares = std::shared_ptr<const ErrorMap>;

/// The scattered field within the zone.
class NearSolution final : public Solution {
 public:
  /// The `anchor` is that of the known fields.
  NearSolution(Piecewise solved, std::shared_ptr<const Space> anchor, std::vector<Incident> fields,
               ErrorShares shares = {});

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override;
  RealVector absorbed() const override;
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override;
  Index column_size() const override { return solved_.column_size(); }
  double error_fraction_at(std::span<const Point> points) const override {
    return shares_ ? shares_->at(points) : 1;
  }

  const Piecewise& solved() const { return solved_; }
  KnownFields known(Index k) const { return {solved_.survey(), *anchor_, incident[k]}; }

  /// On one of the enclosure's contours after another.
  Matrix traces() const;

 private:
  Sampled sample(std::span<const Point> points) const;
  Sampled unscattered(const KnownFields& fields, std::span<const Point> points) const;
  void mend_sources(const KnownFields& fields, std::span<const Point> points,
                    Sampled& values) const;

  Piecewise solved_;
  std::shared_ptr<const Space> anchor_;
  ErrorShares shares_;
};

/// In a uniform background. Beyond the zone, the field is that of sources on the ring.
class BoundedSolution final : public Solution {
 public:
  BoundedSolution(std::shared_ptr<const Survey> survey, std::shared_ptr<const Solution> near,
                  Matrix traces)
      : survey_(std::move(survey)), near_(std::move(near)), traces_(std::move(traces)) {
    incident = near_->incident;
  }

  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const override;
  Matrix fourier(std::span<const double> angles, Point origin) const override;
  RealVector absorbed() const override { return near_->absorbed(); }
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const override;
  Index column_size() const override { return traces_.rows() + near_->column_size(); }
  double error_fraction_at(std::span<const Point> points) const override {
    return near_->error_fraction_at(points);
  }

  const Solution& near() const { return *near_; }

 private:
  std::shared_ptr<const Survey> survey_;
  std::shared_ptr<const Solution> near_;
  Matrix traces_;
};

class CellSolution final : public GratingSolution {
 public:
  CellSolution(Piecewise solved, std::vector<RayleighSeries> series, ErrorShares shares = {})
      : GratingSolution(solved.survey().shared_problem(), std::move(series)),
        solved_(std::move(solved)),
        shares_(std::move(shares)) {}

  Index column_size() const override { return solved_.column_size(); }
  double error_fraction_at(std::span<const Point> points) const override {
    return shares_ ? shares_->at(points) : 1;
  }

  const Piecewise& solved() const { return solved_; }

 private:
  std::vector<Matrix> total_in_cell(std::span<const Point> points, bool gradient,
                                    double evaluation_accuracy) const override;
  RealVector absorbed_in_cell() const override;
  std::unique_ptr<Solution> picked(const Indices& chosen) const override;

  Piecewise solved_;
  ErrorShares shares_;
};

/// For each field, the share of its power that a grating's cell absorbs.
RealVector absorbed_shares(const Piecewise& solved, std::span<const RayleighSeries> series);

}  // namespace lipscat::detail::elements
