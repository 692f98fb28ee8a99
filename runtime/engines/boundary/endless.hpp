// Endless edges, and how they are cut off. Lengths are in units of the root square.
//
// What the parts add to the bare field runs outward along an endless edge. It is multiplied by a
// window w that falls smoothly from 1 to 0. What that sends back is a Fourier transform of w at the
// sum of two wavenumbers, and so falls faster than any power of its length (Bruno, Lyon,
// Pérez-Arancibia and Turc, arXiv 1703.01034).
#pragma once

#include "engines/boundary/arrangement.hpp"
#include "medium/exterior.hpp"
#include "numerics/taper.hpp"

namespace lipscat::detail::boundary {

struct EdgeWindow {
  Rectangle zone;   ///< where it is 1
  bool is_upright;  ///< whether it also falls above and below that, as upright leads need
  double length;
  Taper taper;

  /// Between a metal and a dielectric in Hz, w acts as a change of the metal's permittivity, which
  /// would pass through the resonance of a thin film. So w also turns, by this many radians in all,
  /// and passes it as a loss would.
  double turn = 0;

  double depth(Point point) const {
    return distance({point.x, is_upright ? point.y : zone.lower.y}, zone) / length;
  }

  Complex at(Point point) const {
    const double size = taper.at(depth(point));
    return std::polar(size, turn * (1 - size));
  }

  /// Its derivative with respect to a move outward, in units of its length.
  Complex drift(Point point) const {
    const double size = taper.at(depth(point));
    return std::polar(taper.steepness(depth(point)), turn * (1 - size)) * Complex(1, -turn * size);
  }
};

/// A stack in which bare fields live, as the edges see it. An edge on one of its interfaces,
/// between the same two domains, is kept. The rest of those interfaces are hidden or changed by the
/// parts.
struct BareEdges {
  const Waveguide* home;
  std::vector<double> heights;
  Indices domains;            ///< of each layer
  std::vector<char> is_kept;  ///< for each edge of the medium
  std::vector<Edge> hidden;
  Indices network_of_hidden = {};
  int meshed = 0;  ///< how many of the interfaces have edges
};

/// The layers on one side that have no edges, in the user's units. See far_layers.hpp.
struct FarLayers {
  double sign;      ///< 1 above the parts, and -1 below
  double height;    ///< of the middle of the last layer that has an edge
  Stack beyond;     ///< that height
  double steepest;  ///< the largest wavenumber along x that matters to them
  int domain = 0;   ///< of that layer
};

/// The layer in front of them toward the bottom or the top, if they save several edges there. The
/// zone is in the user's units, and so is the window below.
std::optional<int> last_meshed_layer(const Exterior& exterior, const Rectangle& zone,
                                     lipscat::Side side);

std::vector<FarLayers> far_layers_of(const Exterior& exterior, const EdgeWindow& window,
                                     double accuracy);

/// The rectangle to which layers and leads are clipped, for such a window.
Rectangle clipping_for(const Medium& medium, const EdgeWindow& window,
                       std::span<const FarLayers> far_layers);

/// Drops the edges along the clipping, and puts the vertices that lie on an interface of any stack
/// exactly on it.
void trim_to_stacks(const Exterior& exterior, const Frame& frame, const Rectangle& clipping,
                    double snap, Arrangement& arrangement);

/// One for the layers, and one for each side whose leads guide a mode. The sides of the edges, and
/// the domains of the result, are parts, of which those in one set of `alike` are joined.
std::vector<BareEdges> find_bare_edges(const Exterior& exterior, const Frame& frame,
                                       const Rectangle& clipping, DisjointSets& alike,
                                       std::span<const Edge> edges, std::vector<Point>& vertices);

}  // namespace lipscat::detail::boundary
