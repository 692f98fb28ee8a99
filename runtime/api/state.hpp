// What lies behind the public classes.
#pragma once

#include <lipscat/solver.hpp>

#include "field/estimate.hpp"

namespace lipscat {
namespace detail {

/// Far fields and values at the nodes are summed to this part of the tolerance.
inline constexpr double direct_sum_share = 1e-3;

/// All of a solver but its factorization: what its fields still need.
struct Problem {
  Medium medium;
  double wavenumber = 0;
  Options options;
  std::unique_ptr<System> system;
  Measurement measurement;
  Summary summary;
  double accuracy = 0;  ///< to which fields are evaluated
  bool polishes = false;
};

/// Checks the points, and takes them to units of the root.
std::vector<Point> to_root(const Problem& problem, std::span<const Point> points);

/// κ²qu at a leaf's nodes, in units of the root, for a field u there. A rough leaf gives the values
/// of its projection.
Matrix node_density(const System& system, Index leaf, const View& field);

inline std::vector<Complex> to_vector(const Matrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace detail

struct Solver::State {
  std::shared_ptr<detail::Problem> problem;
  std::unique_ptr<detail::Factorization> factorization;
  std::unique_ptr<detail::Potential> exact;  ///< for entries, at full precision
};

struct Fields::State {
  std::shared_ptr<const detail::Problem> problem;
  detail::Solution solution;
  std::vector<double> errors;
};

}  // namespace lipscat
