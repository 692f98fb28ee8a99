#include <matio.h>

#include <bit>
#include <memory>

#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/// Counts matio's complaints, since it returns what it has after some of them.
int complaints = 0;

[[noreturn]] void refuse_damaged() { refuse("it is a MATLAB file that is damaged or cut short"); }

/// matio takes a version 5 file that is cut short for one that has fewer variables, or zeros. Such
/// a file is a header and then elements, each with a tag of its type and length.
void require_whole_elements(std::string_view bytes) {
  constexpr std::size_t header = 128;
  constexpr std::size_t tag = 8;
  if (bytes.size() < header) refuse_damaged();
  const bool big_endian = bytes[header - 2] == 'M';
  for (bytes.remove_prefix(header); !bytes.empty();) {
    if (bytes.size() < tag) refuse_damaged();
    const auto length =
        static_cast<std::size_t>(read_number(bytes.substr(tag / 2, tag / 2), 'u', big_endian));
    if (length > bytes.size() - tag) refuse_damaged();
    bytes.remove_prefix(tag + length);
  }
}

/// NumPy's letter for a full numeric array's type, or else zero.
char kind_of(matio_classes type) {
  if (type == MAT_C_DOUBLE || type == MAT_C_SINGLE) return 'f';
  if (type < MAT_C_INT8 || type > MAT_C_UINT64) return 0;
  return (type - MAT_C_INT8) % 2 == 0 ? 'i' : 'u';  // they alternate
}

/// Calls `visit(name, array)` on a numeric array, or on those in a struct.
template <typename Visit>
void for_arrays(matvar_t* variable, const std::string& name, const Visit& visit) {
  if (variable == nullptr || variable->dims == nullptr) return;
  if (kind_of(variable->class_type) != 0) return visit(name, *variable);
  if (variable->class_type != MAT_C_STRUCT || variable->rank != 2 || variable->dims[0] != 1 ||
      variable->dims[1] != 1) {
    return;
  }
  char* const* fields = Mat_VarGetStructFieldnames(variable);
  for (unsigned i = 0; fields != nullptr && i < Mat_VarGetNumberOfFields(variable); ++i) {
    if (fields[i] != nullptr) {
      for_arrays(Mat_VarGetStructFieldByIndex(variable, i, 0), name + "." + fields[i], visit);
    }
  }
}

Samples values_of(const matvar_t& array) {
  const std::size_t count = array.dims[0] * array.dims[1];
  const std::size_t size = Mat_SizeOfClass(array.class_type);
  if (array.data == nullptr || array.nbytes < count * size) refuse_damaged();
  const mat_complex_split_t parts = array.isComplex != 0
                                        ? *static_cast<const mat_complex_split_t*>(array.data)
                                        : mat_complex_split_t{array.data, nullptr};
  Samples by_columns = {array.dims[1], array.dims[0], std::vector<Complex>(count)};
  for (std::size_t i = 0; i < count; ++i) {
    const auto number = [&](const void* part) {
      return part == nullptr
                 ? 0
                 : read_number({static_cast<const char*>(part) + i * size, size},
                               kind_of(array.class_type), std::endian::native == std::endian::big);
    };
    by_columns.values[i] = {number(parts.Re), number(parts.Im)};
  }
  return transposed(by_columns);
}

}  // namespace

// Version 4 has no signature, but starts with small integers. Octave also writes text to .mat
// files.
bool is_mat(std::string_view bytes, const fs::path& path) {
  return !is_hdf5(bytes) &&
         (bytes.starts_with("MATLAB ") ||
          (path.extension() == ".mat" && bytes.substr(0, 4).find('\0') != std::string_view::npos));
}

Samples parse_mat(std::string_view bytes, const fs::path& path, std::string_view variable) {
  Mat_LogInitFunc("lipscat", [](int level, char* /*message*/) {
    complaints += level <= MATIO_LOG_LEVEL_CRITICAL ? 1 : 0;
  });
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          Mat_Close);
  if (!file) refuse_damaged();
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) require_whole_elements(bytes);
  std::vector<Variable> all;
  std::vector<std::string> owners;
  complaints = 0;
  while (const MatVariable top{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    if (top->name == nullptr || *top->name == '\0') continue;
    for_arrays(top.get(), top->name, [&](const std::string& name, const matvar_t& array) {
      all.push_back({name, {array.dims, array.dims + array.rank}});
      owners.emplace_back(top->name);
    });
  }
  if (all.empty() && complaints > 0) refuse_damaged();
  const std::size_t chosen = choose_variable(all, variable);
  // Deflate expands at most 1032-fold, and a number takes at least a byte.
  if (all[chosen].shape[0] * all[chosen].shape[1] / 1032 > bytes.size()) refuse_damaged();
  complaints = 0;
  const MatVariable top(Mat_VarRead(file.get(), owners[chosen].c_str()), Mat_VarFree);
  Samples samples;
  for_arrays(top.get(), owners[chosen], [&](const std::string& name, const matvar_t& array) {
    if (name == all[chosen].name && array.rank == 2 && complaints == 0) samples = values_of(array);
  });
  if (samples.values.empty()) refuse_damaged();
  return samples;
}

}  // namespace lipscat::tools
