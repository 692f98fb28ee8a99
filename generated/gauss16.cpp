// Generated; do not edit. The layout is in runtime/engines/tree/table_layout.hpp.
// Command: lipscat-tablegen --order 16 --nodes gauss --max-kappa-l 16 --precision 80
// Precision: 80 decimal digits. Measured error: 0.500 ulps of a row's largest entry.
#include "engines/tree/table_layout.hpp"

namespace lipscat::tables {

static_assert(layout_version == 1, "gauss16 has another layout than the runtime: regenerate it");

static constexpr std::int64_t gauss16_words[] = {
#include "gauss16.1.inc"
#include "gauss16.2.inc"
#include "gauss16.3.inc"
#include "gauss16.4.inc"
#include "gauss16.5.inc"
#include "gauss16.6.inc"
};

extern const Table gauss16;
constexpr Table gauss16{"gauss", 16, 16, 29, 148, 0.500, gauss16_words};
static_assert(gauss16.words.size() == gauss16.expected_words(), "gauss16 is incomplete: regenerate it");

}  // namespace lipscat::tables
