// A sweep that solves only the steps which a rational fit needs. The folder keeps those alone.
#pragma once

#include <map>

#include "cli/sweep_step.hpp"

namespace lipscat::tools {

/// The results of the other steps, by their wavenumbers.
std::map<double, Json> interpolate_sweep(const Problem& problem, StepSolver& solver,
                                         Listener& listener);

}  // namespace lipscat::tools
