// Hankel functions of a complex argument, in MPC's arithmetic.
#pragma once

#include <boost/multiprecision/mpc.hpp>
#include <lipscat/geometry.hpp>

namespace lipscat::testing {

using Wide = boost::multiprecision::number<boost::multiprecision::mpc_complex_backend<150>,
                                           boost::multiprecision::et_off>;

template <typename Real>
Wide widened(std::complex<Real> value) {
  return {value.real(), value.imag()};
}

inline Complex rounded(const Wide& value) {
  return {static_cast<double>(value.real()), static_cast<double>(value.imag())};
}

/// H₀ and H₁ for arguments from -π/4 to π, to 29 digits or more.
std::pair<Wide, Wide> wide_hankels(const Wide& z);

/// G, and G'(r)/r + 1/2πr², for the given r².
std::pair<Complex, Complex> exact_green(Complex wavenumber, double squared_distance);

}  // namespace lipscat::testing
