// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.
// Command: lipscat-tablegen --order 4 --nodes uniform --max-kappa-l 16 --precision 80
// Precision: 80 decimal digits. Measured error: 0.500 ulps of a row's largest entry.
#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {

static_assert(layout_version == 1, "uniform4 has another layout than the runtime: regenerate it");

static constexpr std::int64_t uniform4_words[] = {
#include "uniform4.1.inc"
};

extern const Table uniform4;
constexpr Table uniform4{"uniform", 4, 16, 29, 8, 0.500, uniform4_words};
static_assert(uniform4.words.size() == uniform4.expected_words(), "uniform4 is incomplete: regenerate it");

}  // namespace lipscat::tables
