// Measures the error of solutions by their residual on the mesh with every panel cut in two.
#pragma once

#include "engines/boundary/corners.hpp"
#include "engines/boundary/panels.hpp"
#include "solver/factorization.hpp"

namespace lipscat::detail::boundary {

/// Errors are as `Options::tolerance` defines them, and are the worst over the fields unless they
/// are for each.
struct Measurement {
  std::vector<double> errors;      ///< for each field
  std::vector<double> at_outputs;  ///< the same, if only those are judged. Then so are the rest
  double radiated = 0;             ///< the part that the whole medium feels
  std::vector<double> local;       ///< for each panel, what it causes around itself
  std::vector<double> blame;  ///< for each panel, in proportion to its likely part in `radiated`

  // With an exterior, the errors have these further parts.
  double of_window = 0;
  double irreducible = 0;  ///< of the modes or the orders, which no mesh or window lowers

  /// Adds to one field's error.
  void add(std::size_t field, double error);

  /// Takes in the measurement of further fields on the same mesh.
  void append(const Measurement& more);
};

/// For each field, what the errors of its traces do to the outputs that lie far away, on the scale
/// of the tolerance. It is given the corrected unknowns, and those errors.
using FarErrors = std::function<std::vector<double>(const Matrix& unknowns, const Matrix& errors)>;

/// That of the far field, without layers or leads.
FarErrors far_field_errors(const Problem& problem, const PanelMesh& halves,
                           std::span<const Incident> fields);

/// What follows from a residual. They are asked in this order, and the first two only once.
struct Consequences {
  /// Overwrites a residual on the mesh with the error that it causes.
  std::function<void(Matrix&)> solve;

  FarErrors far_errors;

  /// The field of errors on the halves at some points, as `represented_field_to` gives it.
  std::function<std::vector<Matrix>(const Matrix& errors, std::span<const Point> points,
                                    bool gradient, double accuracy)>
      field;

  /// If it is not empty, the unknowns are those of a few fields, and this takes them to all.
  Matrix mixing = {};
};

inline Matrix mixed(Matrix columns, const Matrix& mixing) {
  return mixing.size() == 0 ? std::move(columns) : product(columns, mixing);
}

/// Those of a system without a period. The first two arguments must outlive the result.
Consequences consequences_in(const Factorization& factorization, const PanelMesh& halves,
                             FarErrors far_errors, Matrix mixing = {});

/// `halves` is the mesh cut in two, `incident` is all but K x on it, and `unknowns` are the
/// solutions as interpolated to it. They are then corrected by the error that was found, so that
/// the measurement is on the safe side, and are mixed into those of all `fields`.
Measurement measure_error(const Problem& problem, const PanelMesh& mesh, const PanelMesh& halves,
                          std::span<const Corner> corners, std::span<const Incident> fields,
                          const Matrix& incident, const Consequences& consequences,
                          Matrix& unknowns);

}  // namespace lipscat::detail::boundary
