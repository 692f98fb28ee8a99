// The Green function of a complex wavenumber, in MPC's arithmetic.
#pragma once

#include <lipscat/geometry.hpp>

namespace lipscat::testing {

/// G, and G'(r)/r + 1/2πr², for the given r².
std::pair<Complex, Complex> exact_green(Complex wavenumber, double squared_distance);

}  // namespace lipscat::testing
