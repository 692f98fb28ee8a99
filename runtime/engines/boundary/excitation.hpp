// Incident fields as the integral equation sees them. Each belongs to the representation of one
// domain: a point source to the one that holds it, and any other field to the background.
#pragma once

#include "engines/boundary/panels.hpp"
#include "medium/incident.hpp"

namespace lipscat::detail::boundary {

/// A source in units of the root. It is moved a little if it was on an edge, so that one domain
/// holds it.
struct PlacedSource : Source {
  int domain = 0;
  double shift = 0;  ///< by how much it was moved
  Complex weight = 1;

  /// Its field in that domain's material, without the weight.
  Vector own_field(const Interfaces& interfaces, std::span<const Point> points,
                   Component component) const {
    const Domain& own = interfaces.domains[domain];
    return values(own.wavenumber(), interfaces.wavenumber, points, component) / own.a;
  }
};

/// Those that a field is or holds.
std::vector<PlacedSource> placed_sources(const Problem& problem, const Interfaces& interfaces,
                                         const Incident& field);

/// What one source adds to g.
Vector source_traces(const PanelMesh& mesh, const PlacedSource& source);

/// g without layers or leads, with a column for each field.
Matrix incident_traces(const Problem& problem, const PanelMesh& mesh,
                       std::span<const Incident> fields);

/// A source within a part has that part's Green function. This is by how much that, where its
/// domain counts, exceeds the background's: the value, or else ∂x and ∂y.
std::vector<Vector> source_excess(const Interfaces& interfaces, const PlacedSource& source,
                                  std::span<const Point> points, bool gradient);

}  // namespace lipscat::detail::boundary
