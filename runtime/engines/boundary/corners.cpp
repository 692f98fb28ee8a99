// Near a vertex the field is r^ν f(θ). Across a sector of angle α with coefficient a, the pair
// (f, a f'/ν) is multiplied by [cos να, sin να / a; -a sin να, cos να]. It must return to itself
// after a whole turn, so the product of these matrices has the trace 2. A wall is the limit of
// an a that is very large or very small.
#include "engines/boundary/corners.hpp"

#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat::detail::boundary {
namespace {

/// An edge as it leaves a vertex.
struct Spoke {
  int edge;
  int end;
  Point tangent;
  double bearing = 0;  ///< of a point a little way along, which tells tangent edges apart
};

struct Sector {
  double angle;
  const Domain* domain;
};

std::vector<Sector> sectors_between(std::vector<Spoke>& spokes, const Interfaces& interfaces) {
  constexpr double little_way = 1e-4;
  double shortest = HUGE_VAL;
  for (const Spoke& spoke : spokes) {
    shortest = std::min(shortest, length(spoke.tangent) * interfaces.edges[spoke.edge].arc.span());
  }
  for (Spoke& spoke : spokes) {
    const Edge& edge = interfaces.edges[spoke.edge];
    const double step = little_way * shortest / length(spoke.tangent);
    const Point way = edge.arc.chord(edge.arc.from() + spoke.end * edge.arc.span(),
                                     spoke.end == 0 ? step : -step);
    spoke.bearing = std::atan2(way.y, way.x);
  }
  std::sort(spokes.begin(), spokes.end(),
            [](const Spoke& a, const Spoke& b) { return a.bearing < b.bearing; });
  std::vector<Sector> sectors;
  for (std::size_t k = 0; k < spokes.size(); ++k) {
    const Spoke& from = spokes[k];
    const Spoke& to = spokes[(k + 1) % spokes.size()];
    const double rough = to.bearing - from.bearing + (k + 1 == spokes.size() ? 2 * pi : 0);
    const double turn = std::atan2(cross(from.tangent, to.tangent), dot(from.tangent, to.tangent));
    sectors.push_back(
        {turn + 2 * pi * std::round((rough - turn) / (2 * pi)),
         &interfaces.domains[interfaces.edges[from.edge].sides[from.end == 0 ? left : right]]});
  }
  return sectors;
}

/// The trace less 2, over ν² to remove the constant field.
Complex mismatch(std::span<const Sector> sectors, Complex nu) {
  Eigen::Matrix2cd turn = Eigen::Matrix2cd::Identity();
  for (const auto& [angle, domain] : sectors) {
    const Complex cosine = std::cos(nu * angle);
    // A soft wall has no field inside, and so none of that field's exponents.
    const Complex sine = domain->filling == Filling::nothing ? nu : std::sin(nu * angle);
    turn = (Eigen::Matrix2cd() << cosine, sine / domain->a, -domain->a * sine, cosine).finished() *
           turn;
  }
  return (turn.trace() - 2.0) / (nu * nu);
}

/// The least real part of any ν but 1, which a smooth field has too, or else 2.
double least_exponent(std::span<const Sector> sectors) {
  constexpr int most_steps = 40;
  constexpr double converged = 1e-7;
  constexpr double longest_step = 0.3;
  constexpr double like_one = 1e-5;  // as near as Newton's method comes to that double root
  const auto all = [&](auto holds) {
    return std::all_of(sectors.begin(), sectors.end(),
                       [&](const Sector& s) { return holds(s.domain->a); });
  };
  const bool positive = all([](Complex a) { return a.real() > 0; });
  if (!positive && all([](Complex a) { return a.imag() == 0; })) {
    // Without loss, an imaginary ν shows as a change of sign. Rounding hides those beyond this.
    constexpr double most = 5;
    constexpr int samples = 50;
    for (int i = 1; i <= samples; ++i) {
      if (mismatch(sectors, {0, 1e-3}).real() * mismatch(sectors, {0, most * i / samples}).real() <
          0) {
        return 0;
      }
    }
  }
  const bool has_soft_wall = std::any_of(sectors.begin(), sectors.end(), [](const Sector& s) {
    return s.domain->filling == Filling::nothing;
  });
  double least = 2;
  for (const double height : {0.01, 0.5, -0.5, 1.5, -1.5}) {
    for (const double start : {0.1, 0.5, 0.9, 1.3, 1.7}) {
      // Without one, an exponent above 1 comes with one below.
      if (start > 1 && !has_soft_wall) break;
      Complex nu = {start, height};
      for (int step = 0; step < most_steps; ++step) {
        const Complex value = mismatch(sectors, nu);
        const Complex change = converged * value / (mismatch(sectors, nu + converged) - value);
        nu -= change * std::min(1.0, longest_step / std::abs(change));
        if (std::abs(change) < converged && std::abs(std::abs(nu.real()) - 1) > like_one) {
          least = std::min(least, std::abs(nu.real()));
        }
        if (!(std::abs(change) >= converged)) break;
      }
    }
    if (positive) break;
  }
  return least;
}

/// Where two edges join without a kink, a jump in the kth derivative of the tangent gives the
/// gradient a term in rᵏ log r if a jumps across them, and in rᵏ⁺¹ log r if only κ² does.
Corner smooth_joint(std::span<const Spoke> spokes, const Interfaces& interfaces, bool one_a,
                    double squared_wavenumbers) {
  // In units of the joint's own scale. The pieces of a fitted curve differ by less.
  constexpr std::array negligible = {1e-8, 1e-5};
  std::array<double, 2> jumps = {0, 0};
  double scale = HUGE_VAL;
  for (const Spoke& spoke : spokes) {
    const Arc& arc = interfaces.edges[spoke.edge].arc;
    const double t = spoke.end == 0 ? arc.from() : arc.to();
    // Seen from the vertex, the curvature changes its sign and its slope does not.
    jumps[0] += (spoke.end == 0 ? 1 : -1) * arc.curvature(t);
    jumps[1] = arc.curvature_slope(t) - jumps[1];
    scale = std::min(scale, length(spoke.tangent) * arc.span());
  }
  for (const int k : {1, 2}) {
    const double jump = std::abs(jumps[k - 1]);
    if (jump * std::pow(scale, k) < negligible[k - 1]) continue;
    const double exponent = one_a ? k + 1 : k;
    const double factor =
        one_a ? squared_wavenumbers * smooth_scale(interfaces, spokes[0].edge) : 1;
    return {false, exponent,
            jump * factor / (pi * std::tgamma(exponent + 1) * budget::derived_slack)};
  }
  return {};
}

/// Whether walls that are not soft part the materials around a vertex. The field then has a value
/// of its own on each side, and the made-up one between them has no finite energy.
bool is_pinched(std::span<const Sector> sectors) {
  int walls = 0;
  for (std::size_t k = 0; k < sectors.size(); ++k) {
    if (sectors[k].domain->filling == Filling::nothing) return false;
    if (sectors[k].domain->is_wall() && !sectors[(k + 1) % sectors.size()].domain->is_wall()) {
      ++walls;
    }
  }
  return walls > 1;
}

Corner analyse(std::vector<Spoke>& spokes, const Interfaces& interfaces) {
  // The pieces of a fitted curve meet at angles of about 1e-13.
  constexpr double straight = 1e-10;
  constexpr double cusp = 1e-6;      // radians
  if (spokes.size() < 2) return {};  // the end of an endless edge has one
  const std::vector<Sector> sectors = sectors_between(spokes, interfaces);
  const int vertex = interfaces.edges[spokes[0].edge].vertices[spokes[0].end];
  const Point place = interfaces.frame.to_user(interfaces.vertices[vertex]);
  for (std::size_t k = 0; k < sectors.size(); ++k) {
    const Domain& before = *sectors[(k + sectors.size() - 1) % sectors.size()].domain;
    const Domain& after = *sectors[(k + 1) % sectors.size()].domain;
    if (sectors[k].angle > cusp || sectors[k].domain->is_wall() || !before.is_wall() ||
        !after.is_wall()) {
      continue;
    }
    require_able(before.filling == Filling::nothing && after.filling == Filling::nothing,
                 "cannot do walls that touch at a tangent, as they do at ", place,
                 ", unless both are soft; let them overlap a little, or part them");
    // Between soft walls, the field dies out faster than any power.
    if (sectors.size() == 4) return {};
  }
  require_able(!is_pinched(sectors), "cannot do walls that touch only at a corner, as they do at ",
               place, ", unless one is soft; let them overlap a little, or part them");
  const double bend = sectors.size() == 2 ? std::min(1.0, std::abs(sectors[0].angle - pi)) : 1;
  const double scale = smooth_scale(interfaces, spokes[0].edge);
  double jump = 0;
  bool one_a = true;
  for (const Sector& sector : sectors) {
    jump = std::max(jump, std::abs(std::pow(sector.domain->wavenumber(), 2) -
                                   std::pow(sectors[0].domain->wavenumber(), 2)));
    one_a = one_a && sector.domain->a == sectors[0].domain->a;
  }
  if (bend < straight) return smooth_joint(spokes, interfaces, one_a, jump);
  // Where two curves touch, the sliver between them acts as a smooth sheet of sources unless a
  // jumps. The traces on each curve are then smooth through the point.
  const auto is_cusp = [](const Sector& sector) { return sector.angle < cusp; };
  const auto is_flat = [](const Sector& sector) { return std::abs(sector.angle - pi) < cusp; };
  if (one_a && sectors.size() == 4 && std::count_if(sectors.begin(), sectors.end(), is_cusp) == 2 &&
      std::count_if(sectors.begin(), sectors.end(), is_flat) == 2) {
    return {};
  }
  const double exponent = one_a ? 2 : least_exponent(sectors);
  // The term is smooth where its exponent is a whole number.
  const double weight = exponent < 1 ? 1 - exponent : std::min(exponent - 1, 2 - exponent);
  if (exponent < 1) return {true, exponent, weight * std::pow(scale, -exponent)};
  // Where an impedance β turns or ends, the term is β r log r / π.
  double beta = 0;
  for (const Spoke& spoke : spokes) {
    beta =
        std::max(beta, std::abs(interfaces.slope_on(interfaces.edges[spoke.edge], left).per_phi));
  }
  if (beta > 0) return {true, 1, bend * std::min(beta, 1 / scale) / pi};
  constexpr double negligible = 1e-4;
  if (weight > negligible) return {true, exponent, weight * std::pow(scale, -exponent)};
  // Where only κ jumps, the term is Δκ² r² log r / 2π for a right angle.
  return {true, 2, bend * jump / (2 * pi)};
}

void measure_surroundings(std::span<const Spoke> spokes, const Interfaces& interfaces,
                          Corner& corner) {
  corner.room = HUGE_VAL;
  for (const Spoke& spoke : spokes) {
    const Edge& edge = interfaces.edges[spoke.edge];
    const double t = spoke.end == 0 ? edge.arc.from() : edge.arc.to();
    corner.room = std::min({corner.room, length(spoke.tangent) * edge.arc.span(),
                            1 / std::abs(edge.arc.curvature(t))});
    for (const Side side : {left, right}) {
      corner.wavenumber =
          std::max({corner.wavenumber, std::abs(interfaces.domains[edge.sides[side]].wavenumber()),
                    std::abs(interfaces.slope_on(edge, side).per_phi)});
    }
  }
}

}  // namespace

double smooth_scale(const Interfaces& interfaces, int edge) {
  return std::min({interfaces.network_sizes[interfaces.network_of_edge[edge]],
                   interfaces.cell ? interfaces.cell->period : HUGE_VAL,
                   1 / std::abs(interfaces.domains[0].wavenumber())});
}

std::vector<Corner> find_corners(const Interfaces& interfaces) {
  std::vector<std::vector<Spoke>> spokes(interfaces.vertices.size());
  for (int i = 0; i < std::ssize(interfaces.edges); ++i) {
    const Edge& edge = interfaces.edges[i];
    require_able(
        interfaces.domains[edge.sides[left]].a + interfaces.domains[edge.sides[right]].a != 0.0,
        "finds no solution of finite energy on the interface through ",
        interfaces.frame.to_user(edge.arc.middle()),
        ", where a lossless material is exactly the negative of its neighbour; give it some loss");
    spokes[edge.vertices[0]].push_back({i, 0, edge.arc.tangent(edge.arc.from())});
    spokes[edge.vertices[1]].push_back(
        {i, 1, -1 * edge.arc.tangent(edge.arc.from() + edge.arc.span())});
  }
  std::vector<Corner> corners(spokes.size());
  parallel_for(std::ssize(spokes), [&](Index i) {
    corners[i] = analyse(spokes[i], interfaces);
    measure_surroundings(spokes[i], interfaces, corners[i]);
  });
  for (std::size_t i = 0; i < corners.size(); ++i) {
    constexpr double zero = 1e-6;  // as far as Newton's method tells
    require_able(
        corners[i].exponent > zero, "finds no solution of finite energy at the corner ",
        interfaces.frame.to_user(interfaces.vertices[i]),
        ", where a lossless negative material traps waves; give it some loss, or round the corner");
  }
  return corners;
}

}  // namespace lipscat::detail::boundary
