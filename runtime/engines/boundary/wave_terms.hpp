// Smooth solutions of one domain's equation, as terms of that domain's representation. Each is
// either added to it, or stands for the Green function and so reads a number off its layers.
#pragma once

#include "engines/boundary/panels.hpp"
#include "radiation/lattice_sum.hpp"

namespace lipscat::detail::boundary {

/// Some panels that follow each other in a mesh.
struct PanelRun {
  Index first;
  Index count;
};

struct WaveTerms {
  int domain = 0;
  Index count = 0;

  /// Their values and derivatives, as `sample_waves` gives them.
  std::function<Matrix(std::span<const Point> points, std::span<const Point> directions)> sample;

  /// For each panel of the mesh, how far along x it is moved when it is read. It may be empty.
  std::span<const double> shifts = {};

  /// Whether a panel borders the domain.
  bool reads(const PanelMesh& mesh, Index panel) const {
    return mesh.edge(panel).sides[left] == domain || mesh.edge(panel).sides[right] == domain;
  }

  /// Their traces where the domain counts, with a row for each of the run's unknowns.
  Matrix traces(const PanelMesh& mesh, PanelRun run) const;

  /// The factor of each of the run's unknowns in ∮ (v ∂u/∂n - u ∂v/∂n) ds around the domain, with a
  /// column for each term v.
  Matrix reactions(const PanelMesh& mesh, PanelRun run) const;

  // These never hold more than a short run's matrix.

  /// Adds their traces times the amplitudes.
  void add_traces(const PanelMesh& mesh, const Matrix& amplitudes, MutableView sum) const;

  /// Those integrals, with a row for each term.
  Matrix read(const PanelMesh& mesh, const View& unknowns) const;

  /// Adds their values times the amplitudes, or else their ∂x and ∂y, to columns from `first` on.
  void add_field(std::span<const Point> points, const Matrix& amplitudes, std::vector<Matrix>& sums,
                 Index first = 0) const;
};

WaveTerms plane_wave_terms(int domain, std::vector<ComplexWave> waves, Point origin);

}  // namespace lipscat::detail::boundary
