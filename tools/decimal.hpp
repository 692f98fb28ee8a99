// CLI11 reads whole numbers as C does, so that 012 would be ten.
#pragma once

#include <CLI/CLI.hpp>

namespace lipscat::tools {

/// For `transform`: takes decimal digits alone, and drops the zeros in front.
inline CLI::Validator decimal() {
  return {[](std::string& text) {
            if (text.empty() || text.find_first_not_of("0123456789") != std::string::npos) {
              return "it is " + text + "; it must be a whole number in decimal digits";
            }
            text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
            return std::string();
          },
          ""};
}

}  // namespace lipscat::tools
