// Potentials of the basis functions by plain quadrature of Boost's Hankel function.
#pragma once

#include "medium/incident.hpp"

namespace lipscat::testing {

/// ∫ G(x, y) b_l(y) dy over [-1/2, 1/2]² for each l, or its derivative in x, to about 1e-15.
detail::Vector brute_force_potential(int order, double kappa_l, Point x,
                                     detail::Component component = detail::Component::value);

}  // namespace lipscat::testing
