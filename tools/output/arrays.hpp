// The results as named arrays, which several file formats share.
#pragma once

#include "output/results.hpp"

namespace lipscat::tools {

/// An array in C order.
struct Array {
  std::string name;
  std::vector<std::size_t> shape;
  std::vector<double> numbers;  ///< real and imaginary parts alternate if it is complex
  bool is_complex = false;
  std::span<const double> borrowed = {};  ///< stands for `numbers`, to save copying a large array

  std::span<const double> values() const {
    return borrowed.empty() ? std::span(numbers) : borrowed;
  }
};

/// They borrow from the results.
std::vector<Array> to_arrays(const Results& results);
/// Those of them that say what was asked for, whatever the wavenumber.
std::vector<Array> request_arrays(std::span<const Incident> incident, const Outputs& outputs,
                                  double tolerance);

}  // namespace lipscat::tools
