// Networks: the sets of edges that touch or lie very close.
#pragma once

#include "engines/boundary/interfaces.hpp"

namespace lipscat::detail::boundary {

/// Numbers the networks, and returns their bounds.
/// None counts as larger than `largest`. The two vertices of each of the `seams` are one.
std::vector<Rectangle> find_networks(Interfaces& interfaces, double largest, bool joins_layers,
                                     std::span<const std::array<int, 2>> seams);

}  // namespace lipscat::detail::boundary
