// A formula as a list of steps, each applied to many points at once.
#pragma once

#include <array>
#include <cstdint>
#include <lipscat/geometry.hpp>
#include <map>
#include <span>

#include "input/ball.hpp"

namespace lipscat::tools {

class Tape {
 public:
  enum class Kind {
    constant,
    x,
    y,
    add,
    subtract,
    multiply,
    divide,
    less,
    less_or_equal,
    exp,
    sqrt,
    select,
    unary,
    binary,
    alternatives
  };

  struct Step {
    Kind kind = Kind::constant;
    std::array<int, 3> inputs = {};  ///< earlier steps
    double value = 0;
    double (*unary)(double) = nullptr;
    double (*binary)(double, double) = nullptr;
    Spread spread = nullptr;  ///< of either
  };

  /// Returns the step's index, which is that of an equal step if there is one.
  int add(const Step& step);
  const Step& operator[](int index) const { return steps_[index]; }
  std::size_t size() const { return steps_.size(); }
  bool uses_position() const;

  /// The steps of which step `result` is made by sums, products and choices, other than plain
  /// numbers and coordinates.
  std::vector<int> terms(int result) const;

  /// Only the steps that `result` needs. It is the last of them.
  Tape leading_to(int result) const;

  /// Writes step `result` at each point to `values`, `stride` apart, and returns whether all are
  /// finite. May be called from several threads at once.
  bool run(int result, std::span<const Point> points, double* values, std::size_t stride) const;

  /// Bounds step `result` around each point, where x and y range over discs of these `radii`.
  std::vector<Ball> bound(int result, std::span<const Point> points, Point radii) const;

 private:
  std::vector<Step> steps_;
  std::map<std::array<std::uint64_t, 7>, int> known_;
};

}  // namespace lipscat::tools
