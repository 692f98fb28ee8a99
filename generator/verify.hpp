// Checks a table against exact formulas. Shares no code with the integration that made it.
#pragma once

#include <string>

#include "engines/tree/table_layout.hpp"

namespace lipscat::generator {

/// The worst error that a check found, and where.
struct Finding {
  double error = 0;
  std::string place = "nowhere";
};

/// Stored moments may be wrong by this many ulps of their row's largest entry.
inline constexpr double allowed_ulps = 1;

/// Q†Q may differ from the identity by this much, given that Q† is rounded to doubles.
inline constexpr double allowed_identity_error = 1e-13;

/// Compares all moments of the given targets with closed forms. The error is in ulps.
Finding check_moments(const tables::Table& table, std::span<const int> targets, int threads);

/// The largest entry of Q†Q - I.
Finding check_pseudoinverse(const tables::Table& table);

}  // namespace lipscat::generator
