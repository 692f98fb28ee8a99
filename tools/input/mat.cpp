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

/// What a variable is, if it is neither numbers nor text, but may hold numbers.
std::string container_kind(const matvar_t& variable) {
  switch (variable.class_type) {
    case MAT_C_CELL:
      return "a cell array";
    case MAT_C_STRUCT:
      return "an array of structs";
    case MAT_C_OBJECT:
    case MAT_C_OPAQUE:
      return "an object, such as a table";
    default:
      return "";
  }
}

/// Calls `visit(name, array)` on a variable, or on those in a struct. It leaves out text.
template <typename Visit>
void for_arrays(matvar_t* variable, const std::string& name, const Visit& visit) {
  if (variable == nullptr) return;
  if (variable->class_type != MAT_C_STRUCT || variable->dims == nullptr || variable->rank != 2 ||
      variable->dims[0] != 1 || variable->dims[1] != 1) {
    const bool is_numeric =
        kind_of(variable->class_type) != 0 || variable->class_type == MAT_C_SPARSE;
    if (is_numeric ? variable->dims != nullptr : !container_kind(*variable).empty()) {
      visit(name, *variable);
    }
    return;
  }
  char* const* fields = Mat_VarGetStructFieldnames(variable);
  for (unsigned i = 0; fields != nullptr && i < Mat_VarGetNumberOfFields(variable); ++i) {
    if (fields[i] != nullptr) {
      for_arrays(Mat_VarGetStructFieldByIndex(variable, i, 0), name + "." + fields[i], visit);
    }
  }
}

std::vector<Complex> numbers_at(void* data, std::size_t count, std::size_t size, char kind,
                                bool is_complex) {
  if (count == 0) return {};
  if (data == nullptr || kind == 0) refuse_damaged();
  const mat_complex_split_t parts = is_complex ? *static_cast<const mat_complex_split_t*>(data)
                                               : mat_complex_split_t{data, nullptr};
  std::vector<Complex> numbers(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto number = [&](const void* part) {
      return part == nullptr ? 0
                             : read_number({static_cast<const char*>(part) + i * size, size}, kind,
                                           std::endian::native == std::endian::big);
    };
    numbers[i] = {number(parts.Re), number(parts.Im)};
  }
  return numbers;
}

/// NumPy's letter for the type in which a sparse matrix has its values, or else zero.
char kind_of(matio_types type) {
  if (type == MAT_T_DOUBLE || type == MAT_T_SINGLE) return 'f';
  if (type == MAT_T_INT64 || type == MAT_T_UINT64) return type == MAT_T_INT64 ? 'i' : 'u';
  if (type < MAT_T_INT8 || type > MAT_T_UINT32) return 0;
  return (type - MAT_T_INT8) % 2 == 0 ? 'i' : 'u';
}

/// MATLAB stores by columns, so that what it has is the transpose by rows.
Samples values_of(const matvar_t& array, std::size_t rows, std::size_t columns) {
  if (array.data == nullptr) refuse_damaged();
  if (array.class_type == MAT_C_SPARSE) {
    const mat_sparse_t& sparse = *static_cast<const mat_sparse_t*>(array.data);
    const auto indices = [](auto* first, std::size_t count) {
      return numbers_at(first, count, sizeof(*first), 'u', false);
    };
    return transposed(from_compressed_rows(
        columns, rows, indices(sparse.jc, sparse.njc), indices(sparse.ir, sparse.nir),
        numbers_at(sparse.data, sparse.ndata, Mat_SizeOf(array.data_type), kind_of(array.data_type),
                   array.isComplex != 0)));
  }
  const std::size_t size = Mat_SizeOfClass(array.class_type);
  if (array.nbytes < rows * columns * size) refuse_damaged();
  return transposed({columns, rows,
                     numbers_at(array.data, rows * columns, size, kind_of(array.class_type),
                                array.isComplex != 0)});
}

}  // namespace

StoredMap parse_mat(std::string_view bytes, const fs::path& path, std::string_view variable) {
  Mat_LogInitFunc("lipscat", [](int level, char* /*message*/) {
    complaints += level <= MATIO_LOG_LEVEL_CRITICAL ? 1 : 0;
  });
  const std::unique_ptr<mat_t, decltype(&Mat_Close)> file(Mat_Open(path.c_str(), MAT_ACC_RDONLY),
                                                          Mat_Close);
  if (!file) refuse_damaged();
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) require_whole_elements(bytes);
  std::vector<Variable> all;
  std::vector<std::string> owners;
  std::vector<bool> are_sparse;
  complaints = 0;
  while (const MatVariable top{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    // matio gives an object no name. A matrix without one is MATLAB's own workspace.
    const std::string owner = top->name != nullptr ? top->name : "";
    if (owner.empty() && top->class_type != MAT_C_OPAQUE) continue;
    for_arrays(top.get(), owner, [&](const std::string& name, const matvar_t& array) {
      all.push_back({name, {}, container_kind(array)});
      if (array.dims != nullptr) all.back().shape.assign(array.dims, array.dims + array.rank);
      owners.push_back(owner);
      are_sparse.push_back(array.class_type == MAT_C_SPARSE);
    });
  }
  if (all.empty() && complaints > 0) refuse_damaged();
  StoredMap map;
  const std::size_t chosen = choose_variable(all, variable, map.warnings);
  const auto [down, across] = map_axes(all[chosen]);
  const std::size_t rows = all[chosen].shape[down];
  const std::size_t columns = all[chosen].shape[across];
  // matio puts the entries of such a matrix in the wrong places unless they come in order.
  if (are_sparse[chosen] && Mat_GetVersion(file.get()) == MAT_FT_MAT4) {
    refuse("it has a sparse matrix in the format of version 4; save it in version 5 or later");
  }
  // Deflate expands at most 1032-fold, and a number takes at least a byte.
  if (!are_sparse[chosen] && rows * columns / 1032 > bytes.size()) refuse_damaged();
  complaints = 0;
  const MatVariable top(Mat_VarRead(file.get(), owners[chosen].c_str()), Mat_VarFree);
  for_arrays(top.get(), owners[chosen], [&](const std::string& name, const matvar_t& array) {
    if (name == all[chosen].name && complaints == 0) {
      map.samples() = values_of(array, rows, columns);
    }
  });
  if (map.values.empty()) refuse_damaged();
  return map;
}

}  // namespace lipscat::tools
