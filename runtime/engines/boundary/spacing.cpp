#include "engines/boundary/spacing.hpp"

namespace lipscat::detail::boundary {
namespace {

/// Close quadrature takes a panel to have one nearest point, which holds up to this turn.
constexpr double widest_turn = pi / 2;

/// The largest wavenumber of the traces along an edge.
double wavenumber_along(const Interfaces& interfaces, const Edge& edge) {
  double largest = std::abs(interfaces.domains[0].wavenumber());
  for (const Side side : {left, right}) {
    const Domain& domain = interfaces.domains[edge.sides[side]];
    if (!is_damped(domain.wavenumber())) largest = std::max(largest, std::abs(domain.wavenumber()));
    // A wall with ∂u/∂n = βu guides a wave along itself if Re β < 0.
    const Complex beta = -sign_of(side) * interfaces.slope_on(edge, side).per_phi;
    const Complex guided = std::sqrt(domain.wavenumber() * domain.wavenumber() + beta * beta);
    constexpr double short_lived =
        0.05;  // one that decays faster stays near the corner that made it
    if (!domain.is_wall() && beta.real() < 0 &&
        std::abs(guided.imag()) < short_lived * guided.real()) {
      largest = std::max(largest, std::abs(guided));
    }
  }
  if (!interfaces.window || !interfaces.is_endless(edge)) return largest;
  // Gauss's rule must also integrate the traces times the waves that far layers reflect, and holds
  // twice the phase that the traces' polynomials do.
  for (const FarLayers& layers : interfaces.far_layers) {
    if (layers.domain != edge.sides[left] && layers.domain != edge.sides[right]) continue;
    largest =
        std::max(largest, (interfaces.fastest_along + layers.steepest * interfaces.frame.size) / 2);
  }
  // The window widens the traces' spectrum by up to twice this, but hardly matters that far out.
  return std::max(largest, interfaces.fastest_along) +
         interfaces.window->taper.sharpness() / interfaces.window->length;
}

/// The share of its waves' rate that the kth of an endless edge's equal steps needs. Within the
/// window, an error matters only by what it sends back, and Gauss's rule squares that. The share is
/// fitted to examples/layers and examples/guides, which need second attempts with less.
double share_in_window(const EdgeWindow& window, const Arc& arc, int k, int steps) {
  constexpr double share = 0.75;
  const auto depth = [&](int end) {
    return window.depth(arc.at(arc.from() + arc.span() * end / steps));
  };
  // A step that is longer than its way from the zone might span the whole of that.
  const double least = std::min(depth(k - 1), depth(k));
  return 2 * least * window.length > length(arc.end() - arc.start()) / steps ? share : 1;
}

}  // namespace

Spacing::Spacing(const Interfaces& interfaces, int edge, double aim)
    : arc_(interfaces.edges[edge].arc), aim_(aim), branch_points_(arc_.branch_points()) {
  // These are fitted to the discs and ellipses of `lipscat-bench engines`. Around a small one, the
  // traces have about this many harmonics that matter. Where a does not jump, the integrals smooth
  // the traces' error this many times. Gauss's rule squares it, which sets the other limit.
  constexpr double harmonics = 2.5;
  constexpr double smoothing_gain = 300;
  constexpr double before_squaring = 0.03;
  const Edge& own = interfaces.edges[edge];
  const bool one_a =
      interfaces.domains[own.sides[left]].a == interfaces.domains[own.sides[right]].a;
  // A wave that runs along an endless edge meets the errors of all of its panels.
  const double along = interfaces.is_endless(own) ? 0.1 : 1;
  allowed_ = std::min((one_a ? along * smoothing_gain : 1) * aim, before_squaring * std::sqrt(aim));

  constexpr int steps_on_a_curve = 32;
  const bool is_windowed = interfaces.window && interfaces.is_endless(own);
  const bool is_even = arc_.is_straight() || (arc_.as_ellipse() && branch_points_.empty());
  const int steps = is_even && !is_windowed ? 1 : steps_on_a_curve;
  const double wavenumber = wavenumber_along(interfaces, own);
  const double step = arc_.span() / steps;
  Point before = arc_.tangent(arc_.from());
  for (int k = 1; k <= steps; ++k) {
    const Point here = arc_.tangent(arc_.from() + k * step);
    const double turning = steps == 1 ? arc_.turning() : std::abs(angle_between(before, here));
    // A sharp bend has a branch point beside it, which is counted instead.
    const double bending = std::min(turning, arc_.turning() / steps);
    const double share = is_windowed ? share_in_window(*interfaces.window, arc_, k, steps) : 1;
    rates_.push_back(
        {share * wavenumber * std::max(length(before), length(here)) + harmonics * bending / step,
         turning / step});
    before = here;
  }
}

// exp(izt) on [-1, 1] has a Legendre coefficient of about 2 (z/2)ᵖ / p! at degree p.
double Spacing::phase_for(int order) const {
  return 4 * std::pow(allowed_ * std::tgamma(order + 1) / 2, 1.0 / order);
}

double Spacing::longest_from(double start, double direction, int order) const {
  // Close quadrature needs the speed to vary gently, whatever the tolerance.
  constexpr double least_rho = 3.5;
  const double rho = std::max(least_rho, std::pow(aim_, -1.0 / order));
  const double axis = (rho + 1 / rho) / 2;
  // The panel's Bernstein ellipse has the foci 0 and h, and passes through z if
  // |z| + |z - h| = axis × h.
  double longest = arc_.span();
  for (const Complex place : branch_points_) {
    const Complex z = direction * (place - start);
    longest = std::min(longest, 2 * (axis * std::abs(z) - z.real()) / (axis * axis - 1));
  }
  const double step = arc_.span() / static_cast<double>(rates_.size());
  const double phase = phase_for(order);
  // A rate that varies over the panel spreads the traces' spectrum. This is fitted to kites, gears
  // and drops, which need a second attempt with less room.
  constexpr double least_part = 0.7;
  double slowest = HUGE_VAL;
  double fastest = 0;
  double turned = 0;
  for (double covered = 0; covered < longest;) {
    constexpr double into_the_step = 1e-9;
    const double place =
        (start + direction * covered - arc_.from()) / step + direction * into_the_step;
    if (place < 0 || place >= static_cast<double>(rates_.size())) break;
    const auto [rate, turning] = rates_[static_cast<std::size_t>(place)];
    const double left_of_step =
        step * (direction > 0 ? std::floor(place) + 1 - place : place - std::floor(place)) +
        step * into_the_step;
    slowest = std::min(slowest, rate);
    fastest = std::max(fastest, rate);
    const double part = std::max(least_part, slowest / fastest);
    longest = std::min({longest, std::max(covered, part * phase / fastest),
                        turned + turning * left_of_step > widest_turn
                            ? covered + (widest_turn - turned) / turning
                            : HUGE_VAL});
    turned += turning * left_of_step;
    covered += left_of_step;
  }
  return longest;
}

double Spacing::even_count(int order) const {
  constexpr double rounding = 1e-9;  // a circle has exactly four of the widest turns
  const auto [rate, turning] = *std::max_element(rates_.begin(), rates_.end());
  return std::max(
      1.0,
      std::ceil(arc_.span() * std::max(rate / phase_for(order), turning / widest_turn) - rounding));
}

double Spacing::count(int order) const {
  // A mesh with more panels on one edge will not fit, and need not be laid out to see that.
  constexpr double most_to_lay_out = 1e4;
  const double even = even_count(order);
  return rates_.size() == 1 || even > most_to_lay_out ? even
                                                      : static_cast<double>(spans(order).size());
}

std::vector<double> Spacing::spans(int order) const {
  if (rates_.size() == 1) {
    const double even = even_count(order);
    return std::vector(static_cast<std::size_t>(even), arc_.span() / even);
  }
  // Each panel is as long as it may be, except that the last two share what is left.
  std::vector<double> result;
  for (double start = arc_.from();;) {
    const double rest = arc_.to() - start;
    const double longest = longest_from(start, 1, order);
    if (longest >= rest) {
      result.push_back(rest);
      return result;
    }
    const double last = longest_from(arc_.to(), -1, order);
    start +=
        result.emplace_back(longest + last > rest ? rest * longest / (longest + last) : longest);
    if (longest + last <= rest) continue;
    result.push_back(arc_.to() - start);
    return result;
  }
}

double Spacing::length_at(int end, int order) const {
  const double t = end == 0 ? arc_.from() : arc_.to();
  const double span = rates_.size() == 1 ? arc_.span() / even_count(order)
                                         : longest_from(t, end == 0 ? 1 : -1, order);
  return length(arc_.tangent(t)) * span;
}

}  // namespace lipscat::detail::boundary
