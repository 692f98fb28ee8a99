// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.
// Command: lipscat-tablegen --order 12 --nodes gauss --max-kappa-l 16 --precision 80
// Precision: 80 decimal digits. Measured error: 0.500 ulps of a row's largest entry.
#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {

static_assert(layout_version == 1, "gauss12 has another layout than the runtime: regenerate it");

static constexpr std::int64_t gauss12_words[] = {
#include "gauss12.1.inc"
#include "gauss12.2.inc"
};

extern const Table gauss12;
constexpr Table gauss12{"gauss", 12, 16, 29, 85, 0.500, gauss12_words};
static_assert(gauss12.words.size() == gauss12.expected_words(), "gauss12 is incomplete: regenerate it");

}  // namespace lipscat::tables
