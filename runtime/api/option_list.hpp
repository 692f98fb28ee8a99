// The options that `Options::set` takes. Problem files and the command line offer all of them.
#pragma once

#include <array>
#include <string_view>

namespace lipscat::detail {

struct OptionInfo {
  std::string_view name;
  std::string_view placeholder;  ///< for its value, in the help
  std::string_view help;
};

inline constexpr auto option_list = std::to_array<OptionInfo>({
    {"tolerance", "T", "The error allowed in the field, 1e-12 to 1e-2 (default 1e-6)"},
    {"order", "P", "Nodes along a leaf's side (default: the fastest)"},
    {"nodes", "NAME", "gauss (default), chebyshev or uniform"},
    {"solver", "NAME", "nested (default), hodlr or dense"},
    {"level", "L", "Use a uniform tree of 4^L leaves"},
    {"threads", "N", "Default: all cores"},
    {"max_memory", "SIZE", "Such as 4GB (default: the machine's)"},
});

}  // namespace lipscat::detail
