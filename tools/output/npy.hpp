// The pieces of NumPy's .npy format, version 1.
#pragma once

#include "output/arrays.hpp"

namespace lipscat::tools {

/// `type` is NumPy's, as "f8".
std::string npy_header(std::string_view type, const std::vector<std::size_t>& shape);
std::string npy_header(const Array& array);

template <typename Values>
std::string_view bytes_of(const Values& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0])};
}

}  // namespace lipscat::tools
