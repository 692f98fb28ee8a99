// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.
// Command: lipscat-tablegen --order 8 --nodes chebyshev --max-kappa-l 16 --precision 80
// Precision: 80 decimal digits. Measured error: 0.500 ulps of a row's largest entry.
#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {

static_assert(layout_version == 1, "chebyshev8 has another layout than the runtime: regenerate it");

static constexpr std::int64_t chebyshev8_words[] = {
#include "chebyshev8.1.inc"
};

extern const Table chebyshev8;
constexpr Table chebyshev8{"chebyshev", 8, 16, 29, 39, 0.500, chebyshev8_words};
static_assert(chebyshev8.words.size() == chebyshev8.expected_words(), "chebyshev8 is incomplete: regenerate it");

}  // namespace lipscat::tables
