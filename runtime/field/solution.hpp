// Solutions of the system for incident fields, and what follows from them without evaluation
// points.
#pragma once

#include "field/summation.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail {

/// A column for each incident field.
struct Solution {
  std::vector<Incident> incident;
  std::vector<double> sizes;  ///< each field's `incident_size`
  Matrix density;             ///< c
  Matrix field;               ///< the total field at the nodes; has no rows unless it was asked for

  Solution columns(const Indices& chosen) const;
};

Solution solve_for(const System& system, const Factorization& factorization,
                   std::span<const Incident> incident, std::vector<double> sizes, bool with_field);

/// Removes the error of compression by iterative refinement, with W summed to full `accuracy`. On
/// entry `density` nearly solves c = g + B (field + W c); on return it does, and W c has been added
/// to `field`. A `g` without rows stands for zero. Returns whether that converged.
bool polish(const System& system, const Factorization& factorization, const Matrix& g,
            Matrix& density, Matrix& field, double accuracy);

/// The same for a solution, which then has its field at the nodes.
bool polish(const System& system, const Factorization& factorization, Solution& solution,
            double accuracy);

/// The incident fields at the nodes of each box.
Matrix incident_on_boxes(const System& system, std::span<const Incident> incident,
                         std::span<const Box> boxes);

/// The total field at the nodes, by summation.
Matrix summed_field(const System& system, const Solution& solution, double accuracy);

/// Equally spaced angles, enough to integrate the squared far field.
std::vector<double> far_field_angles(const System& system);

/// ∫ Im(κ²q) |u|² for each field, which is κ times the absorption cross-section.
RealVector absorbed(const System& system, const Solution& solution);

}  // namespace lipscat::detail
