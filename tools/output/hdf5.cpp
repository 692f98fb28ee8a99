// The file is built in memory and then copied out, since the library does not recover from a failed
// write to disk.
#include <stdexcept>

#include "hdf5_handle.hpp"
#include "output/formats.hpp"

namespace lipscat::tools {
namespace {

void fail_to_write() {
  throw std::runtime_error("the HDF5 library failed; there may be too little memory");
}

using Handle = Hdf5Handle<fail_to_write>;

}  // namespace

void write_hdf5(std::ostream& out, std::span<const Array> arrays, std::string_view conventions) {
  constexpr std::size_t growth = 1 << 22;
  Handle::checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  Handle::checked(H5Pset_fapl_core(*access, growth, false));
  const Handle file(H5Fcreate("lipscat-in-memory", H5F_ACC_TRUNC, H5P_DEFAULT, *access));
  // h5py reads a compound of "r" and "i" as complex numbers.
  const Handle complex(H5Tcreate(H5T_COMPOUND, 2 * sizeof(double)));
  Handle::checked(H5Tinsert(*complex, "r", 0, H5T_NATIVE_DOUBLE));
  Handle::checked(H5Tinsert(*complex, "i", sizeof(double), H5T_NATIVE_DOUBLE));
  for (const Array& array : arrays) {
    const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
    const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    const hid_t type = array.is_complex ? *complex : H5T_NATIVE_DOUBLE;
    const Handle set(
        H5Dcreate2(*file, array.name.c_str(), type, *space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    if (array.values().empty()) continue;
    Handle::checked(H5Dwrite(*set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values().data()));
  }
  {
    const Handle text(H5Tcopy(H5T_C_S1));
    Handle::checked(H5Tset_size(*text, conventions.size() + 1));
    const Handle scalar(H5Screate(H5S_SCALAR));
    const Handle attribute(
        H5Acreate2(*file, "conventions", *text, *scalar, H5P_DEFAULT, H5P_DEFAULT));
    Handle::checked(H5Awrite(*attribute, *text, std::string(conventions).c_str()));
  }
  Handle::checked(H5Fflush(*file, H5F_SCOPE_GLOBAL));
  std::string image(Handle::checked(H5Fget_file_image(*file, nullptr, 0)), '\0');
  Handle::checked(H5Fget_file_image(*file, image.data(), image.size()));
  out << image;
}

}  // namespace lipscat::tools
