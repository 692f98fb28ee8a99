// Runs the fuzz target on every file of a folder.
#include <cstdint>

#include "input/limits.hpp"
#include "input/text.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

// An escaping exception is the failure that is looked for.
// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int argc, char** argv) {
  using namespace lipscat::tools;
  int count = 0;
  for (const fs::path& path : fs::directory_iterator(argc > 1 ? argv[1] : ".")) {
    fmt::print("{}\n", path.filename().string());
    const std::string bytes = read_bytes(path, limits::problem_file_bytes);
    LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
    ++count;
  }
  return count > 0 ? 0 : 1;
}
