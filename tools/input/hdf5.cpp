#include <algorithm>
#include <array>
#include <cctype>

#include "hdf5_handle.hpp"
#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

void fail_to_read() { refuse("it is an HDF5 file that is damaged or cut short"); }

using Identifier = Hdf5Handle<fail_to_read>;

bool is_number(H5T_class_t kind) { return kind == H5T_INTEGER || kind == H5T_FLOAT; }

/// The names of a complex type's real and imaginary members, or none if it is another type.
std::vector<std::string> complex_members(hid_t type) {
  constexpr std::array<std::array<std::string_view, 2>, 3> known = {
      {{"r", "i"}, {"re", "im"}, {"real", "imag"}}};
  if (H5Tget_class(type) != H5T_COMPOUND || H5Tget_nmembers(type) != 2) return {};
  std::vector<std::string> names;
  std::array<std::string, 2> lower;
  for (const unsigned i : {0U, 1U}) {
    const std::unique_ptr<char, decltype(&H5free_memory)> name(H5Tget_member_name(type, i),
                                                               H5free_memory);
    if (!name || !is_number(H5Tget_member_class(type, i))) return {};
    for (const unsigned char letter : names.emplace_back(name.get())) {
      lower[i] += static_cast<char>(std::tolower(letter));
    }
  }
  for (const auto& [real, imaginary] : known) {
    if (lower[0] == real && lower[1] == imaginary) return names;
    if (lower[1] == real && lower[0] == imaginary) return {names[1], names[0]};
  }
  return {};
}

/// MATLAB and Octave store a matrix by columns, and mark their files. Other writers leave no mark.
bool is_by_columns(hid_t file, const std::string& name) {
  const std::string group = "/" + name.substr(0, std::min(name.rfind('/'), name.size()));
  return H5Aexists_by_name(file, name.c_str(), "MATLAB_class", H5P_DEFAULT) > 0 ||
         H5Aexists_by_name(file, group.c_str(), "OCTAVE_NEW_FORMAT", H5P_DEFAULT) > 0;
}

std::vector<Variable> numeric_datasets(hid_t file) {
  // Links of other kinds lead to what is listed already, or to other files.
  const H5L_iterate_t note = [](hid_t /*group*/, const char* name, const H5L_info_t* link,
                                void* list) {
    if (link->type == H5L_TYPE_HARD) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return herr_t{0};
  };
  std::vector<std::string> names;
  Identifier::checked(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note, &names));
  std::vector<Variable> all;
  for (const std::string& name : names) {
    if (name.starts_with("#refs#")) continue;  // the contents of MATLAB's cells
    const Identifier object(H5Oopen(file, name.c_str(), H5P_DEFAULT));
    if (H5Iget_type(*object) != H5I_DATASET) continue;
    const Identifier type(H5Dget_type(*object));
    if (!is_number(H5Tget_class(*type)) && complex_members(*type).empty()) continue;
    const Identifier space(H5Dget_space(*object));
    std::vector<hsize_t> shape(Identifier::checked(H5Sget_simple_extent_ndims(*space)));
    Identifier::checked(H5Sget_simple_extent_dims(*space, shape.data(), nullptr));
    if (is_by_columns(file, name)) std::reverse(shape.begin(), shape.end());
    all.push_back({name, {shape.begin(), shape.end()}});
  }
  return all;
}

/// Refuses a dataset whose stored numbers are not simply its values.
void require_plain(hid_t dataset) {
  const Identifier creation(H5Dget_create_plist(dataset));
  if (H5Pget_layout(*creation) == H5D_VIRTUAL || H5Pget_external_count(*creation) > 0) {
    refuse("its values lie in other files; copy them into this one");
  }
  if (H5Pall_filters_avail(*creation) <= 0) {
    refuse("its compression is not known here; save it with gzip or with none");
  }
  if (H5Dget_storage_size(dataset) == 0) refuse("its values were never written");
  for (const char* packing : {"scale_factor", "add_offset"}) {
    if (H5Aexists(dataset, packing) > 0) {
      refuse("it is packed with a {}; save the values themselves", packing);
    }
  }
}

std::vector<Complex> read_values(hid_t dataset, std::size_t count) {
  const std::vector<std::string> members = complex_members(*Identifier(H5Dget_type(dataset)));
  if (members.empty()) {
    std::vector<double> values(count);
    Identifier::checked(
        H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
    return {values.begin(), values.end()};
  }
  const Identifier pair(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  for (const std::size_t i : {0, 1}) {
    Identifier::checked(
        H5Tinsert(*pair, members[i].c_str(), i * sizeof(double), H5T_NATIVE_DOUBLE));
  }
  std::vector<Complex> values(count);
  Identifier::checked(H5Dread(dataset, *pair, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace

// The signature is at the start, or follows a block of the user's, whose size is a power of two.
bool is_hdf5(std::string_view bytes) {
  constexpr std::size_t least_block = 512;
  for (std::size_t at = 0; at < bytes.size(); at = std::max(least_block, 2 * at)) {
    if (bytes.substr(at).starts_with("\x89HDF\r\n\x1A\n")) return true;
  }
  return false;
}

Samples parse_hdf5(std::string_view bytes, std::string_view variable) {
  Identifier::checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  const Identifier access(H5Pcreate(H5P_FILE_ACCESS));
  Identifier::checked(H5Pset_fapl_core(*access, 1, false));
  // The library takes a copy, and does not write to this one.
  Identifier::checked(H5Pset_file_image(*access, const_cast<char*>(bytes.data()), bytes.size()));
  const Identifier file(H5Fopen("lipscat-in-memory", H5F_ACC_RDONLY, *access));
  const std::vector<Variable> all = numeric_datasets(*file);
  // MATLAB stores a struct as a group, and its users write a dot before a field.
  std::vector<Variable> shown = all;
  for (Variable& each : shown) {
    if (bytes.starts_with("MATLAB ")) std::replace(each.name.begin(), each.name.end(), '/', '.');
  }
  const Variable& chosen = all[choose_variable(shown, variable)];
  const Identifier dataset(H5Dopen2(*file, chosen.name.c_str(), H5P_DEFAULT));
  blame("variable " + quote(chosen.name), [&] { require_plain(*dataset); });
  const std::size_t rows = chosen.shape[0];
  const std::size_t columns = chosen.shape[1];
  std::vector<Complex> values = read_values(*dataset, rows * columns);
  return is_by_columns(*file, chosen.name) ? transposed({columns, rows, std::move(values)})
                                           : Samples{rows, columns, std::move(values)};
}

}  // namespace lipscat::tools
