// Limits on input, far above real use. docs/problem-file.md lists them.
#pragma once

#include <cstddef>

namespace lipscat::tools::limits {

inline constexpr std::size_t problem_file_bytes = 16'000'000;
inline constexpr std::size_t data_file_bytes = 1'100'000'000;
inline constexpr std::size_t formula_length = 19'000;  // muparser's own is 20,000
inline constexpr int formula_nesting = 100;
inline constexpr std::size_t map_cells = std::size_t{8192} * 8192;
inline constexpr std::size_t parts = 100'000;
inline constexpr std::size_t poles = 100;
inline constexpr std::size_t vertices = 10'000;
inline constexpr std::size_t points = 25'000'000;
inline constexpr std::size_t incident_fields = 100'000;
inline constexpr std::size_t values = 50'000'000;  // places times incident fields
inline constexpr std::size_t sweep_steps = 100'000;

}  // namespace lipscat::tools::limits
