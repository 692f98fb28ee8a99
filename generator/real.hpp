// The generator's number type, and its parallel loop.
#pragma once

#include <boost/multiprecision/mpfr.hpp>
#include <functional>
#include <vector>

namespace lipscat::generator {

using Real = boost::multiprecision::mpfr_float;
using Reals = std::vector<Real>;
using Rows = std::vector<Reals>;

/// Sets the precision of new numbers. Boost keeps one setting for the process, so numbers of two
/// precisions must not be in use on two threads at once.
inline void set_digits(int digits) { Real::default_precision(digits); }

/// Runs `work(i)` for each i below `count` on `threads` threads, and rethrows the first failure.
void for_each_index(int count, int threads, const std::function<void(int)>& work);

}  // namespace lipscat::generator
