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

constexpr std::string_view npy_ending = ".npy";

bool has_array(zip_t* archive, const std::string& name) {
  return zip_name_locate(archive, (name + std::string(npy_ending)).c_str(), 0) >= 0;
}

std::string read_array(zip_t* archive, const std::string& name) {
  const zip_int64_t index = zip_name_locate(archive, (name + std::string(npy_ending)).c_str(), 0);
  if (index < 0) refuse("it has no array named {}", quote(name));
  return read_member(archive, index, limits::data_file_bytes);
}

/// What scipy.sparse.save_npz writes.
Samples parse_scipy_sparse(zip_t* archive) {
  const auto numbers = [&](const char* name) { return npy_values(read_array(archive, name)); };
  std::string format = read_array(archive, "format");
  std::erase(format, '\0');  // NumPy's text may have four bytes for each letter
  const std::vector<Complex> shape = numbers("shape");
  const auto length = [&](std::size_t axis) {
    if (shape.size() != 2) refuse("it is a sparse array that has not 2 dimensions");
    return as_length(shape[axis].real());
  };
  const std::vector<Complex> values = numbers("data");
  if (format.ends_with("csr")) {
    return from_compressed_rows(length(0), length(1), numbers("indptr"), numbers("indices"),
                                values);
  }
  if (format.ends_with("csc")) {
    return transposed(
        from_compressed_rows(length(1), length(0), numbers("indptr"), numbers("indices"), values));
  }
  if (!format.ends_with("coo")) {
    refuse("it is a sparse matrix in another format than csr, csc or coo; convert it with tocsr()");
  }
  const std::vector<Complex> rows = numbers("row");
  const std::vector<Complex> columns = numbers("col");
  if (rows.size() != values.size() || columns.size() != values.size()) {
    refuse("it is a sparse matrix whose lists differ in length");
  }
  std::vector<SparseEntry> entries;
  entries.reserve(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    entries.push_back({rows[k].real(), columns[k].real(), values[k]});
  }
  return from_entries(length(0), length(1), entries);
}

}  // namespace

StoredMap parse_npz(std::string_view bytes, std::string_view variable) {
  constexpr std::size_t longest_header = 1 << 16;
  const Archive archive = open_archive(bytes);
  const auto has = [&](const char* name) { return has_array(archive.get(), name); };
  if (variable.empty() && has("format") && has("shape") && has("data") &&
      (has("indptr") || has("row") || has("offsets") || has("coords"))) {
    return parse_scipy_sparse(archive.get());
  }
  std::vector<Variable> all;
  bool is_numpy = false;
  for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
    const char* stored = zip_get_name(archive.get(), i, 0);
    const std::string name = stored != nullptr ? stored : "";
    if (!name.ends_with(npy_ending)) continue;
    is_numpy = true;
    const auto [shape, kind] = blame(quote(name), [&] {
      return npy_shape_and_kind(read_member(archive.get(), i, longest_header));
    });
    if (kind == 'S' || kind == 'U') continue;  // text
    all.push_back({name.substr(0, name.size() - npy_ending.size()), shape});
    Variable& found = all.back();
    if (kind == 'O' || kind == 'V') {
      found.kind = kind == 'O' ? "a pickled object" : "an array of records";
      found.is_rival = shape.size() == 2;
    }
  }
  if (!is_numpy) {
    refuse("it is a ZIP archive without NumPy arrays; if it is a spreadsheet, save it as CSV");
  }
  StoredMap map;
  const Variable& chosen = all[choose_variable(all, variable, map.warnings)];
  map_axes(chosen);
  map.samples() = blame("variable " + quote(chosen.name),
                        [&] { return parse_npy(read_array(archive.get(), chosen.name)); });
  return map;
}

}  // namespace lipscat::tools
