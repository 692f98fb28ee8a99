// Finds how fine a formula's features are, and where the narrow ones lie.
#pragma once

#include "input/formula.hpp"
#include "medium/features.hpp"

namespace lipscat::tools {

detail::Features find_features(const Formula& formula, const Rectangle& area);

}  // namespace lipscat::tools
