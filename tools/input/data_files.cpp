#include "input/data_files.hpp"

#include <algorithm>

#include "input/limits.hpp"
#include "input/syntax.hpp"

namespace lipscat::tools {

fs::path DataFiles::locate(const Entry& name) const {
  std::string text = name.text();
  if (text.find_first_of("\b\t\n\f\r") != std::string::npos) name.fail(backslash_advice);
  std::error_code ignored;
  if (!fs::exists(folder_ / text, ignored)) {
    std::replace(text.begin(), text.end(), '\\', '/');  // written on Windows
  }
  return folder_ / text;
}

std::string DataFiles::load(const fs::path& path) {
  std::string bytes = read_bytes(path, limits::data_file_bytes);
  paths_.push_back(path);
  note(bytes);
  return bytes;
}

void DataFiles::note(std::string_view bytes) {
  for (const unsigned char byte : bytes) checksum_ = (checksum_ ^ byte) * 0x100000001B3;
}

}  // namespace lipscat::tools
