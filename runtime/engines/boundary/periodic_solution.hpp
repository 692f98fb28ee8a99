// Solutions of the boundary engine for a grating.
#pragma once

#include "engines/boundary/repeated_sources.hpp"
#include "engines/grating_solution.hpp"

namespace lipscat::detail::boundary {

/// Some fields in a unit cell: their traces, and the amplitudes of their faces' terms.
struct CellFields {
  Matrix unknowns;
  std::vector<FaceTerms> terms;
  std::vector<Vector> amplitudes;
  std::vector<RepeatedSources> sources = {};  ///< for each field, if they are probes

  std::vector<double> alphas() const;
  std::vector<RayleighSeries> series() const;

  /// What the images, the faces and the sources add to the cell's own representations, at the
  /// nodes.
  Matrix further_traces(const Images& images) const;

  /// The whole field at points of the cell, as `represented_field_to` gives it.
  std::vector<Matrix> field(const Images& images, std::span<const Point> points, bool gradient,
                            double accuracy) const;

  /// For each field, the share of its power that the cell absorbs.
  RealVector absorbed(const PanelMesh& mesh) const;

  CellFields picked(const Indices& chosen) const;
};

/// A mesh, with the images that refer to it.
struct PeriodicMesh {
  PeriodicMesh(std::shared_ptr<const PanelMesh> own, const LatticeReach& reach, double accuracy,
               int spare_digits)
      : mesh(std::move(own)), images(*mesh, reach, accuracy, spare_digits) {}

  std::shared_ptr<const PanelMesh> mesh;
  Images images;
};

class PeriodicSolution final : public GratingSolution {
 public:
  PeriodicSolution(SharedProblem problem, std::shared_ptr<const PeriodicMesh> mesh,
                   CellFields fields)
      : GratingSolution(std::move(problem), fields.series()),
        mesh_(std::move(mesh)),
        fields_(std::move(fields)) {}

  Index column_size() const override { return fields_.unknowns.rows(); }
  const Matrix& traces() const { return fields_.unknowns; }

 private:
  std::vector<Matrix> total_in_cell(std::span<const Point> points, bool gradient,
                                    double evaluation_accuracy) const override;
  RealVector absorbed_in_cell() const override { return fields_.absorbed(*mesh_->mesh); }
  std::unique_ptr<Solution> picked(const Indices& chosen) const override {
    return std::make_unique<PeriodicSolution>(problem(), mesh_, fields_.picked(chosen));
  }

  std::shared_ptr<const PeriodicMesh> mesh_;
  CellFields fields_;
};

}  // namespace lipscat::detail::boundary
