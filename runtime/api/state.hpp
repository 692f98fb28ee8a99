// What lies behind the public classes.
#pragma once

#include <lipscat/solver.hpp>

#include "engines/convergence.hpp"

namespace lipscat {

struct Solver::State : detail::Prepared {};

struct Fields::State {
  detail::SharedProblem problem;
  Summary summary;
  std::shared_ptr<const detail::Solution> solution;
};

struct Sensitivity::State {
  Options options;
  std::unique_ptr<const detail::Linearization> linearization;
};

namespace detail {
/// Those of `Solver::shape_sensitivity`.
Index count_shape_variables(const Medium& medium);
}  // namespace detail

}  // namespace lipscat
