// Makes a mesh whose predicted error is an aim. Each interval gets the least order that resolves
// the waves, the formulas and the singularities near it. Each strip is graded toward its ends if
// that takes fewer nodes than a higher order would.
#pragma once

#include "engines/elements/demands.hpp"

namespace lipscat::detail::elements {

/// The real intervals alone. The corners of a may leave `slack` times the aim, which may be
/// infinite.
Mesh plan_mesh(const Survey& survey, double aim, double slack);

/// One that is better everywhere, and whose intervals each lie within one of the given mesh's.
Mesh finer_mesh(const Survey& survey, const Mesh& mesh);

/// The same with an absorber at each end, unless it is a grating's. That is for a mesh which has
/// been made finer so many `times`.
Mesh with_absorbers(const Survey& survey, Mesh mesh, double aim, int times);

/// What it takes to factor a mesh and to solve for one field.
struct MeshCost {
  MeshCost(const Survey& survey, const Mesh& mesh);

  double unknowns = 0;
  double bytes = 0;
  double factor_seconds = 0;
  double solve_seconds = 0;
};

}  // namespace lipscat::detail::elements
