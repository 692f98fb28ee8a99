// A medium of constant parts as domains and the edges between them, in units of the root square.
//
// system.hpp has the equation that the domains' representations make.
#pragma once

#include <memory>

#include "engines/boundary/cell.hpp"
#include "engines/boundary/endless.hpp"
#include "engines/problem.hpp"
#include "numerics/dense.hpp"
#include "numerics/green.hpp"

namespace lipscat::detail::boundary {

/// What fills a domain.
enum class Filling : std::uint8_t {
  material,
  /// The inside of a hard wall or of one with an impedance. It holds a made-up field that has the
  /// wall's values and is damped, so that it cannot ring.
  fictitious,
  nothing,  ///< the inside of a soft wall
};

/// Some of the plane, all of one material or one wall.
struct Domain {
  std::shared_ptr<const Green> green;
  Complex a;                   ///< within a wall, as in a material that would act like it
  bool lossy = false;          ///< or with gain
  Indices networks = {};       ///< those on which it counts, ascending
  Rectangle bounds = nowhere;  ///< of the networks that it touches
  Filling filling = Filling::material;
  Complex admittance = 0;  ///< of a fictitious domain's wall

  /// As the background, a layer or a lead, in a medium that has an exterior. In a grating, it is
  /// any domain that reaches the sides of the unit cell.
  bool is_endless = false;

  /// Whether far layers lie beyond it. It then counts at no point, since none is in it or near it.
  bool is_last = false;

  Complex wavenumber() const { return green->wavenumber(); }
  bool is_wall() const { return filling != Filling::material; }
};

/// The normal derivative on one side of an edge is per_chi × χ + per_phi × φ.
struct SideSlope {
  Complex per_chi = 1;
  Complex per_phi = 0;

  template <typename Values>
  auto of(const Values& phi, const Values& chi) const {
    return per_chi * chi + per_phi * phi;
  }
};

/// A part, or in a grating one of its copies.
struct Paint {
  std::size_t part;  ///< the number of parts for the background
  double shift = 0;  ///< along x
};

struct Interfaces {
  /// Throws `Refusal` if the painting is too nearly degenerate to be understood.
  /// Layers and leads need a window, in the user's units, unless there is a period.
  explicit Interfaces(const Problem& problem, const std::optional<EdgeWindow>& ending = {});

  /// Two domains whose a is 1, and whose edges lie within `bounds` and make one network.
  Interfaces(std::vector<Edge> between, const Rectangle& bounds,
             std::array<Complex, 2> wavenumbers);

  // A domain's representation is zero outside it, so the sum of all of them may leave out any but
  // the target's own. The next two members are the rule for that. They keep the domains of every
  // edge that is near the target, so that the hypersingular parts of its two sides cancel.

  /// On an edge, the domains count that touch its network: the edges that are joined to it or lie
  /// very close.
  bool counts_on(int domain, int network) const {
    const Indices& own = domains[domain].networks;
    return std::binary_search(own.begin(), own.end(), network);
  }

  /// At a point, those count whose networks are near it. That is within `reach_of` the domain.
  bool counts_at(int domain, Point point) const;
  Rectangle reach_of(int domain) const;

  /// The flux a ∂u/∂n is the same on both sides of an edge between materials, and is given by the
  /// wall's condition on any other.
  SideSlope slope_on(const Edge& edge, Side side) const;

  /// The side on which an edge has a soft wall.
  std::optional<Side> soft_side(const Edge& edge) const {
    for (const Side side : {left, right}) {
      if (domains[edge.sides[side]].filling == Filling::nothing) return side;
    }
    return {};
  }

  /// Whether it is straight and parts two endless domains, as the edges of layers and leads do.
  bool is_endless(const Edge& edge) const {
    return edge.arc.is_straight() && domains[edge.sides[left]].is_endless &&
           domains[edge.sides[right]].is_endless;
  }

  const Domain& domain_of(int paint) const { return domains[domain_of_part[paints[paint].part]]; }

  bool is_all_soft() const {
    return std::all_of(edges.begin(), edges.end(),
                       [&](const Edge& edge) { return soft_side(edge); });
  }

  /// By how little a wave changes across the smallest network, as a part of itself, or 1. The
  /// gradient is the trace of that change, so its sums must be that much more accurate.
  double flatness() const;

  /// The largest |a| of a material over the least.
  double spread_of_a() const;

  Frame frame;
  Complex wavenumber;  ///< the background's own; that of its Green function may have the other sign
  double snap = 0;     ///< outlines that are closer than this were taken to meet
  double snap_error = 0;  ///< what that may do to the field, if it is more than rounding
  std::vector<Point> vertices;
  std::vector<Edge> edges;
  std::vector<Edge> seamless;   ///< between equal materials. They matter only if one is changed
  std::vector<Paint> paints;    ///< in the order of painting, and then the background
  std::vector<Domain> domains;  ///< the first is the background, and unbounded
  Indices domain_of_part;
  Indices network_of_edge;
  std::vector<Indices> domains_of_network;  ///< those that count on it
  std::vector<double> network_sizes;

  // With an exterior. That has a cell if it is a grating's, and otherwise a window.

  std::optional<CellInRoot> cell;
  std::optional<EdgeWindow> window;
  std::vector<BareEdges> bare;  ///< the first is for the layers alone
  std::vector<FarLayers> far_layers;
  double fastest_along = 0;  ///< the largest wavenumber on an endless edge
  std::vector<Point>
      features;  ///< where the parts' fields are singular, as an endless edge sees them
};

}  // namespace lipscat::detail::boundary
