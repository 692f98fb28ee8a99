// The options that `Options::set` takes. Problem files and the command line offer those with help.
#pragma once

#include <array>
#include <string_view>

namespace lipscat::detail {

struct OptionInfo {
  std::string_view name;
  std::string_view placeholder;  ///< for its value, in the help
  std::string_view help;         ///< empty for an option that the programs set themselves
};

inline constexpr auto option_list = std::to_array<OptionInfo>({
    {"tolerance", "T", "The error allowed in the field, 1e-12 to 1e-2 (default 1e-6)"},
    {"tolerance_at", "PLACE", "anywhere (default), or only at the outputs"},
    {"engine", "NAME", "auto (default), tree, boundary, grid or elements"},
    {"order", "P", "Nodes along a leaf's side (default: the fastest)"},
    {"nodes", "NAME", "gauss (default), chebyshev or uniform"},
    {"solver", "NAME", "nested (default), hodlr or dense"},
    {"level", "L", "Use a uniform tree of 4^L leaves"},
    {"threads", "N", "Default: all cores"},
    {"max_memory", "SIZE", "Such as 4GB (default: the machine's)"},
    {"field_count", "N", ""},
});

}  // namespace lipscat::detail
