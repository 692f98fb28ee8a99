#include "support/radial.hpp"

#include <boost/math/special_functions/bessel.hpp>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

namespace lipscat::testing {
namespace {

using std::numbers::pi;
constexpr Complex i = {0, 1};

Complex hankel(int n, double x) {
  return {boost::math::cyl_bessel_j(n, x), boost::math::cyl_neumann(n, x)};
}
Complex hankel_slope(int n, double x) { return n / x * hankel(n, x) - hankel(n + 1, x); }

}  // namespace

// With u = (r/R)^n w, the mode's equation is w'' + (2n + 1) w'/r + κ²(1 + q) w = 0.
std::pair<Complex, Complex> RadialSolution::regular(int n, double r) const {
  namespace odeint = boost::numeric::odeint;
  using State = std::array<double, 4>;
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_fehlberg78<State>>;
  const double outer = medium_.radii.back();
  double from = 1e-8 * medium_.radii.front();
  State w = {1, 0, 0, 0};
  for (std::size_t layer = 0; layer < medium_.radii.size(); ++layer) {
    const double to = std::min(r, medium_.radii[layer]);
    if (to <= from) break;
    if (layer > 0 && !medium_.a.empty()) {  // a u' is continuous
      const Complex own = n / from * Complex(w[0], w[1]);
      const Complex slope =
          medium_.a[layer - 1] / medium_.a[layer] * (Complex(w[2], w[3]) + own) - own;
      w = {w[0], w[1], slope.real(), slope.imag()};
    }
    const auto equation = [&](const State& y, State& slope, double t) {
      const Complex q = medium_.contrast(std::clamp(t, from * (1 + 1e-14), to * (1 - 1e-14)));
      const Complex second = -(2 * n + 1) / t * Complex(y[2], y[3]) -
                             wavenumber_ * wavenumber_ * (1.0 + q) * Complex(y[0], y[1]);
      slope = {y[2], y[3], second.real(), second.imag()};
    };
    odeint::integrate_adaptive(Stepper(Stepper::error_checker_type(1e-15, 1e-14)), equation, w,
                               from, to, std::min(from, to - from) / 100);
    from = to;
  }
  const double power = std::pow(r / outer, n);
  return {power * Complex(w[0], w[1]), power * (Complex(w[2], w[3]) + n / r * Complex(w[0], w[1]))};
}

RadialSolution::RadialSolution(RadialMedium medium, double wavenumber, Incident incident)
    : medium_(std::move(medium)), wavenumber_(wavenumber), incident_(std::move(incident)) {
  const double z = wavenumber * medium_.radii.back();
  const auto* wave = std::get_if<PlaneWave>(&incident_);
  const int count = static_cast<int>(z + 10 * std::cbrt(z)) + (wave != nullptr ? 5 : 25);
  for (int m = 0; m <= count; ++m) {
    auto [u, slope] = regular(m, medium_.radii.back());
    if (!medium_.a.empty()) slope *= medium_.a.back();
    const Complex h = hankel(m, z);
    const Complex dh = wavenumber * hankel_slope(m, z);
    const Complex ratio = (slope * h.real() - u * dh.real()) / (u * dh - slope * h);
    for (int n = -m; n <= m; n += std::max(2 * m, 1)) {
      Complex a;
      if (wave != nullptr) {
        const double angle = wave->angle_radians;
        a = std::polar(1.0, m * pi / 2 - n * angle +
                                wavenumber * (medium_.center.x * std::cos(angle) +
                                              medium_.center.y * std::sin(angle)));
      } else {
        const Point s = std::get<PointSource>(incident_).position;
        const Complex d = {s.x - medium_.center.x, s.y - medium_.center.y};
        a = i / 4.0 * hankel(m, wavenumber * std::abs(d)) * std::polar(1.0, -n * std::arg(d));
      }
      modes_.push_back({n, a, a * ratio, a * (h.real() + ratio * h) / u});
    }
  }
}

std::pair<Complex, Gradient> RadialSolution::total(Point point) const {
  const Complex d = {point.x - medium_.center.x, point.y - medium_.center.y};
  const double r = std::abs(d);
  const double z = wavenumber_ * r;
  const bool inside = r < medium_.radii.back();
  Complex u = 0;
  Complex radial = 0;
  Complex angular = 0;
  std::pair<Complex, Complex> shape;
  for (const Mode& mode : modes_) {
    if (mode.n <= 0) {
      shape = inside ? regular(-mode.n, r)
                     : std::pair(hankel(-mode.n, z), wavenumber_ * hankel_slope(-mode.n, z));
    }
    const Complex factor =
        (inside ? mode.inside : mode.scattered) * std::polar(1.0, mode.n * std::arg(d));
    u += factor * shape.first;
    radial += factor * shape.second;
    angular += factor * shape.first * i * (mode.n / r);
  }
  Gradient gradient = {(radial * d.real() - angular * d.imag()) / r,
                       (radial * d.imag() + angular * d.real()) / r};
  if (inside) return {u, gradient};

  Complex value;
  Complex slope;
  Complex direction;
  if (const auto* wave = std::get_if<PlaneWave>(&incident_)) {
    direction = std::polar(1.0, wave->angle_radians);
    value =
        std::polar(1.0, wavenumber_ * (point.x * direction.real() + point.y * direction.imag()));
    slope = i * wavenumber_ * value;
  } else {
    const Point s = std::get<PointSource>(incident_).position;
    const Complex away = {point.x - s.x, point.y - s.y};
    direction = away / std::abs(away);
    value = i / 4.0 * hankel(0, wavenumber_ * std::abs(away));
    slope = -i / 4.0 * wavenumber_ * hankel(1, wavenumber_ * std::abs(away));
  }
  return {u + value,
          {gradient[0] + slope * direction.real(), gradient[1] + slope * direction.imag()}};
}

Complex RadialSolution::far_field(double angle) const {
  Complex sum = 0;
  for (const Mode& mode : modes_) {
    sum += mode.scattered * std::polar(1.0, mode.n * angle - std::abs(mode.n) * pi / 2);
  }
  const double shift =
      wavenumber_ * (medium_.center.x * std::cos(angle) + medium_.center.y * std::sin(angle));
  return sum * std::polar(std::sqrt(2 / (pi * wavenumber_)), -pi / 4 - shift);
}

CrossSections RadialSolution::cross_sections() const {
  CrossSections sections;
  for (const Mode& mode : modes_) {
    sections.scattering += 4 / wavenumber_ * std::norm(mode.scattered);
    sections.extinction -= 4 / wavenumber_ * (mode.scattered / mode.incident).real();
  }
  sections.absorption = sections.extinction - sections.scattering;
  return sections;
}

Errors compare(const Field& field, const RadialSolution& exact, std::span<const Point> points) {
  const std::vector<Complex> values = field.total(points);
  const std::vector<Gradient> gradients = field.total_gradient(points);
  // For the field, the gradient and the far field: the largest error and the largest exact value.
  std::array<std::array<double, 2>, 3> worst = {};
  const auto note = [&](int quantity, Complex got, Complex wanted) {
    auto& [error, size] = worst[quantity];
    error = std::isnan(std::abs(got)) ? HUGE_VAL : std::max(error, std::abs(got - wanted));
    size = std::max(size, std::abs(wanted));
  };
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto [u, gradient] = exact.total(points[k]);
    note(0, values[k], u);
    for (const int axis : {0, 1}) note(1, gradients[k][axis], gradient[axis]);
  }
  const std::vector<double> angles = {0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6};
  const std::vector<Complex> far = field.far_field(angles);
  for (std::size_t k = 0; k < angles.size(); ++k) note(2, far[k], exact.far_field(angles[k]));

  Errors errors{worst[0][0] / worst[0][1],
                std::max(worst[1][0] / worst[1][1], worst[2][0] / worst[2][1])};
  if (const auto sections = field.cross_sections()) {
    const CrossSections wanted = exact.cross_sections();
    errors.total = worst[0][0];
    errors.derived =
        std::max({errors.derived, std::abs(sections->scattering / wanted.scattering - 1),
                  std::abs(sections->extinction / wanted.extinction - 1)});
  }
  return errors;
}

}  // namespace lipscat::testing
