// What a derivative is held against.
#pragma once

#include "support/samples.hpp"

namespace lipscat::testing {

inline Complex inner(std::span<const Complex> a, std::span<const Complex> b) {
  Complex sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += std::conj(a[i]) * b[i];
  return sum;
}

/// The derivative of a function along `change`, to fourth order in the step.
template <typename Function>
std::vector<Complex> central_difference(const Function& function,
                                        const std::vector<Complex>& values,
                                        std::span<const Complex> change, double step) {
  const auto plus = [](std::vector<Complex> sum, double factor, std::span<const Complex> term) {
    sum.resize(term.size());
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
    return sum;
  };
  std::vector<Complex> difference;
  for (const auto& [place, weight] : {std::pair(-2, 1), {-1, -8}, {1, 8}, {2, -1}}) {
    difference =
        plus(difference, weight / (12 * step), function(plus(values, place * step, change)));
  }
  return difference;
}

}  // namespace lipscat::testing
