// Finds the arrays in an HDF5 file, as h5py, NetCDF, MATLAB, Octave and pandas lay them out.
#include <algorithm>

#include "input/hdf5_objects.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace hdf5 {
namespace {

/// A variable, and the way to its values.
struct Found {
  Variable variable;
  std::function<StoredMap()> read = {};  ///< empty if it cannot be read
  bool owns_its_members = false;         ///< whether what lies inside it is no variable by itself
};

/// The type that Octave notes beside a variable's value.
std::string octave_type(hid_t file, const std::string& path) {
  const Identifier group = open(file, parent_of(path));
  if (!has_attribute(*group, "OCTAVE_NEW_FORMAT") || !exists(*group, "type")) return "";
  return text_in(*open(*group, "type"));
}

/// The datasets of a sparse matrix in compressed form.
struct SparseLayout {
  Shape shape;
  bool is_by_columns;
  const char* starts;
  const char* indices;
};

std::optional<SparseLayout> sparse_layout(hid_t file, const std::string& path) {
  const Identifier group = open(file, path);
  if (const auto rows = number_attribute(*group, "MATLAB_sparse"); rows.size() == 1) {
    const Shape starts = shape_of(*open(*group, "jc"));
    if (starts.size() != 1 || starts[0] == 0) fail_to_read();
    return SparseLayout{{as_length(rows[0]), starts[0] - 1}, true, "jc", "ir"};
  }
  if (exists(*group, "cidx") && octave_type(file, path).starts_with("sparse")) {
    const auto length = [&](const char* name) {
      const std::vector<Complex> number = numbers_in(*open(*group, name));
      return as_length(number.size() == 1 ? number[0].real() : -1);
    };
    return SparseLayout{{length("nr"), length("nc")}, true, "cidx", "ridx"};
  }
  // SciPy's arrays, as AnnData and h5sparse store them.
  for (const auto& [format_key, shape_key] :
       {std::pair{"encoding-type", "shape"}, std::pair{"h5sparse_format", "h5sparse_shape"}}) {
    const std::string format = text_attribute(*group, format_key).substr(0, 3);
    const std::vector<double> shape = number_attribute(*group, shape_key);
    if ((format == "csr" || format == "csc") && shape.size() == 2) {
      return SparseLayout{
          {as_length(shape[0]), as_length(shape[1])}, format == "csc", "indptr", "indices"};
    }
  }
  return {};
}

Samples read_sparse(hid_t group, const SparseLayout& layout) {
  // MATLAB leaves out the lists that are empty.
  const auto list = [&](const char* name) {
    return exists(group, name) ? numbers_in(*open(group, name)) : std::vector<Complex>();
  };
  const Samples stored = from_compressed_rows(
      layout.shape[layout.is_by_columns ? 1 : 0], layout.shape[layout.is_by_columns ? 0 : 1],
      list(layout.starts), list(layout.indices), list("data"));
  return layout.is_by_columns ? transposed(stored) : stored;
}

std::optional<Found> inspect_group(hid_t file, const std::string& path) {
  if (const auto layout = sparse_layout(file, path)) {
    return Found{
        {path, layout->shape}, [=] { return read_sparse(*open(file, path), *layout); }, true};
  }
  const Identifier group = open(file, path);
  // A frame of one block has its numbers as one plain matrix, which is found by itself.
  if (text_attribute(*group, "pandas_type").starts_with("frame") &&
      (!exists(*group, "block0_values") || exists(*group, "block1_values"))) {
    return Found{{path, {}, "a pandas frame", true}, {}, true};
  }
  if (exists(*group, "indptr") && exists(*group, "indices") && exists(*group, "data")) {
    return Found{{path, {}, "a sparse matrix of unknown layout", true}, {}, true};
  }
  return {};
}

std::optional<Found> inspect_dataset(hid_t file, const std::string& path) {
  const Identifier dataset = open(file, path);
  const std::string matlab = text_attribute(*dataset, "MATLAB_class");
  const std::string octave = octave_type(file, path);
  const H5T_class_t type = H5Tget_class(*Identifier(H5Dget_type(*dataset)));
  if (type == H5T_STRING || matlab == "char" || matlab == "string" || octave.ends_with("string") ||
      octave.ends_with("range") || has_attribute(*dataset, "MATLAB_empty")) {
    return {};
  }
  Shape shape = shape_of(*dataset);
  if (matlab == "cell") return Found{{path, shape, "a cell array"}};
  if (has_attribute(*dataset, "MATLAB_object_decode")) {
    return Found{{path, shape, "an object, such as a table"}};
  }
  if (!is_numeric(*dataset)) {
    if (shape.empty() && type != H5T_ARRAY) return {};
    const char* kind =
        type == H5T_COMPOUND ? "an array of records" : "an array of no plain numbers";
    return Found{{path, shape, kind, shape.size() == 2 && shape[0] > 1 && shape[1] > 1}};
  }

  // MATLAB and Octave store a matrix by columns, and mark their files. Other writers leave no mark.
  const bool is_by_columns = has_attribute(*dataset, "MATLAB_class") ||
                             has_attribute(*open(file, parent_of(path)), "OCTAVE_NEW_FORMAT");
  const auto read = [=] {
    const std::array<std::size_t, 2> axes = map_axes({"", shape});
    StoredMap map({shape[axes[0]], shape[axes[1]], numbers_in(*open(file, path))});
    describe(file, path, axes, map);
    if (is_by_columns) {
      map.samples() = transposed(map);
      std::swap(map.axes[0], map.axes[1]);
    }
    return map;
  };
  if (is_by_columns) std::reverse(shape.begin(), shape.end());
  return Found{{path, shape}, read};
}

std::optional<Found> inspect(hid_t file, const std::string& path) {
  const H5I_type_t type = H5Iget_type(*open(file, path));
  if (type == H5I_GROUP) return inspect_group(file, path);
  return type == H5I_DATASET ? inspect_dataset(file, path) : std::nullopt;
}

/// If the path leads through a link to another file, that file and the rest of the path in it.
std::optional<std::array<std::string, 2>> leaves_the_file(hid_t file, const std::string& path) {
  for (std::size_t end = 0; end != std::string::npos;) {
    end = path.find('/', end + 1);
    const std::string link = path.substr(0, end);
    H5L_info_t info;
    if (H5Lget_info(file, link.c_str(), &info, H5P_DEFAULT) < 0) break;
    if (info.type != H5L_TYPE_EXTERNAL) {
      if (exists(file, link)) continue;
      break;
    }
    std::string value(info.u.val_size, '\0');
    const char* other = nullptr;
    const char* target = nullptr;
    Identifier::checked(H5Lget_val(file, link.c_str(), value.data(), value.size(), H5P_DEFAULT));
    Identifier::checked(H5Lunpack_elink_val(value.data(), value.size(), nullptr, &other, &target));
    const std::string start = target;
    return {{other, (start == "/" ? "" : start) + path.substr(link.size())}};
  }
  return {};
}

/// Everything that may be a map. Soft links lead to what is listed already.
std::vector<Found> inspect_all(hid_t file) {
  using Links = std::vector<std::pair<std::string, H5L_type_t>>;
  const H5L_iterate_t note = [](hid_t /*group*/, const char* name, const H5L_info_t* link,
                                void* list) {
    static_cast<Links*>(list)->emplace_back(name, link->type);
    return herr_t{0};
  };
  Links links;
  Identifier::checked(H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, note, &links));
  std::vector<Found> all;
  std::string owner;
  for (const auto& [path, type] : links) {
    // MATLAB keeps the contents of cells and of objects in groups such as #refs#.
    if (path.starts_with('#') || (!owner.empty() && path.starts_with(owner))) continue;
    if (type == H5L_TYPE_EXTERNAL) all.push_back({{path, {}, "a link to another file"}});
    if (type != H5L_TYPE_HARD) continue;
    try {
      if (const std::optional<Found> found = inspect(file, path)) {
        if (found->owns_its_members) owner = path + '/';
        all.push_back(*found);
      }
    } catch (const InvalidInput& error) {
      const std::string reason = error.what();
      all.push_back({{path, {}, "unreadable", true}, [=]() -> StoredMap { refuse("{}", reason); }});
    }
  }
  return all;
}

StoredMap read_file(std::string_view bytes, std::string name, const LinkedFiles& linked,
                    int links_followed) {
  Identifier::checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  const Identifier access(H5Pcreate(H5P_FILE_ACCESS));
  Identifier::checked(H5Pset_fapl_core(*access, 1, false));
  // The library takes a copy, and does not write to this one.
  Identifier::checked(H5Pset_file_image(*access, const_cast<char*>(bytes.data()), bytes.size()));
  const std::string label = fmt::format("lipscat-in-memory-{}", links_followed);
  const Identifier file(H5Fopen(label.c_str(), H5F_ACC_RDONLY, *access));

  // MATLAB stores a struct as a group, and its users write a dot before a field.
  const bool is_matlab = bytes.starts_with("MATLAB ");
  if (is_matlab) std::replace(name.begin(), name.end(), '.', '/');
  if (name.starts_with('/')) name.erase(0, 1);
  std::optional<Found> chosen;
  std::vector<std::string> warnings;
  if (!name.empty() && exists(*file, name)) chosen = inspect(*file, name);
  if (!chosen && !leaves_the_file(*file, name)) {
    const std::vector<Found> all = inspect_all(*file);
    std::vector<Variable> shown;
    for (const Found& each : all) {
      std::string& text = shown.emplace_back(each.variable).name;
      if (is_matlab) std::replace(text.begin(), text.end(), '/', '.');
    }
    chosen = all[choose_variable(shown, name, warnings)];
    name = chosen->variable.name;
  }

  if (const auto elsewhere = leaves_the_file(*file, name)) {
    constexpr int most_links = 8;  // links may go round in a circle
    if (links_followed == most_links) refuse("its links lead through too many files");
    const std::string& other = (*elsewhere)[0];
    return blame(fmt::format("variable {} is a link to {}", quote(name), quote(other)), [&] {
      return read_file(linked(other), (*elsewhere)[1], linked, links_followed + 1);
    });
  }
  const Found& found = chosen.value();  // NOLINT(bugprone-unchecked-optional-access)
  if (!found.read || found.variable.kind.empty()) map_axes(found.variable);
  StoredMap map = blame("variable " + quote(name), found.read);
  map.warnings = warnings;
  return map;
}

}  // namespace
}  // namespace hdf5

StoredMap parse_hdf5(std::string_view bytes, std::string_view variable, const LinkedFiles& linked) {
  return hdf5::read_file(bytes, std::string(variable), linked, 0);
}

}  // namespace lipscat::tools
