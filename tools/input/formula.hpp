// Formulas in x, y, r and theta.
#pragma once

#include <string_view>

#include "input/tape.hpp"

namespace lipscat::tools {

class Formula {
 public:
  /// Throws `InvalidInput` with the reason and the offending text. The wavenumber gives
  /// `wavenumber` and `wavelength` their values.
  Formula(std::string_view text, double wavenumber);

  bool is_constant() const { return !tape_.uses_position(); }

  /// May be called from several threads at once.
  std::vector<double> operator()(std::span<const Point> points) const {
    std::vector<double> values(points.size());
    tape_.run(result_, points, values);
    return values;
  }

 private:
  Tape tape_;
  int result_ = 0;
};

}  // namespace lipscat::tools
