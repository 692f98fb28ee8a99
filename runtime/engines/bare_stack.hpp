// A medium that has nothing but layers needs no mesh: its total field is the bare one.
#pragma once

#include "engines/engine.hpp"

namespace lipscat::detail {

Offer offer_for_bare_stack(const SharedProblem& problem);

}  // namespace lipscat::detail
