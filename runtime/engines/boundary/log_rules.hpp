// The layout of the generated rules for a logarithmic singularity at one end of an interval.
#pragma once

#include <array>

namespace lipscat::tables {

/// The n-point rule integrates tᵏ and tᵏ log t over [0, 1] exactly, for all k below n. Its weights
/// are positive, and it needs no splitting of the kernel into those two parts.
struct LogRule {
  static constexpr int most_points = 20;

  int points;
  std::array<double, most_points> nodes;  ///< ascending
  std::array<double, most_points> weights;
};

inline constexpr std::array log_rule_points = {8, 12, 16, 20};
extern const std::array<LogRule, log_rule_points.size()> log_rules;

}  // namespace lipscat::tables
