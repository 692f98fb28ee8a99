#include "output/destination.hpp"

#include <fmt/ranges.h>
#include <unistd.h>

#include <fstream>
#include <random>

namespace lipscat::tools {
namespace {

/// Removes its file, unless that has been renamed.
class Temporary {
 public:
  explicit Temporary(const fs::path& beside)
      : path_(beside.parent_path() /
              fmt::format(".lipscat-{:08x}.partial", std::random_device()())) {}
  Temporary(const Temporary&) = delete;
  Temporary& operator=(const Temporary&) = delete;
  ~Temporary() {
    std::error_code ignored;
    fs::remove(path_, ignored);
  }
  const fs::path& path() const { return path_; }

 private:
  fs::path path_;
};

}  // namespace

void check_destination(const fs::path& path, std::span<const fs::path> inputs) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_regular_file(path, error)) {
    refuse("cannot write {}: it is not a plain file", path.string());
  }
  for (const fs::path& input : inputs) {
    if (fs::equivalent(path, input, error)) {
      refuse("cannot write {}: the problem reads that file", path.string());
    }
  }
  const Temporary trial(path);
  if ((access(path.c_str(), W_OK) != 0 && errno != ENOENT) || !std::ofstream(trial.path())) {
    refuse("cannot write {}: {}", path.string(), std::generic_category().message(errno));
  }
}

std::string known_extension(const fs::path& path, std::initializer_list<std::string_view> known) {
  std::string extension = path.extension().string();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  if (std::find(known.begin(), known.end(), extension) == known.end()) {
    refuse("cannot write {}: its extension must be {}", path.string(), fmt::join(known, " or "));
  }
  return extension;
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  const fs::path target = fs::weakly_canonical(fs::absolute(path));  // write through a link
  const Temporary temporary(target);
  std::ofstream stream(temporary.path(), std::ios::binary);
  if (std::error_code absent; fs::exists(target, absent)) {
    fs::permissions(temporary.path(), fs::status(target).permissions(), absent);
  }
  write(stream);
  stream.close();
  if (!stream) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  }
  fs::rename(temporary.path(), target);
}

}  // namespace lipscat::tools
