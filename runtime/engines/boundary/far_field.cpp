// With the plane wave v = exp(-iκ θ·y), Green's identity gives the transform as a sum over the
// bounded domains, each with its outward normal and with the incident field of its sources taken
// off:
//
//   F(θ) = Σ [∮ (u ∂v/∂n - v a ∂u/∂n) ds - v(sources)].
//
// Only the edges of the background remain of that sum. But a medium that is faint or small scatters
// far less than those terms are large, and the traces' error would swamp what is left. The same
// identity holds within a domain for any solution v' of its own equation, so that
//
//   F(θ) = Σ [∮ (u ∂(v - a v')/∂n - (v - v') a ∂u/∂n) ds - (v - v')(sources)].
//
// The terms are then as small as the result, if v' is the wave that v would turn into on crossing a
// line through the domain's centre.
#include "engines/boundary/far_field.hpp"

#include "engines/boundary/representation.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::boundary {
namespace {

/// sinh(z)/z.
Complex sinhc(Complex z) { return z == 0.0 ? 1 : std::sinh(z) / z; }

/// The divided difference of the exponential at x, y and -y, where x and y point much the same way.
Complex exponential_difference(Complex x, Complex y) {
  if (std::norm(x + y) > 1) {
    return (std::exp((x + y) / 2.0) * sinhc((x - y) / 2.0) - sinhc(y)) / (x + y);
  }
  // Its series is Σ hₙ/(n + 2)!, where hₙ is the sum of all products of n of the three numbers.
  constexpr int most_terms = 18;
  constexpr double negligible = 1e-34;  // squared
  Complex sum = 0;
  Complex products = 0;
  Complex even_power = 1;
  double weight = 1;
  for (int n = 0; n < most_terms; ++n) {
    products = x * products + (n % 2 == 0 ? even_power : 0);
    even_power *= n % 2 == 0 ? y * y : 1;
    weight /= n + 2;
    sum += weight * products;
    if (n % 2 == 1 &&
        weight * weight * (std::norm(products) + std::norm(even_power)) < negligible) {
      break;
    }
  }
  return sum;
}

/// The root of κ² in the domain whose real part is not negative.
Complex forward_wavenumber(const Domain& domain) {
  return domain.wavenumber().real() < 0 ? -domain.wavenumber() : domain.wavenumber();
}

/// Whether the terms of the first sum are more than a few times as large as the result may be.
bool scatters_weakly(const Interfaces& interfaces) {
  constexpr double weak = 0.3;
  const double wavenumber = interfaces.domains[0].wavenumber().real();
  if (wavenumber < weak) return true;
  return std::all_of(interfaces.domains.begin(), interfaces.domains.end(), [&](const Domain& d) {
    if (d.is_wall()) return false;
    if (d.networks.empty()) return true;
    const Complex b = d.a * std::pow(d.wavenumber() / wavenumber, 2);
    const double contrast = std::max(std::abs(b - 1.0), std::abs((d.a - 1.0) / (d.a + 1.0)));
    const double phase = wavenumber * longer_side(d.bounds);
    return std::min(phase, phase * phase) * contrast < weak;
  });
}

/// v - v', and the derivative of v - a v' along θ.
struct Remainder {
  Complex value;
  Complex slope;
};

/// The remainder in one domain, for one θ. It is the plane wave itself unless the medium is `weak`.
class RemainingWave {
 public:
  RemainingWave(const Interfaces& interfaces, int domain, bool weak, double angle, Point origin)
      : direction_(direction_at(angle)),
        center_(center(interfaces.domains[domain].bounds)),
        outside_(interfaces.domains[0].wavenumber().real()),
        inside_(forward_wavenumber(interfaces.domains[domain])),
        a_(interfaces.domains[domain].a),
        at_center_(std::polar(1.0, -outside_ * dot(direction_, center_ - origin))) {
    // Once the two waves are out of step by this many radians, their difference is no smaller.
    constexpr double most_lag = 2;
    subtracts_ =
        weak && !interfaces.domains[domain].is_wall() &&
        std::abs(inside_ - outside_) * longer_side(interfaces.domains[domain].bounds) < most_lag;
  }

  Point direction() const { return direction_; }

  // For a = 1, the remainder d solves d'' + κ'² d = (κ'² - κ²) v and starts with d = d' = 0, which
  // makes it a divided difference. Another a adds a multiple of sin(κ's)/κ'.
  Remainder at(Point point) const {
    const double s = dot(direction_, point - center_);
    const Complex x = {0, -outside_ * s};
    if (!subtracts_) {
      return {at_center_ * std::exp(x), at_center_ * Complex(0, -outside_) * std::exp(x)};
    }
    const Complex y = Complex(0, -s) * inside_;
    const Complex jump = (inside_ - outside_) * (inside_ + outside_);
    const Complex second = exponential_difference(x, y);
    const Complex sine = s * sinhc(y);
    return {at_center_ * (jump * s * s * second + Complex(0, outside_) * (1.0 - a_) / a_ * sine),
            at_center_ * (jump * (sine + s * x * second) + (a_ - 1.0) * inside_ * inside_ * sine)};
  }

  /// The derivative of v - v' along θ, from that of v - a v'.
  Complex plain_slope(Point point) const {
    const Complex of_v = Complex(0, -outside_) * at_center_ *
                         std::polar(1.0, -outside_ * dot(direction_, point - center_));
    return subtracts_ ? (at(point).slope + (a_ - 1.0) * of_v) / a_ : of_v;
  }

 private:
  Point direction_;
  Point center_;
  double outside_;
  Complex inside_;
  Complex a_;
  Complex at_center_;
  bool subtracts_ = false;
};

}  // namespace

Matrix fourier_of_traces(const PanelMesh& mesh, const Matrix& unknowns,
                         std::span<const double> angles, Point origin) {
  const Interfaces& interfaces = mesh.interfaces();
  if (!scatters_weakly(interfaces)) return represented_fourier(mesh, unknowns, angles, origin);
  const std::vector<Border> all = borders(mesh);
  Matrix result(angles.size(), unknowns.cols());
  parallel_for(result.rows(), [&](Index k) {
    Matrix weights = Matrix::Zero(1, unknowns.rows());
    for (int domain = 1; domain < std::ssize(all); ++domain) {
      const RemainingWave wave(interfaces, domain, true, angles[k], origin);
      for (const auto& [panel, side] : all[domain]) {
        // A wall has the flux of the material beside it.
        const Side wet = interfaces.domains[domain].is_wall() ? opposite(side) : side;
        if (mesh.domain(panel, wet).is_wall()) continue;
        const Complex a = mesh.domain(panel, wet).a;
        const SideSlope own = mesh.slope(panel, wet);
        for (Index n = Index{panel} * mesh.order(); n < Index{panel + 1} * mesh.order(); ++n) {
          const Node& node = mesh.nodes()[n];
          const auto [value, slope] = wave.at(node.place.high);
          const double outward = sign_of(side) * node.weight;
          weights(0, 2 * n) +=
              outward * (dot(wave.direction(), node.normal) * slope - a * own.per_phi * value);
          weights(0, 2 * n + 1) -= outward * a * own.per_chi * value;
        }
      }
    }
    result.row(k) = product(weights, unknowns);
  });
  return result;
}

Matrix fourier_of_sources(const Problem& problem, const Interfaces& interfaces,
                          std::span<const Incident> fields, std::span<const double> angles,
                          Point origin) {
  const bool weak = scatters_weakly(interfaces);
  Matrix result = Matrix::Zero(std::ssize(angles), std::ssize(fields));
  for (Index j = 0; j < result.cols(); ++j) {
    for (const PlacedSource& source : placed_sources(problem, interfaces, fields[j])) {
      for (Index k = 0; source.domain != 0 && k < result.rows(); ++k) {
        const RemainingWave wave(interfaces, source.domain, weak, angles[k], origin);
        const Complex felt = source.angle
                                 ? dot(direction_at(*source.angle), wave.direction()) *
                                       wave.plain_slope(source.position) / interfaces.wavenumber
                                 : wave.at(source.position).value;
        result(k, j) -= source.weight * felt;
      }
    }
  }
  return result;
}

}  // namespace lipscat::detail::boundary
