#include "engines/engine.hpp"
#include "medium/materials.hpp"

namespace lipscat::detail::tree {

Cost forecast(const Problem& problem) {
  if (const auto part = first_part_with_a(problem.medium)) {
    return Cost::refused("cannot do Hz, a permeability or a density", part);
  }
  return {1, fixed_bytes};
}

}  // namespace lipscat::detail::tree
