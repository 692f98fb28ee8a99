// The layout of the generated tables, which the generator and the runtime share.
//
// The source box is [-1/2, 1/2]². Basis function (a, b) is L_a(x) L_b(y), where L_a is the Legendre
// polynomial that is orthonormal on [-1/2, 1/2]. Node (i, j) has index i + p j.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace lipscat::tables {

/// Generated sources assert this number. Raise it with any change to this file's meaning.
inline constexpr int layout_version = 1;

/// Targets are tabulated up to this far outside the source box, along each axis.
inline constexpr double near_zone = 1.0 / 16;

/// R, which bounds the distance from a tabulated target to any point of the source box.
inline constexpr double radius = 193.0 / 128;

/// The number of basis functions: those of total degree below the order.
constexpr int basis_size(int order) { return order * (order + 1) / 2; }

/// Basis functions are sorted by total degree, then by their degree in y.
constexpr int basis_index(int a, int b) { return basis_size(a + b) + b; }

/// Numbers that share a binary exponent, which is stored first. The largest has 53 bits.
struct Row {
  std::span<const std::int64_t> words;

  double unit() const { return std::ldexp(1.0, static_cast<int>(words[0])); }
  std::span<const std::int64_t> mantissas() const { return words.subspan(1); }
  double operator[](int i) const { return static_cast<double>(mantissas()[i]) * unit(); }
};

/// Everything tabulated for one order and node family. The rows lie in `words` in the order of the
/// accessors below.
struct Table {
  std::string_view family;  ///< "gauss", "chebyshev" or "uniform"
  int order;
  double max_kappa_l;  ///< the largest κL for which `terms` gives full precision
  int terms;           ///< Chebyshev terms in r², for the power and for the log moments
  int targets;
  double error_ulps;  ///< the worst measured error, in ulps of its row's largest entry
  std::span<const std::int64_t> words;

  /// The p nodes on [-1/2, 1/2], ascending.
  Row nodes() const { return row(0, 0, order); }

  /// The position (x, y) of a target, with 0 ≤ y ≤ x. Symmetry gives the other seven.
  Row target(int t) const { return row(targets_start(), t, 2); }

  /// The row of Q† that takes values at the p² nodes to the coefficient of one basis function.
  Row pseudoinverse(int function) const { return row(inverse_start(), function, order * order); }

  /// ∫ T_m(2r²/R² - 1) b over the box for each basis function b, r being the distance from target
  /// t. With `logarithm`, the integrand has a further factor log r.
  Row moments(int t, bool logarithm, int m) const {
    return row(moments_start(), (2 * t + (logarithm ? 1 : 0)) * terms + m, basis_size(order));
  }

  constexpr std::size_t expected_words() const {
    return moments_start() + extent(2 * targets * terms, basis_size(order));
  }

 private:
  static constexpr std::size_t extent(std::size_t rows, std::size_t width) {
    return rows * (width + 1);
  }
  constexpr std::size_t targets_start() const { return extent(1, order); }
  constexpr std::size_t inverse_start() const { return targets_start() + extent(targets, 2); }
  constexpr std::size_t moments_start() const {
    return inverse_start() + extent(basis_size(order), static_cast<std::size_t>(order) * order);
  }
  Row row(std::size_t start, int index, int width) const {
    return {words.subspan(start + extent(index, width), extent(1, width))};
  }
};

/// The tables in this build. Defined by a source that CMake writes from its list of orders.
std::span<const Table* const> compiled();

}  // namespace lipscat::tables
