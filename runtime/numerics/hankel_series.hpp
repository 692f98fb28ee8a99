// The layout of the generated Chebyshev series for H₀ and H₁.
#pragma once

#include <array>

namespace lipscat::tables {

/// The argument at which the two forms below meet.
inline constexpr double hankel_split = 8;

/// Four series that are evaluated together: [term][series].
template <int Terms>
using HankelSeries = std::array<std::array<double, 4>, Terms>;

/// For x ≤ 8, in t = 2(x/8)² - 1: J₀, Y₀ - (2/π) J₀ log x, J₁/x, (Y₁ - (2/π)(J₁ log x - 1/x))/x.
inline constexpr int small_terms = 18;
extern const HankelSeries<small_terms> hankel_small;

/// For x ≥ 8, in t = 2(8/x)² - 1: P₀, x Q₀, P₁, x Q₁, where
/// H_n(x) = √(2/πx) (P_n + i Q_n) exp(i(x - nπ/2 - π/4)).
inline constexpr int large_terms = 14;
extern const HankelSeries<large_terms> hankel_large;

}  // namespace lipscat::tables
