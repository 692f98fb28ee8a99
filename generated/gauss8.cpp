// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.
// Command: lipscat-tablegen --order 8 --nodes gauss --max-kappa-l 16 --precision 80
// Precision: 80 decimal digits. Measured error: 0.500 ulps of a row's largest entry.
#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {

static_assert(layout_version == 1, "gauss8 has another layout than the runtime: regenerate it");

static constexpr std::int64_t gauss8_words[] = {
#include "gauss8.1.inc"
};

extern const Table gauss8;
constexpr Table gauss8{"gauss", 8, 16, 29, 39, 0.500, gauss8_words};
static_assert(gauss8.words.size() == gauss8.expected_words(), "gauss8 is incomplete: regenerate it");

}  // namespace lipscat::tables
