// In the variable w = log(z / inner), the sector is a rectangle.
#include "numerics/sector_zeros.hpp"

#include <array>
#include <limits>

#include "numerics/dense.hpp"

namespace lipscat::detail {
namespace {

constexpr double ulp = std::numeric_limits<double>::epsilon();

/// The difference of two logarithms, on the branch that is nearest to `expected`.
Complex on_branch(Complex change, Complex expected) {
  return {change.real(), expected.imag() + std::remainder(change.imag() - expected.imag(), 2 * pi)};
}

class ZeroFinder {
 public:
  struct Cell {
    Complex lower;
    Complex upper;
  };

  ZeroFinder(double inner, const std::function<Complex(Complex)>& logarithm)
      : inner_(inner), logarithm_(logarithm) {}

  /// Whether the function has proved too rough to follow, as it is where rounding swamps it.
  bool is_exhausted() const {
    constexpr long most_halvings = 2'000'000;
    return halvings_ > most_halvings;
  }

  int count_in(const Cell& cell) const {
    const std::array corners = {cell.lower, Complex(cell.upper.real(), cell.lower.imag()),
                                cell.upper, Complex(cell.lower.real(), cell.upper.imag())};
    std::array<Probe, 4> probes;
    for (int k = 0; k < 4; ++k) probes[k] = probe(corners[k], std::abs(cell.upper - cell.lower));
    double turn = 0;
    for (int k = 0; k < 4; ++k) turn += turn_between(probes[k], probes[(k + 1) % 4]);
    return static_cast<int>(std::lround(turn / (2 * pi)));
  }

  void add_zeros(const Cell& cell, int count, std::vector<Complex>& zeros) const {
    if (count <= 0) return;
    const Complex middle = (cell.lower + cell.upper) / 2.0;
    const Complex size = cell.upper - cell.lower;
    if (std::abs(size) < 4 * resolution(middle)) {
      zeros.insert(zeros.end(), count, inner_ * std::exp(middle));
      return;
    }
    if (const auto zero = count == 1 ? polished(cell) : std::nullopt) return zeros.push_back(*zero);
    // A cut off the middle never runs along the real axis, where many functions have all their
    // zeros.
    constexpr double share = 0.4622;
    const bool wide = size.real() > size.imag();
    const Complex step = share * (wide ? Complex(size.real()) : Complex(0, size.imag()));
    const Cell first = {cell.lower, cell.upper - step};
    const Complex corner = wide ? Complex(first.upper.real(), cell.lower.imag())
                                : Complex(cell.lower.real(), first.upper.imag());
    const int in_first = std::clamp(count_in(first), 0, count);
    add_zeros(first, in_first, zeros);
    add_zeros({corner, cell.upper}, count - in_first, zeros);
  }

 private:
  /// The logarithm and its derivative at a place.
  struct Probe {
    Complex place;
    Complex value;
    Complex slope;
    double step = 0;  ///< of the difference that gave the slope
  };

  static double resolution(Complex place) { return ulp * std::max(1.0, std::abs(place)); }

  /// `scale` is the distance over which the slope will be used.
  Probe probe(Complex place, double scale) const {
    // The step must not span a turn of the argument, and near a zero it must span the rounding.
    constexpr double part_of_scale = 1e-6;
    constexpr double above_rounding = 1e-9;
    constexpr double largest_part = 0.027;
    const double step =
        std::max({part_of_scale * scale, std::min(above_rounding, largest_part * scale),
                  4 * resolution(place)});
    const Complex value = logarithm_(inner_ * std::exp(place));
    const Complex beside = logarithm_(inner_ * std::exp(place + step));
    return {place, value, on_branch(beside - value, 0) / step, step};
  }

  /// The change of the argument. The slopes predict it, and the values settle its branch.
  double turn_between(Probe from, Probe to) const {
    // A zero that is nearer to the way than half of its length fails one of these tests.
    constexpr double most_bend = 0.5;
    constexpr double most_surprise = 0.1;
    constexpr double longest_step = 0.06;
    const Complex way = to.place - from.place;
    const bool is_shortest = std::abs(way) < 2 * resolution(from.place);
    for (Probe* end : {&from, &to}) {
      if (end->step > longest_step * std::abs(way)) *end = probe(end->place, std::abs(way));
    }
    const Complex expected = is_shortest ? 0 : (from.slope + to.slope) / 2.0 * way;
    const Complex change = on_branch(to.value - from.value, expected);
    if (is_shortest || (std::abs((to.slope - from.slope) * way) < most_bend &&
                        std::abs(change - expected) < most_surprise)) {
      return change.imag();
    }
    if (std::isnan(change.imag()) || is_exhausted()) return 0;
    ++halvings_;
    const Probe middle = probe(from.place + way / 2.0, std::abs(way));
    return turn_between(from, middle) + turn_between(middle, to);
  }

  /// The zero that the secant method finds from the cell's middle, unless it leaves the cell.
  std::optional<Complex> polished(const Cell& cell) const {
    constexpr int most_steps = 30;
    constexpr double first_step = 1e-3;
    const Complex middle = (cell.lower + cell.upper) / 2.0;
    Complex before = inner_ * std::exp(middle + first_step * (cell.upper - cell.lower));
    Complex at_before = logarithm_(before);
    Complex z = inner_ * std::exp(middle);
    for (int step = 0; step < most_steps; ++step) {
      const Complex value = logarithm_(z);
      const Complex change = (z - before) / (std::exp(at_before - value) - 1.0);
      // A short step is convergence only if the secant was short too.
      constexpr double short_secant = 1e-6;
      const bool is_local = std::abs(z - before) < short_secant * std::abs(z);
      if (is_local && std::abs(change) <= 2 * ulp * std::abs(z)) return z + change;
      at_before = value;
      before = z;
      z += change;
      const Complex w = std::log(z / inner_);
      if (!(w.real() >= cell.lower.real() && w.real() <= cell.upper.real() &&
            w.imag() >= cell.lower.imag() && w.imag() <= cell.upper.imag())) {
        break;
      }
    }
    return {};
  }

  mutable long halvings_ = 0;
  double inner_;
  const std::function<Complex(Complex)>& logarithm_;
};

}  // namespace

std::optional<std::vector<Complex>> zeros_in(const AnnularSector& sector,
                                             const std::function<Complex(Complex)>& logarithm,
                                             int most) {
  std::vector<Complex> zeros;
  if (!(sector.outer > sector.inner)) return zeros;
  const ZeroFinder finder(sector.inner, logarithm);
  const ZeroFinder::Cell whole = {{0, -sector.half_angle},
                                  {std::log(sector.outer / sector.inner), sector.half_angle}};
  const int count = finder.count_in(whole);
  if (count > most) return {};
  finder.add_zeros(whole, count, zeros);
  if (finder.is_exhausted()) return {};
  return zeros;
}

}  // namespace lipscat::detail
