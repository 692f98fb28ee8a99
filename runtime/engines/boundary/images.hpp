// What the other periods of a grating add to the representations in its unit cell. A panel's image
// n periods to the right has its unknowns times exp(iαnd). The images near the cell are panels like
// any other. All the rest are summed as plane waves, by the rule of lattice_sum.hpp.
//
// Only endless domains take part. One that closes within the cell has a representation that
// vanishes outside it, and so have its images.
#pragma once

#include "engines/boundary/wave_terms.hpp"
#include "radiation/lattice_sum.hpp"

namespace lipscat::detail::boundary {

/// The division between near and far images that costs least, on a mesh of a unit cell.
LatticeReach cheapest_reach(const PanelMesh& mesh);

class Images {
 public:
  /// The rules have the `accuracy`, and `spare_digits` more. The mesh must outlive the images.
  Images(const PanelMesh& mesh, const LatticeReach& reach, double accuracy, int spare_digits);
  Images(const Images&) = delete;
  Images& operator=(const Images&) = delete;
  ~Images() = default;

  const PanelMesh& mesh() const { return mesh_; }

  /// Null unless the domain is endless and has a field.
  const LatticeRule* rule_of(int domain) const { return rules_[domain].get(); }

  /// A near image: of which panel, and how many periods to the right.
  struct Near {
    int panel;
    int step;
  };
  const std::vector<Near>& near() const { return near_; }
  const PanelMesh& near_mesh() const { return near_mesh_; }

  /// The waves that carry one domain's far images from one side.
  struct Fan {
    const LatticeRule* rule;
    double sign;        ///< 1 for those from the left, and otherwise -1
    WaveTerms leaving;  ///< read at each panel's first far image
    WaveTerms arriving;
  };
  const std::vector<Fan>& fans() const { return fans_; }

  // Below, `alphas` has α for each column of the unknowns, in units of the root.

  /// Their part of K x at the mesh's nodes.
  Matrix traces(const Matrix& unknowns, std::span<const double> alphas) const;

  /// Their field at points of the cell, as `represented_field_to` gives it.
  std::vector<Matrix> field(const Matrix& unknowns, std::span<const double> alphas,
                            std::span<const Point> points, bool gradient, double accuracy) const;

 private:
  Fan fan_of(int domain, int side) const;
  Matrix near_unknowns(const Matrix& unknowns, std::span<const double> alphas) const;
  Matrix amplitudes_of(const Fan& fan, const Matrix& unknowns,
                       std::span<const double> alphas) const;

  const PanelMesh& mesh_;
  std::array<std::vector<double>, 2> far_shifts_;  ///< to each panel's first far image on each side
  std::vector<Near> near_;
  PanelMesh near_mesh_;
  std::vector<std::unique_ptr<const LatticeRule>> rules_;
  std::vector<Fan> fans_;
};

}  // namespace lipscat::detail::boundary
