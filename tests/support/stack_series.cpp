#include "support/stack_series.hpp"

#include <utility>

#include "numerics/dense.hpp"

namespace lipscat::testing {
namespace {

constexpr Complex unit_i = {0, 1};

Complex upward_root(Complex square) {
  const Complex root = std::sqrt(square);
  return root.imag() < 0 ? -root : root;
}

double bessel_j(int n, double x) {
  return (n < 0 && n % 2 != 0 ? -1 : 1) * std::cyl_bessel_j(std::abs(n), x);
}

Complex hankel_h(int n, double x) {
  return {bessel_j(n, x), (n < 0 && n % 2 != 0 ? -1 : 1) * std::cyl_neumann(std::abs(n), x)};
}

/// Calls `add(ξ, γ, weight)` for (1/π) ∫ r(ξ) … dξ/γ, on a path that lies below the positive axis.
template <typename Add>
void along_path(const Substrate& substrate, double last, double across, const Add& add) {
  const double depth = std::min(0.1 * substrate.wavenumber, 2 / across);
  const double step = depth / 7;
  for (auto n = static_cast<int>(-last / step); n * step < last; ++n) {
    const double bend = std::tanh(n * step / depth);
    const Complex xi = {n * step, -depth * bend};
    const Complex gamma = upward_root(substrate.wavenumber * substrate.wavenumber - xi * xi);
    add(xi, gamma,
        step * Complex(1, bend * bend - 1) * substrate.reflection(xi) / gamma / std::numbers::pi);
  }
}

}  // namespace

Medium Substrate::medium() const {
  Medium made;
  double top = 0;
  for (const Slab& slab : slabs) {
    made.add_material(Rectangle::layer(top - slab.thickness, top),
                      {slab.squared_index - 1.0, slab.a});
    top -= slab.thickness;
  }
  if (floor) made.add_wall(Rectangle::layer(-HUGE_VAL, top), *floor);
  return made;
}

// The field has a ∂u/∂y = -i (numerator / denominator) u.
Complex Substrate::reflection(Complex xi) const {
  Complex numerator = floor ? wavenumber * floor->admittance().value_or(1) : 0;
  Complex denominator = floor && !floor->admittance() ? 0 : 1;
  for (auto slab = slabs.rbegin(); slab != slabs.rend(); ++slab) {
    const Complex gamma = upward_root(wavenumber * wavenumber * slab->squared_index - xi * xi);
    const Complex own = slab->a * gamma;
    const Complex tangent =
        std::isinf(slab->thickness) ? unit_i : std::tan(gamma * slab->thickness);
    numerator = own * (numerator - unit_i * own * tangent * denominator) /
                (own * denominator - unit_i * numerator * tangent);
    denominator = 1;
  }
  const Complex above = upward_root(wavenumber * wavenumber - xi * xi) * denominator;
  return (above - numerator) / (above + numerator);
}

Complex Substrate::multipole_field(std::span<const Complex> coefficients, double height,
                                   Point point) const {
  const int most = static_cast<int>(coefficients.size() / 2);
  const Complex way = {point.x, point.y - height};
  Complex sum = 0;
  for (int n = -most; n <= most; ++n) {
    sum += coefficients[n + most] * hankel_h(n, wavenumber * std::abs(way)) *
           std::polar(1.0, n * std::arg(way));
  }
  const double path = point.y + height;
  along_path(*this, 2 * wavenumber + (35 + 1.5 * most) / path, std::abs(point.x),
             [&](Complex xi, Complex gamma, Complex weight) {
               const Complex turn = -unit_i * (xi.real() > 0 ? (xi - unit_i * gamma) / wavenumber
                                                             : wavenumber / (xi + unit_i * gamma));
               Complex series = 0;
               for (int n = most; n >= -most; --n) series = series * turn + coefficients[n + most];
               sum += weight * series * std::pow(turn, -most) *
                      std::exp(unit_i * (xi * point.x + gamma * path));
             });
  return sum;
}

Substrate random_substrate(Random& random, bool lossless) {
  Substrate substrate = {random.log_between(0.5, 20)};
  const double wavelength = 2 * std::numbers::pi / substrate.wavenumber;
  const int physics = random.below(3);  // Ez, Hz or sound
  if (random.below(4) == 0) {
    const int kind = random.below(lossless ? 2 : 3);
    substrate.floor = kind == 0
                          ? Wall::soft()
                          : (kind == 1 ? Wall::hard()
                                       : Wall::impedance(std::polar(random.log_between(0.3, 10),
                                                                    random.between(-1, 1))));
  }
  for (int count = random.below(3) + (substrate.floor ? 0 : 1); count > 0; --count) {
    const int kind = lossless ? 0 : random.below(5);
    Complex square = random.between(0.7, 9);
    if (kind == 3) square.imag(random.log_between(1e-3, 3));
    if (kind == 4 && physics < 2) square = {-random.between(15, 60), random.between(0.3, 4)};
    const double thickness = random.below(4) == 0 && kind < 4 ? random.log_between(1e-4, 0.03)
                                                              : random.between(0.03, 0.5);
    substrate.slabs.push_back(
        {count == 1 && !substrate.floor ? HUGE_VAL : thickness * wavelength, square,
         physics == 0 ? 1.0 : (physics == 1 ? 1.0 / square : random.log_between(0.2, 5))});
  }
  return substrate;
}

RodOverSubstrate::RodOverSubstrate(Substrate substrate, double height, double radius, double index,
                                   double a, double angle)
    : substrate_(std::move(substrate)), height_(height), angle_(angle) {
  const double k = substrate_.wavenumber;
  const double x = k * radius;
  const int most = static_cast<int>(index * x + 4 + 13 / std::acosh(height / radius));
  std::vector<Complex> moments(4 * most + 1);
  along_path(substrate_, 2 * k + (20 + 2.0 * most) / height, 0,
             [&](Complex xi, Complex gamma, Complex weight) {
               const Complex turn =
                   xi.real() > 0 ? (xi - unit_i * gamma) / k : k / (xi + unit_i * gamma);
               Complex term =
                   weight * std::exp(2.0 * unit_i * gamma * height - 2.0 * most * std::log(turn));
               for (Complex& moment : moments) moment += std::exchange(term, term * turn);
             });
  const auto slope = [](auto function, int n, double at) {
    return (function(n - 1, at) - function(n + 1, at)) / 2.0;
  };
  const Complex down = std::exp(unit_i * k * height * std::sin(angle));
  const Complex up = substrate_.reflection(k * std::cos(angle)) / down;
  // The unknowns are the multipoles' values on the rod, which keeps the entries in range.
  detail::Matrix matrix = detail::Matrix::Identity(2 * most + 1, 2 * most + 1);
  detail::Matrix values(matrix.rows(), 1);
  std::vector<Complex> sizes;
  for (int n = -most; n <= most; ++n) sizes.push_back(hankel_h(n, x));
  for (int m = -most; m <= most; ++m) {
    const double inner = a * index * slope(bessel_j, m, index * x) / bessel_j(m, index * x);
    const Complex response = (inner * bessel_j(m, x) - slope(bessel_j, m, x)) /
                             (slope(hankel_h, m, x) / sizes[m + most] - inner);
    values(m + most, 0) = response * std::pow(unit_i, m) *
                          (down * std::polar(1.0, -m * angle) + up * std::polar(1.0, m * angle));
    for (int n = -most; n <= most; ++n) {
      matrix(m + most, n + most) -=
          response * std::pow(unit_i, m - n) * moments[m + n + 2 * most] / sizes[n + most];
    }
  }
  detail::Lu(matrix).solve(values);
  for (int n = 0; n <= 2 * most; ++n) coefficients_.push_back(values(n, 0) / sizes[n]);
}

Complex RodOverSubstrate::total(Point point) const {
  const double xi = substrate_.wavenumber * std::cos(angle_);
  const double phase = substrate_.wavenumber * std::sin(angle_) * point.y;
  return std::polar(1.0, xi * point.x + phase) +
         substrate_.reflection(xi) * std::polar(1.0, xi * point.x - phase) +
         substrate_.multipole_field(coefficients_, height_, point);
}

Complex RodOverSubstrate::far_field(double angle) const {
  const double k = substrate_.wavenumber;
  const int most = static_cast<int>(coefficients_.size() / 2);
  Complex sum = 0;
  for (int n = -most; n <= most; ++n) {
    const Complex direct = std::polar(1.0, n * angle - k * height_ * std::sin(angle));
    sum += coefficients_[n + most] * std::pow(-unit_i, n) *
           (direct + substrate_.reflection(k * std::cos(angle)) / direct);
  }
  return std::polar(std::sqrt(2 / (std::numbers::pi * k)), -std::numbers::pi / 4) * sum;
}

}  // namespace lipscat::testing
