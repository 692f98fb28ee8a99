// Solutions for a grating, on any engine. The engine gives the total field within the unit cell,
// and Rayleigh's series beyond its faces. All else follows here.
#pragma once

#include "engines/engine.hpp"
#include "radiation/rayleigh.hpp"

namespace lipscat::detail {

/// Those of a plane wave, or of a probe. `perturbed` is as `Orders` takes it.
std::shared_ptr<const Orders> orders_for(const Problem& problem, const Incident& field,
                                         double accuracy, bool perturbed = false);

class GratingSolution : public Solution {
 public:
  std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                double evaluation_accuracy) const final;

  /// Waves from different angles have different periods, so the weights may only pick fields.
  std::unique_ptr<Solution> combined(const Matrix& weights,
                                     std::vector<Incident> fields) const final;

  const GratingSolution* grating() const final { return this; }

  /// For each field.
  const std::vector<RayleighSeries>& series() const { return series_; }
  std::vector<PowerShares> shares() const;

 protected:
  GratingSolution(SharedProblem problem, std::vector<RayleighSeries> series)
      : problem_(std::move(problem)), series_(std::move(series)) {}

  const SharedProblem& problem() const { return problem_; }

  /// As `scattered`, but the total field, and only at points of the cell.
  virtual std::vector<Matrix> total_in_cell(std::span<const Point> points, bool gradient,
                                            double evaluation_accuracy) const = 0;

  /// For each field, the share of its power that the cell absorbs.
  virtual RealVector absorbed_in_cell() const = 0;

  /// The caller sets the result's fields and errors.
  virtual std::unique_ptr<Solution> picked(const Indices& chosen) const = 0;

 private:
  SharedProblem problem_;
  std::vector<RayleighSeries> series_;
};

}  // namespace lipscat::detail
