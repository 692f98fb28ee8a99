// Point sources that repeat with a grating's period and Bloch's phase. Each belongs to the
// representation of its own domain. If that is endless, so do its copies: the near ones as they
// are, and the far ones by the rule of lattice_sum.hpp, as the panels' images do.
#pragma once

#include "engines/boundary/excitation.hpp"
#include "engines/boundary/faces.hpp"

namespace lipscat::detail::boundary {

class RepeatedSources {
 public:
  /// Those of a field, which must lie in the unit cell.
  RepeatedSources(const Problem& problem, const Images& images, const Incident& field,
                  double alpha);

  /// Their part of g.
  Vector traces(const PanelMesh& mesh) const;

  /// What they add to `FaceTerms::readings`.
  Vector readings(const FaceTerms& terms) const;

  /// Adds their field to a column, as `WaveTerms::add_field` does.
  void add_field(std::span<const Point> points, std::vector<Matrix>& sums, Index column) const;

 private:
  /// Some waves, with their amplitudes in one column.
  struct Sum {
    WaveTerms waves;
    Matrix amplitudes;
  };

  std::shared_ptr<const Interfaces> interfaces_;
  std::vector<PlacedSource> sources_;  ///< whose weights are over their domains' a
  std::vector<Sum> sums_;
};

}  // namespace lipscat::detail::boundary
