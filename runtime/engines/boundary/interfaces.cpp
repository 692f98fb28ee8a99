#include "engines/boundary/interfaces.hpp"

#include <map>
#include <set>

#include "engines/boundary/networks.hpp"
#include "medium/copies.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/text.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail::boundary {
namespace {

/// What fills a part, and then q and a or else the wall's admittance, as real numbers.
using MaterialKey = std::pair<Filling, std::array<double, 4>>;

MaterialKey material_of(const Medium& medium, std::size_t part) {
  if (part == medium.parts().size()) return {Filling::material, {0, 0, 1, 0}};
  if (const std::optional<Wall>& wall = medium.walls()[part]) {
    const std::optional<Complex> admittance = wall->admittance();
    if (!admittance) return {Filling::nothing, {}};
    return {Filling::fictitious, {admittance->real(), admittance->imag()}};
  }
  const Complex q = constant(medium.parts()[part].contrast).value();
  const Complex a = constant(medium.coefficients()[part]).value();
  return {Filling::material, {q.real(), q.imag(), a.real(), a.imag()}};
}

/// Green's formula holds with either root for a domain's wavenumber, unless the domain is open to
/// infinity. Below the real axis the outgoing kernel grows, and the other one is taken where that
/// would cost digits or, in a grating, would make the sum over the copies diverge.
Complex kernel_wavenumber(const Problem& problem, Complex contrast, Complex background,
                          bool is_endless) {
  constexpr double harmless_growth = 3;  // in e-folds across the root square
  const Complex outgoing = outgoing_wavenumber(contrast, background);
  const bool keeps_it =
      problem.probing && (is_endless ? !problem.cell : outgoing.imag() > -harmless_growth);
  return keeps_it ? outgoing : wavenumber_in(contrast, background);
}

/// A domain without its networks. `wavenumber` is the background's, in units of the root.
Domain domain_for(const Problem& problem, const MaterialKey& key, Complex wavenumber,
                  bool is_endless) {
  // Only the exponents at corners depend on a wall's a, and those are wanted to a few digits.
  constexpr double extreme = 1e9;
  const auto& [filling, numbers] = key;
  const Complex first = {numbers[0], numbers[1]};
  if (filling == Filling::nothing) {
    return {.green = std::make_shared<Green>(wavenumber), .a = extreme, .filling = filling};
  }
  if (filling == Filling::fictitious) {
    return {.green = std::make_shared<Green>(std::abs(wavenumber) * made_up_index),
            .a = 1 / extreme,
            .lossy = first.real() != 0,
            .filling = filling,
            .admittance = first};
  }
  return {std::make_shared<Green>(kernel_wavenumber(problem, first, wavenumber, is_endless)),
          {numbers[2], numbers[3]},
          numbers[1] != 0 || numbers[3] != 0};
}

/// A vertex at which the outline of some part's visible piece does not close, if there is one.
std::optional<Point> loose_end(const Arrangement& arrangement) {
  std::map<std::pair<int, int>, int> balance;
  for (const Edge& edge : arrangement.edges) {
    for (const int end : {0, 1}) {
      for (const Side side : {left, right}) {
        balance[{edge.vertices[end], edge.sides[side]}] += end == side ? 1 : -1;
      }
    }
    if (!(edge.arc.span() > 0)) return edge.arc.middle();
  }
  for (const auto& [place, count] : balance) {
    if (count != 0) return arrangement.vertices[place.first];
  }
  return {};
}

/// Whether the layers repeat a few materials, as a mirror's do. They are then best made one
/// network, so that each material is one domain with one kernel.
bool repeats_materials(const Stack& stack) {
  constexpr std::size_t least_repeats = 2;
  std::set<std::pair<double, double>> wavenumbers;
  for (const Layer& layer : stack.layers()) {
    wavenumbers.emplace(layer.wavenumber.real(), layer.wavenumber.imag());
  }
  return stack.layers().size() > least_repeats * wavenumbers.size();
}

/// Joins the parts into domains, and has the edges refer to those. Parts of one material that touch
/// the same networks are one domain, whether or not they meet.
void find_domains(const Problem& problem, DisjointSets& alike, const Indices& endless_parts,
                  const std::vector<Rectangle>& networks, Interfaces& interfaces) {
  const int parts = static_cast<int>(problem.medium.parts().size());
  std::vector<Indices> touched(parts + 1);
  for (std::size_t i = 0; i < interfaces.edges.size(); ++i) {
    for (const int part : interfaces.edges[i].sides) {
      touched[alike.find(part)].push_back(interfaces.network_of_edge[i]);
    }
  }
  for (Indices& list : touched) {
    std::sort(list.begin(), list.end());
    list.erase(std::unique(list.begin(), list.end()), list.end());
  }
  std::map<std::pair<MaterialKey, bool>, Domain> prototypes;
  std::vector<char> is_endless_set(parts + 1);
  for (const int part : endless_parts) is_endless_set[alike.find(part)] = 1;
  std::map<std::tuple<MaterialKey, Indices, bool>, int> known;
  Indices domain_of_set(parts + 1, -1);
  interfaces.domains_of_network.resize(networks.size());
  interfaces.domain_of_part.resize(parts + 1);
  for (int part = parts; part >= 0; --part) {
    int& domain = domain_of_set[alike.find(part)];
    if (domain < 0) {
      const MaterialKey key = material_of(problem.medium, part);
      const Indices& own = touched[alike.find(part)];
      const bool endless = is_endless_set[alike.find(part)] != 0;
      domain = known.try_emplace({key, own, endless}, known.size()).first->second;
      if (domain == std::ssize(interfaces.domains)) {
        const bool is_open = problem.probing && (endless || part == parts);
        Domain& prototype = prototypes[{key, is_open}];
        if (!prototype.green) prototype = domain_for(problem, key, interfaces.wavenumber, is_open);
        Domain& made = interfaces.domains.emplace_back(prototype);
        made.is_endless = endless;
        for (const int network : own) {
          made.bounds = hull(made.bounds, networks[network]);
          if (made.filling == Filling::nothing) continue;
          made.networks.push_back(network);
          interfaces.domains_of_network[network].push_back(domain);
        }
      }
    }
    interfaces.domain_of_part[part] = domain;
  }
  for (Edge& edge : interfaces.edges) {
    for (int& side : edge.sides) side = interfaces.domain_of_part[side];
  }
}

/// The part that is visible along the bottom of a unit cell, and along its top.
std::array<int, 2> parts_on_faces(const Problem& problem) {
  std::array<int, 2> parts = {};
  for (const int face : {0, 1}) {
    // Just within the cell, since two layers of one material may meet on the face.
    constexpr double inward = 1e-6;
    const CellFace& own = problem.cell->faces()[face];
    const Point point = {0, own.height - own.sign * inward * own.from_edges};
    parts[face] =
        static_cast<int>(part_at(problem.medium, point).value_or(problem.medium.parts().size()));
  }
  return parts;
}

/// Those whose domains are endless. The edges' sides must still be parts.
Indices endless_parts_of(const Problem& problem, std::span<const Edge> edges,
                         std::span<const std::array<int, 2>> seams) {
  if (!problem.exterior) return {};
  Indices parts = {static_cast<int>(problem.medium.parts().size())};
  if (!problem.cell) {
    for (int part = 0; part < parts[0]; ++part) {
      if (is_endless(problem.medium.parts()[part].region)) parts.push_back(part);
    }
    return parts;
  }
  for (const int part : parts_on_faces(problem)) parts.push_back(part);
  for (const Edge& edge : edges) {
    for (const std::array<int, 2>& seam : seams) {
      if (std::find_first_of(seam.begin(), seam.end(), edge.vertices.begin(),
                             edge.vertices.end()) != seam.end()) {
        parts.insert(parts.end(), edge.sides.begin(), edge.sides.end());
      }
    }
  }
  return parts;
}

/// The arrangement of the regions, with their parts for the edges' sides.
Arrangement arrange_parts(const Medium& medium, std::span<const PaintedRegion> painted,
                          const Frame& frame, double snap) {
  std::vector<Region> regions;
  for (const auto& [part, region, shift] : painted) regions.push_back(region);
  Arrangement arrangement = arrange(regions, frame, snap);
  for (Edge& edge : arrangement.edges) {
    edge.paints = edge.sides;
    for (int& side : edge.sides) {
      side =
          static_cast<int>(side < std::ssize(painted) ? painted[side].part : medium.parts().size());
    }
  }
  return arrangement;
}

/// The vertices at which edges meet, and a point within each curve. Where an ellipse stands on a
/// line, the images of that point in both lie nearer to the line, and one stands for them.
std::vector<Point> features_of(const Interfaces& interfaces) {
  std::vector<Point> features;
  Indices spokes(interfaces.vertices.size());
  for (const Edge& edge : interfaces.edges) {
    const auto ellipse = edge.arc.as_ellipse();
    if (!edge.arc.is_straight()) {
      features.push_back(ellipse ? (*ellipse)[0] : center(edge.arc.bounds()));
    }
    for (const int vertex : edge.vertices) {
      if (edge.arc.is_straight() && ++spokes[vertex] == 2) {
        features.push_back(interfaces.vertices[vertex]);
      }
    }
  }
  constexpr double nearer = 0.4;
  for (const Edge& edge : interfaces.edges) {
    const auto ellipse = edge.arc.as_ellipse();
    if (!ellipse || spokes[edge.vertices[0]] < 2) continue;
    const Point contact = interfaces.vertices[edge.vertices[0]];
    features.push_back(contact + nearer * ((*ellipse)[0] - contact));
  }
  return features;
}

/// Moves the hidden edges, which were appended to the edges, back to their stacks.
void take_out_hidden_edges(Interfaces& interfaces) {
  for (auto bare = interfaces.bare.rbegin(); bare != interfaces.bare.rend(); ++bare) {
    const Index first = std::ssize(interfaces.edges) - std::ssize(bare->hidden);
    bare->hidden.assign(interfaces.edges.begin() + first, interfaces.edges.end());
    bare->network_of_hidden.assign(interfaces.network_of_edge.begin() + first,
                                   interfaces.network_of_edge.end());
    interfaces.edges.erase(interfaces.edges.begin() + first, interfaces.edges.end());
    interfaces.network_of_edge.resize(first);
    for (int& part : bare->domains) part = interfaces.domain_of_part[part];
  }
}

/// Gives the layer in front of the far ones a domain of its own. It has one edge, the outermost.
void separate_last_layer(FarLayers& layers, Interfaces& interfaces) {
  std::vector<Edge>& edges = interfaces.edges;
  const auto edge = std::max_element(edges.begin(), edges.end(), [&](const Edge& a, const Edge& b) {
    return layers.sign * a.arc.middle().y < layers.sign * b.arc.middle().y;
  });
  const int network = interfaces.network_of_edge[edge - edges.begin()];
  int& side = edge->sides[layers.sign * edge->arc.tangent(0).x > 0 ? left : right];
  Domain own = interfaces.domains[side];
  own.networks = {network};
  own.is_last = true;
  side = layers.domain = static_cast<int>(interfaces.domains.size());
  interfaces.domains.push_back(std::move(own));
  interfaces.domains_of_network[network].push_back(side);
}

}  // namespace

Interfaces::Interfaces(const Problem& problem, const std::optional<EdgeWindow>& ending) {
  // A few hundred ulps cover the arithmetic that made the parts. If their edges do not fit together
  // at that distance, some gap is just about as wide, and a coarser view settles it.
  constexpr double rounding = 4e-14;
  constexpr std::array coarser = {1.0, 10.0, 100.0, 1000.0};
  const Medium& medium = problem.medium;
  if (ending && !problem.probing) {
    far_layers =
        far_layers_of(*problem.exterior, *ending, budget::entries * problem.options.tolerance);
  }
  Rectangle limits = ending ? clipping_for(medium, *ending, far_layers) : problem.bounds();
  // Layers are clipped a little beyond a unit cell, so that they cross its sides.
  constexpr double beyond_cell = 0.01;
  if (problem.cell) limits = inflated(limits, beyond_cell * problem.cell->period());
  std::vector<PaintedRegion> painted = regions_within(medium, limits);
  // A power of two scales without rounding.
  frame = {limits.lower, std::ldexp(1.0, std::ilogb(longer_side(limits)) + 1)};
  wavenumber = problem.wavenumber * frame.size;
  if (problem.cell) {
    // Painted first and with the background, the cell changes nothing but cuts what crosses it.
    const Rectangle& box = problem.cell->box();
    painted.insert(painted.begin(), {medium.parts().size(), box});
    cell = {{frame.from_user(box.lower), frame.from_user(box.upper)},
            problem.cell->period() / frame.size,
            {},
            {},
            problem.cell->steepest(budget::entries * problem.options.tolerance) * frame.size};
  }
  for (const PaintedRegion& own : painted) paints.push_back({own.part, own.shift / frame.size});
  paints.push_back({medium.parts().size()});
  std::optional<Point> loose;
  for (const double factor : coarser) {
    snap = factor * rounding * std::max(1.0, length(center(limits)) / frame.size / 10);
    snap_error = factor > 1 ? snap * std::max(1.0, std::abs(problem.wavenumber) * frame.size) : 0;
    Arrangement arrangement = arrange_parts(medium, painted, frame, snap);
    loose = loose_end(arrangement);
    if (cell) {
      const auto matched = trim_to_cell(*cell, snap, arrangement);
      cell->seams = matched.value_or(cell->seams);
      if (!matched) loose = cell->box.lower;
    }
    if (ending) trim_to_stacks(*problem.exterior, frame, limits, snap, arrangement);
    vertices = std::move(arrangement.vertices);
    edges = std::move(arrangement.edges);
    if (!loose) break;
  }
  require_able(!loose, "cannot tell how the outlines meet near ",
               frame.to_user(loose.value_or(Point{})),
               "; make them meet exactly, or move them apart");

  DisjointSets alike(medium.parts().size() + 1);
  std::erase_if(edges, [&](const Edge& edge) {
    const bool same =
        material_of(medium, edge.sides[left]) == material_of(medium, edge.sides[right]);
    if (!same) return false;
    alike.join(edge.sides[left], edge.sides[right]);
    seamless.push_back(edge);
    return true;
  });
  const auto seams = cell ? cell->seams : std::vector<std::array<int, 2>>();
  const Indices endless_parts = endless_parts_of(problem, edges, seams);
  double largest = HUGE_VAL;
  if (cell) {
    for (const Point feature : features_of(*this)) {
      for (const int step : {-1, 0, 1}) features.push_back(feature + Point{step * cell->period, 0});
    }
    largest = problem.exterior->wavelength() / frame.size;
  }
  if (ending) {
    const Exterior& exterior = *problem.exterior;
    window = {{frame.from_user(ending->zone.lower), frame.from_user(ending->zone.upper)},
              ending->is_upright,
              ending->length / frame.size,
              ending->taper,
              ending->turn};
    fastest_along = exterior.fastest() * frame.size;
    features = features_of(*this);
    largest = exterior.wavelength() / frame.size;
    // Hidden edges join networks as others do, so that both of their domains count near them.
    bare = find_bare_edges(exterior, frame, limits, alike, edges, vertices);
    for (const BareEdges& own : bare) {
      edges.insert(edges.end(), own.hidden.begin(), own.hidden.end());
    }
  }
  const std::vector<Rectangle> networks = find_networks(
      *this, largest, ending && repeats_materials(problem.exterior->layers().stack()), seams);
  for (const Rectangle& network : networks) network_sizes.push_back(longer_side(network));
  find_domains(problem, alike, endless_parts, networks, *this);
  for (int face = 0; face < 2 && cell; ++face) {
    cell->domains[face] = domain_of_part[parts_on_faces(problem)[face]];
  }
  take_out_hidden_edges(*this);
  for (FarLayers& layers : far_layers) separate_last_layer(layers, *this);
}

Interfaces::Interfaces(std::vector<Edge> between, const Rectangle& bounds,
                       std::array<Complex, 2> wavenumbers)
    : wavenumber(wavenumbers[0]),
      edges(std::move(between)),
      network_of_edge(edges.size(), 0),
      domains_of_network{{0, 1}},
      network_sizes{longer_side(bounds)} {
  for (const Complex wavenumber : wavenumbers) {
    domains.push_back({std::make_shared<Green>(wavenumber), 1, false, {0}, bounds});
  }
}

double Interfaces::flatness() const {
  double least = 1;
  for (const double size : network_sizes) {
    least = std::min(least, std::abs(domains[0].wavenumber()) * size);
  }
  return least;
}

double Interfaces::spread_of_a() const {
  double least = 1;
  double most = 1;
  for (const Domain& domain : domains) {
    if (domain.is_wall()) continue;
    least = std::min(least, std::abs(domain.a));
    most = std::max(most, std::abs(domain.a));
  }
  return most / least;
}

Rectangle Interfaces::reach_of(int domain) const {
  // Beyond this part of its size, the one-sided kernels that remain are mild.
  constexpr double margin = 0.05;
  const Domain& own = domains[domain];
  if (own.networks.empty()) return {};
  return own.is_endless ? Rectangle{{-1, -1}, {2, 2}}
                        : inflated(own.bounds, margin * longer_side(own.bounds));
}

bool Interfaces::counts_at(int domain, Point point) const {
  return domain == 0 || (!domains[domain].networks.empty() && !domains[domain].is_last &&
                         distance(point, reach_of(domain)) == 0);
}

SideSlope Interfaces::slope_on(const Edge& edge, Side side) const {
  const Domain& own = domains[edge.sides[side]];
  const Domain& other = domains[edge.sides[opposite(side)]];
  if (const auto soft = soft_side(edge)) return {soft == side ? 0.0 : 2.0};
  if (own.filling == other.filling) return {2.0 * other.a / (own.a + other.a)};
  // The material's side has a ∂u/∂n = -iκYu, and the wall's side what is left of the mean.
  const Side wall = own.is_wall() ? side : opposite(side);
  const Complex outside = Complex(0, -sign_of(wall)) * wavenumber *
                          domains[edge.sides[wall]].admittance /
                          domains[edge.sides[opposite(wall)]].a;
  return own.is_wall() ? SideSlope{2, -outside} : SideSlope{0, outside};
}

}  // namespace lipscat::detail::boundary
