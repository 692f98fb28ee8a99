#include "output/destination.hpp"

#include <fcntl.h>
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

/// The file that writing to `path` means. Links are followed even if they lead to nothing yet.
fs::path followed(const fs::path& path) {
  constexpr int most_links = 40;  // as Linux has it
  fs::path target = fs::absolute(path);
  std::error_code error;
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == most_links) refuse("cannot write {}: its links form a loop", path.string());
    target = target.parent_path() / fs::read_symlink(target);
  }
  return target;
}

bool flush_to_disk(const fs::path& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return errno == EACCES;  // a file that may only be written
  const bool flushed = fsync(file) == 0 || errno == EINVAL;
  return close(file) == 0 && flushed;
}

[[noreturn]] void fail_to_write(const fs::path& path) {
  throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
}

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
  const Temporary trial(followed(path));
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

void replace_file(const fs::path& path, const std::function<void(const fs::path&)>& write) {
  const fs::path target = followed(path);
  const Temporary temporary(target);
  std::error_code absent;
  const fs::file_status earlier = fs::status(target, absent);
  // Permissions are set before writing, to keep private results so, and again in case the writer
  // has made a file of its own.
  const auto keep_permissions = [&] {
    if (fs::exists(earlier)) fs::permissions(temporary.path(), earlier.permissions(), absent);
  };
  std::ofstream(temporary.path()).close();
  keep_permissions();
  write(temporary.path());
  keep_permissions();
  // Without this, a crash could leave the new name on a file that has no content yet.
  if (!flush_to_disk(temporary.path())) fail_to_write(path);
  fs::rename(temporary.path(), target);
  flush_to_disk(target.parent_path());  // not every file system can
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  replace_file(path, [&](const fs::path& temporary) {
    std::ofstream stream(temporary, std::ios::binary);
    write(stream);
    stream.close();
    if (!stream) fail_to_write(path);
  });
}

}  // namespace lipscat::tools
