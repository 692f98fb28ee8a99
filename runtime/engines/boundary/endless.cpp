#include "engines/boundary/endless.hpp"

#include <map>
#include "numerics/green.hpp"

namespace lipscat::detail::boundary {
namespace {

std::vector<double> heights_in(const Stack& stack, const Frame& frame) {
  std::vector<double> heights;
  for (const double height : stack.heights()) {
    heights.push_back(stack.across(frame.from_user(on_axis(stack.axis(), 0, height))));
  }
  return heights;
}

/// Marks the edges that keep one interface, and adds the stretches between them to the hidden ones.
void follow_interface(int interface, const Rectangle& limits, DisjointSets& alike,
                      std::span<const Edge> edges, std::vector<Point>& vertices, BareEdges& bare) {
  const Stack& stack = bare.home->stack();
  const double height = bare.heights[interface];
  // On the way along x, the upper layer is on the left. On the way along y, it is the lower one.
  std::array sides = {bare.domains[interface + 1], bare.domains[interface]};
  if (stack.axis() == 1) std::swap(sides[0], sides[1]);
  std::map<double, std::array<int, 2>> kept;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    std::array ends = edges[i].vertices;
    std::array own = {alike.find(edges[i].sides[left]), alike.find(edges[i].sides[right])};
    if (stack.along(vertices[ends[0]]) > stack.along(vertices[ends[1]])) {
      std::swap(ends[0], ends[1]);
      std::swap(own[0], own[1]);
    }
    if (edges[i].arc.is_straight() && own == sides && stack.across(vertices[ends[0]]) == height &&
        stack.across(vertices[ends[1]]) == height) {
      bare.is_kept[i] = 1;
      kept[stack.along(vertices[ends[0]])] = ends;
    }
  }
  const auto new_vertex = [&](Point corner) {
    vertices.push_back(on_axis(stack.axis(), stack.along(corner), height));
    return static_cast<int>(vertices.size()) - 1;
  };
  int reached = new_vertex(limits.lower);
  kept[HUGE_VAL].fill(new_vertex(limits.upper));
  for (const auto& [start, ends] : kept) {
    constexpr double rounding = 1e-14;
    if (stack.along(vertices[ends[0]] - vertices[reached]) > rounding) {
      bare.hidden.push_back(
          {Arc::segment(vertices[reached], vertices[ends[0]]), {reached, ends[0]}, sides});
    }
    reached = ends[1];
  }
}

}  // namespace

std::optional<int> last_meshed_layer(const Exterior& exterior, const Rectangle& zone,
                                     lipscat::Side side) {
  // The reflection costs about as much as this many edges.
  constexpr int least_saved = 3;
  // In wavelengths. That layer's representation does not count in the zone, so its edge keeps away.
  constexpr double clearance = 0.05;
  if (exterior.has_leads()) return {};  // they may cross any layer
  const Stack& stack = exterior.layers().stack();
  const double sign = sign_toward(side);
  for (int n = 1; n + least_saved <= stack.last(); ++n) {
    const int layer = sign > 0 ? n : stack.last() - n;
    const double inner = stack.heights()[sign > 0 ? layer - 1 : layer];
    if (sign * (inner - limit_toward(zone, side)) >= clearance * exterior.wavelength() &&
        !is_damped(stack.layers()[layer].wavenumber)) {
      return layer;
    }
  }
  return {};
}

std::vector<FarLayers> far_layers_of(const Exterior& exterior, const EdgeWindow& window,
                                     double accuracy) {
  const Stack& stack = exterior.layers().stack();
  std::vector<FarLayers> all;
  for (const lipscat::Side side : {lipscat::Side::bottom, lipscat::Side::top}) {
    const std::optional<int> layer = last_meshed_layer(exterior, window.zone, side);
    if (!layer) continue;
    const double thickness = stack.heights()[*layer] - stack.heights()[*layer - 1];
    const double middle = stack.heights()[*layer] - thickness / 2;
    // A steeper wave has faded on its way from the parts to that layer, and across it and back. The
    // window widens the spectrum.
    const double way = std::abs(middle - limit_toward(exterior.core(), side)) + 1.5 * thickness;
    all.push_back({sign_toward(side), middle, stack.beyond(middle, side),
                   std::hypot(exterior.fastest(), std::log(accuracy) / way) +
                       2 * window.taper.sharpness() / window.length});
  }
  return all;
}

Rectangle clipping_for(const Medium& medium, const EdgeWindow& window,
                       std::span<const FarLayers> far_layers) {
  Rectangle limits = inflated(hull(finite_bounds(medium), window.zone), window.length);
  for (const FarLayers& own : far_layers) {
    (own.sign > 0 ? limits.upper : limits.lower).y = own.height;
  }
  return limits;
}

void trim_to_stacks(const Exterior& exterior, const Frame& frame, const Rectangle& clipping,
                    double snap, Arrangement& arrangement) {
  const Rectangle inner = {frame.from_user(clipping.lower), frame.from_user(clipping.upper)};
  std::erase_if(arrangement.edges, [&](const Edge& edge) {
    return !holds(inflated(inner, -snap), edge.arc.middle());
  });
  std::vector<const Stack*> stacks = {&exterior.layers().stack()};
  for (const lipscat::Side side : all_sides) {
    if (exterior.has_leads(side)) stacks.push_back(&exterior.toward(side).stack());
  }
  for (const Stack* stack : stacks) {
    for (const double height : heights_in(*stack, frame)) {
      for (Point& vertex : arrangement.vertices) {
        if (std::abs(stack->across(vertex) - height) > 2 * snap) continue;
        vertex = on_axis(stack->axis(), stack->along(vertex), height);
      }
    }
  }
  for (Edge& edge : arrangement.edges) {
    if (!edge.arc.is_straight()) continue;
    edge.arc = Arc::segment(arrangement.vertices[edge.vertices[0]],
                            arrangement.vertices[edge.vertices[1]]);
  }
}

std::vector<BareEdges> find_bare_edges(const Exterior& exterior, const Frame& frame,
                                       const Rectangle& clipping, DisjointSets& alike,
                                       std::span<const Edge> edges, std::vector<Point>& vertices) {
  const Rectangle limits = {frame.from_user(clipping.lower), frame.from_user(clipping.upper)};
  std::vector<const Waveguide*> homes = {&exterior.layers()};
  for (const lipscat::Side side : all_sides) {
    if (exterior.has_leads(side) && !exterior.toward(side).modes().empty()) {
      homes.push_back(&exterior.toward(side));
    }
  }
  std::vector<BareEdges> all;
  for (const Waveguide* home : homes) {
    const Stack& stack = home->stack();
    BareEdges bare = {home, heights_in(stack, frame), {}, std::vector<char>(edges.size()), {}};
    for (const Layer& layer : stack.layers()) {
      bare.domains.push_back(alike.find(static_cast<int>(layer.part)));
    }
    for (int i = 0; i < stack.last() && !stack.is_uniform(); ++i) {
      const double height = bare.heights[i];
      if (height < stack.across(limits.lower) || height > stack.across(limits.upper)) continue;
      follow_interface(i, limits, alike, edges, vertices, bare);
      ++bare.meshed;
    }
    all.push_back(std::move(bare));
  }
  return all;
}

}  // namespace lipscat::detail::boundary
