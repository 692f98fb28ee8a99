#include <zip.h>

#include <memory>

#include "input/limits.hpp"
#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

using Archive = std::unique_ptr<zip_t, decltype(&zip_discard)>;

Archive open_archive(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  Archive archive(zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (archive) return archive;
  zip_source_free(source);
  refuse("it is a ZIP archive that is damaged or cut short");
}

/// A member's first `most` bytes. The checksum is verified if that reaches beyond its end.
std::string read_member(zip_t* archive, zip_uint64_t index, std::size_t most) {
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen_index(archive, index, 0),
                                                                zip_fclose);
  if (!file) refuse("a member of it cannot be read: {}", zip_strerror(archive));
  constexpr std::size_t piece = 1 << 16;
  std::string bytes;
  for (zip_int64_t count = 1; count > 0 && bytes.size() < most;) {
    const std::size_t before = bytes.size();
    bytes.resize(before + piece);
    count = zip_fread(file.get(), &bytes[before], piece);
    if (count < 0) refuse("a member of it is damaged: {}", zip_file_strerror(file.get()));
    bytes.resize(before + static_cast<std::size_t>(count));
  }
  return bytes;
}

}  // namespace

bool is_npz(std::string_view bytes) {
  return bytes.starts_with("PK\3\4") || bytes.starts_with("PK\5\6");
}

Samples parse_npz(std::string_view bytes, std::string_view variable) {
  constexpr std::string_view ending = ".npy";
  constexpr std::size_t longest_header = 1 << 16;
  const Archive archive = open_archive(bytes);
  std::vector<Variable> all;
  std::vector<zip_uint64_t> members;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* stored = zip_get_name(archive.get(), i, 0);
    const std::string name = stored != nullptr ? stored : "";
    if (!name.ends_with(ending)) continue;
    all.push_back({name.substr(0, name.size() - ending.size()), blame(quote(name), [&] {
                     return npy_shape(read_member(archive.get(), i, longest_header));
                   })});
    members.push_back(i);
  }
  if (all.empty()) {
    refuse("it is a ZIP archive without NumPy arrays; if it is a spreadsheet, save it as CSV");
  }
  const std::size_t chosen = choose_variable(all, variable);
  return blame("variable " + quote(all[chosen].name), [&] {
    return parse_npy(read_member(archive.get(), members[chosen], limits::data_file_bytes));
  });
}

}  // namespace lipscat::tools
