// Formulas in x, y, r and theta.
#pragma once

#include <optional>
#include <string_view>

#include "input/tape.hpp"

namespace lipscat::tools {

class Formula {
 public:
  /// Throws `InvalidInput` with the reason and the offending text. The wavenumber gives
  /// `wavenumber` and `wavelength` their values.
  Formula(std::string_view text, double wavenumber) : Formula(text, std::optional(wavenumber)) {}

  /// A formula in t alone, which stands for the x of the points.
  static Formula in_t(std::string_view text) { return {text, std::nullopt}; }

  bool is_constant() const { return !tape_.uses_position(); }

  /// May be called from several threads at once.
  std::vector<double> operator()(std::span<const Point> points) const {
    std::vector<double> values(points.size());
    write(points, values.data(), 1);
    return values;
  }

  /// The same into `values`, `stride` apart. Returns whether all are finite.
  bool write(std::span<const Point> points, double* values, std::size_t stride) const {
    return tape_.run(result_, points, values, stride);
  }

  /// Bounds around each point, where x and y range over complex discs of these `radii`.
  std::vector<Ball> bound(std::span<const Point> points, Point radii) const {
    return tape_.bound(result_, points, radii);
  }

  /// The smaller formulas of which this one is made by sums, products and choices.
  std::vector<Formula> terms() const {
    std::vector<Formula> found;
    for (const int step : tape_.terms(result_)) found.push_back(Formula(tape_.leading_to(step)));
    return found;
  }

  /// The work for one point.
  std::size_t steps() const { return tape_.size(); }

 private:
  Formula(std::string_view text, std::optional<double> wavenumber);
  explicit Formula(Tape tape)
      : tape_(std::move(tape)), result_(static_cast<int>(tape_.size()) - 1) {}

  Tape tape_;
  int result_ = 0;
};

}  // namespace lipscat::tools
