// The TOML syntax of a problem file.
#pragma once

#include "input/entry.hpp"

namespace lipscat::tools {

inline constexpr std::string_view backslash_advice =
    "within \"...\" a backslash starts an escape; write a path with /, or in 'single quotes'";

inline constexpr std::string_view complex_advice = "a complex value is written [real, imaginary]";

/// Whether the text has a number such as 2i or 0.1j.
bool has_imaginary_number(std::string_view text);

/// Parses a file's undecoded content. Throws `InvalidInput` with the file and line.
toml::table parse_toml(std::string_view bytes, const fs::path& path);

}  // namespace lipscat::tools
