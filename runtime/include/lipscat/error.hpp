// What the library throws. An exception from a user's callback passes through unchanged.
#pragma once

#include <lipscat/export.h>

#include <optional>
#include <stdexcept>

namespace lipscat {

/// Bad input. The message names the field, its value and what is allowed.
struct LIPSCAT_API InvalidInput : std::invalid_argument {
  using std::invalid_argument::invalid_argument;

  /// The index in `Medium::parts` of the part that is at fault, if one is.
  std::optional<std::size_t> part;
};

/// The problem needs more than `Options::max_memory`. Thrown before that memory is allocated.
struct LIPSCAT_API MemoryLimit : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// `Options::progress` returned false.
struct LIPSCAT_API Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace lipscat
