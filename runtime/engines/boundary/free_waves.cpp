#include "engines/boundary/free_waves.hpp"

#include <map>

namespace lipscat::detail::boundary {
namespace {

/// Far above the rounding of the geometry, and far below any slope or offset that is meant.
constexpr double negligible = 1e-11;

/// A connected piece of a domain's outline.
struct Loop {
  Indices panels;
  double advance = 0;  ///< along x, which is a period if it runs through all of them
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
};

/// Heights are measured toward a face, whose outward normal has that sign.
std::vector<Loop> loops_of(const PanelMesh& mesh, int domain, double sign) {
  const Interfaces& interfaces = mesh.interfaces();
  const Border border = borders(mesh)[domain];
  DisjointSets sets(interfaces.vertices.size());
  for (const auto [one, other] : interfaces.cell.value().seams) sets.join(one, other);
  for (const auto& [panel, side] : border) {
    sets.join(mesh.edge(panel).vertices[0], mesh.edge(panel).vertices[1]);
  }
  std::map<int, Loop> loops;
  for (const auto& [panel, side] : border) {
    Loop& loop = loops[sets.find(mesh.edge(panel).vertices[0])];
    const auto& [start, end] = mesh.panels()[panel].joints;
    loop.panels.push_back(panel);
    loop.advance += sign_of(side) * end.place.from(start.place).x;
    loop.lowest = std::min(loop.lowest, sign * start.place.high.y);
    loop.highest = std::max(loop.highest, sign * start.place.high.y);
  }
  std::vector<Loop> all;
  all.reserve(loops.size());
  for (auto& [vertex, loop] : loops) all.push_back(std::move(loop));
  return all;
}

/// The panels that a wave meets from a face, and whether it can go on to the other face.
std::pair<Indices, bool> panels_seen_from(const PanelMesh& mesh, int face) {
  const CellInRoot& cell = mesh.interfaces().cell.value();
  std::vector<Loop> loops = loops_of(mesh, cell.domains[face], face == 1 ? 1 : -1);
  std::sort(loops.begin(), loops.end(),
            [](const Loop& a, const Loop& b) { return a.highest > b.highest; });
  Indices panels;
  std::optional<double> floor;
  for (const Loop& loop : loops) {
    const bool is_barrier = std::abs(loop.advance) > cell.period / 2;
    if (floor && (is_barrier || loop.highest <= *floor)) break;
    panels.insert(panels.end(), loop.panels.begin(), loop.panels.end());
    if (is_barrier) floor = loop.lowest;
  }
  return {panels, !floor};
}

/// The x of every node at which the outline is not level, in the user's units. There is no list
/// unless all panels lie on hard walls.
std::optional<std::vector<double>> upright_places(const PanelMesh& mesh, const Indices& panels) {
  std::vector<double> places;
  for (const Index panel : panels) {
    const Domain& wall = mesh.domain(panel, mesh.domain(panel, left).is_wall() ? left : right);
    if (wall.filling != Filling::fictitious || wall.admittance != 0.0) return {};
    for (const Node& node : std::span(mesh.nodes()).subspan(panel * mesh.order(), mesh.order())) {
      if (std::abs(node.normal.x) < negligible) continue;
      places.push_back(mesh.interfaces().frame.to_user(node.place.high).x);
    }
  }
  return places;
}

/// Whether an order grazes on a face, and has no slope there.
bool is_level(const Orders& orders, int face, int m) {
  const auto [value, slope] = orders.on_face(face, orders.outgoing(face, m));
  return orders.across(face, m) == 0.0 &&
         std::abs(slope) <= negligible * std::abs(orders.along(m) * value);
}

bool reaches_infinity(const Orders& orders, int face, int m) {
  return is_level(orders, face, m) &&
         orders.outgoing(face, m).gammas[orders.cell().faces()[face].half_space()] == 0.0;
}

}  // namespace

std::vector<FreeWave> free_waves(const PanelMesh& mesh, const Orders& orders) {
  std::vector<FreeWave> all;
  for (const int face : {1, 0}) {
    Indices grazing;
    for (int m = 0; m < orders.size(); ++m) {
      if (reaches_infinity(orders, face, m)) grazing.push_back(m);
    }
    if (grazing.empty()) continue;
    const auto [panels, goes_on] = panels_seen_from(mesh, face);
    const auto upright = upright_places(mesh, panels);
    if (!upright || (goes_on && !is_level(orders, 1 - face, grazing[0]))) continue;
    std::vector<FreeWave> own;
    if (upright->empty()) {
      for (const int m : grazing) own.push_back({{face, m, 1}});
    } else if (grazing.size() == 2) {
      // This is cos α(x - x₀), for the first of the places.
      const double alpha = orders.along(grazing[0]);
      const double first = upright->front();
      const auto is_on_crest = [&](double x) {
        return std::abs(std::sin(alpha * (x - first))) < negligible * (1 + std::abs(alpha * x));
      };
      if (!std::all_of(upright->begin(), upright->end(), is_on_crest)) continue;
      own.push_back({{face, grazing[0], std::polar(1.0, -alpha * first)},
                     {face, grazing[1], std::polar(1.0, alpha * first)}});
    }
    const bool is_shared = goes_on && reaches_infinity(orders, 1 - face, grazing[0]);
    for (FreeWave& wave : own) {
      for (std::size_t k = 0, count = wave.size(); is_shared && k < count; ++k) {
        wave.push_back({1 - face, wave[k].order, wave[k].amplitude});
      }
      all.push_back(std::move(wave));
    }
    if (is_shared) break;
  }
  return all;
}

}  // namespace lipscat::detail::boundary
