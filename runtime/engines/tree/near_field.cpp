#include "engines/tree/near_field.hpp"

#include <algorithm>

#include "numerics/bessel.hpp"
#include "numerics/green.hpp"

namespace lipscat::detail::tree {
namespace {

/// Points that agree this closely are the same node.
constexpr double same_place = 1e-14;

/// The coefficients in T_m(2r²/R² - 1) of A, B and B'/r, for G = A + B log r. B is -J₀(κr)/2π.
Matrix kernel_series(Complex kappa_l, int terms) {
  const int samples = 2 * terms;
  std::vector<double> radii(samples);
  for (int i = 0; i < samples; ++i) {
    radii[i] = tables::radius * std::cos(pi * (2 * i + 1) / (4 * samples));
  }
  std::vector<Complex> green(samples);
  green_values(kappa_l, radii, green, {});
  const BesselScale unscaled(HUGE_VAL, 2);
  Matrix series = Matrix::Zero(terms, 3);
  for (int i = 0; i < samples; ++i) {
    std::array<Complex, 2> bessel;
    scaled_bessel_j(kappa_l * radii[i], unscaled, bessel);
    const Complex b = -bessel[0] / (2 * pi);
    const Eigen::RowVector3cd values(green[i] - b * std::log(radii[i]), b,
                                     kappa_l * bessel[1] / (2 * pi * radii[i]));
    for (int m = 0; m < terms; ++m) {
      const double angle = pi * (m * (2 * i + 1) % (4 * samples)) / (2 * samples);
      series.row(m) += (m == 0 ? 1.0 : 2.0) / samples * std::cos(angle) * values;
    }
  }
  return series;
}

LIPSCAT_VECTORISED void add_row(std::span<const std::int64_t> mantissas, Complex factor,
                                double* real, double* imaginary) {
#pragma omp simd
  for (std::size_t l = 0; l < mantissas.size(); ++l) {
    real[l] += factor.real() * static_cast<double>(mantissas[l]);
    imaginary[l] += factor.imag() * static_cast<double>(mantissas[l]);
  }
}

}  // namespace

NearTable::NearTable(const Scheme& scheme, Complex kappa_l)
    : scheme_(scheme), potentials_(scheme.basis_size, scheme.table.targets) {
  const tables::Table& table = scheme.table;
  const Matrix series = kernel_series(kappa_l, table.terms);
  for (int t = 0; t < table.targets; ++t) {
    targets_.push_back({table.target(t)[0], table.target(t)[1]});
    RealMatrix sum = RealMatrix::Zero(scheme.basis_size, 2);
    for (const int kind : {0, 1}) {
      for (int m = 0; m < table.terms; ++m) {
        const tables::Row row = table.moments(t, kind == 1, m);
        add_row(row.mantissas(), series(m, kind) * row.unit(), &sum(0, 0), &sum(0, 1));
      }
    }
    potentials_.col(t).real() = sum.col(0);
    potentials_.col(t).imag() = sum.col(1);
  }
}

std::optional<Vector> NearTable::find(Point point) const {
  const Symmetry symmetry = Symmetry::toward_octant(point);
  const Point image = symmetry(point);
  const auto found = std::find_if(targets_.begin(), targets_.end(), [&](Point target) {
    return std::abs(target.x - image.x) + std::abs(target.y - image.y) < same_place;
  });
  if (found == targets_.end()) return {};
  Vector row(scheme_.basis_size);
  for (int l = 0; l < scheme_.basis_size; ++l) {
    const auto [function, sign] = scheme_.function_images[symmetry][l];
    row[l] = double{sign} * potentials_(function, found - targets_.begin());
  }
  return row;
}

// The box is the signed sum of four triangles with their apex at the target. Along a ray, the
// integrand is smooth but for J log t, which product weights integrate exactly. Along an edge,
// panels grow geometrically from the target's foot.
PolarQuadrature::PolarQuadrature(const Scheme& scheme, Complex kappa_l, double accuracy)
    : scheme_(scheme), kappa_l_(kappa_l) {
  if (kappa_l.imag() != 0) series_ = kernel_series(kappa_l, scheme.table.terms);
  // Each rule needs points for the polynomial, for the kernel's waves and for the digits.
  const double digits = -std::log10(accuracy);
  along_edge_ =
      gauss_rule(static_cast<int>(0.5 * scheme.order + 0.3 * std::abs(kappa_l) + 0.7 * digits) + 2);
  const int count = scheme.order + static_cast<int>(std::abs(kappa_l) + digits) + 2;
  radial_ = gauss_rule(count);
  const RealMatrix legendre = legendre_values(radial_.nodes, count);
  for (int i = 0; i < count; ++i) {
    radial_.nodes[i] += 0.5;
    double series = -1;  // of log t, from ∫ P_n(2t - 1) log t dt = (-1)^(n+1) / (n (n + 1))
    for (int n = 1; n < count; ++n) {
      series += legendre(i, n) * std::sqrt(2.0 * n + 1) * (n % 2 == 0 ? -1.0 : 1.0) / (n * (n + 1));
    }
    log_correction_.push_back(series - std::log(radial_.nodes[i]));
  }
}

/// What multiplies log r in `kernel`, which is G, or else its `slope` G'.
Complex PolarQuadrature::logarithmic_part(double r, Complex kernel, bool slope) const {
  if (series_.size() == 0) return -2 / pi * kernel.imag();
  const double t = 2 * std::pow(r / tables::radius, 2) - 1;
  const Complex* series = series_.col(slope ? 2 : 1).data();
  std::array<Complex, 2> clenshaw = {};
  for (Index m = series_.rows() - 1; m > 0; --m) {
    clenshaw = {2 * t * clenshaw[0] - clenshaw[1] + series[m], clenshaw[0]};
  }
  return (slope ? r : 1) * (t * clenshaw[0] - clenshaw[1] + series[0]);
}

/// The triangle whose base runs `from`-`to` along `axis`, at `height`; all relative to the target.
void PolarQuadrature::add_panel(Point target, int axis, double height, double from, double to,
                                double jacobian, Component component, Matrix& sum) const {
  const Index rays = std::ssize(along_edge_.nodes);
  const Index steps = std::ssize(radial_.nodes);
  const int p = scheme_.order;
  std::vector<double> distances(rays * steps);
  std::vector<double> along(rays * steps);
  std::vector<double> across(steps);
  std::vector<double> ends(rays);
  std::vector<double> lengths(rays);
  for (Index i = 0; i < rays; ++i) {
    ends[i] = from + (to - from) * (along_edge_.nodes[i] + 0.5);
    lengths[i] = std::sqrt(ends[i] * ends[i] + height * height);
    for (Index j = 0; j < steps; ++j) {
      distances[i * steps + j] = lengths[i] * radial_.nodes[j];
      along[i * steps + j] = coordinate(target, axis) + radial_.nodes[j] * ends[i];
      across[j] = coordinate(target, 1 - axis) + radial_.nodes[j] * height;
    }
  }
  const bool slope = component != Component::value;
  std::vector<Complex> values(distances.size());
  std::vector<Complex> slopes(slope ? distances.size() : 0);
  green_values(kappa_l_, distances, values, slopes);

  // The coordinate across the edge is the same on all rays, so sum over the rays first.
  const RealMatrix legendre = legendre_values(along, p);
  RealMatrix real = RealMatrix::Zero(steps, p);
  RealMatrix imaginary = RealMatrix::Zero(steps, p);
  RealMatrix kernel(steps, 2);
  for (Index i = 0; i < rays; ++i) {
    double weight = jacobian * std::abs(to - from) * along_edge_.weights[i];
    if (slope) {
      const Point ray = on_axis(axis, ends[i], height);
      weight *= -(component == Component::dx ? ray.x : ray.y) / lengths[i];
    }
    for (Index j = 0; j < steps; ++j) {
      const Complex plain = (slope ? slopes : values)[i * steps + j];
      const Complex corrected =
          plain + log_correction_[j] * logarithmic_part(distances[i * steps + j], plain, slope);
      kernel.row(j) = weight * radial_.weights[j] * radial_.nodes[j] *
                      Eigen::RowVector2d(corrected.real(), corrected.imag());
    }
    real.noalias() += kernel.col(0).asDiagonal() * legendre.middleRows(i * steps, steps);
    imaginary.noalias() += kernel.col(1).asDiagonal() * legendre.middleRows(i * steps, steps);
  }
  Matrix inner(p, steps);
  inner.real() = real.transpose();
  inner.imag() = imaginary.transpose();
  const Matrix part = product(inner, legendre_values(across, p));
  if (axis == 0) sum += part;
  if (axis == 1) sum += part.transpose();
}

Vector PolarQuadrature::integrate(Point point, Component component) const {
  constexpr double growth = 3;
  constexpr double flat = 1e-15;  // a triangle this low contributes nothing
  Matrix sum = Matrix::Zero(scheme_.order, scheme_.order);
  for (int edge = 0; edge < 4; ++edge) {
    const int axis = edge % 2;
    const double side = edge < 2 ? -1 : 1;
    const double height = side / 2 - coordinate(point, 1 - axis);
    if (std::abs(height) < flat) continue;
    const double lower = -0.5 - coordinate(point, axis);
    const double foot = std::clamp(0.0, lower, lower + 1);
    for (const double end : {lower, lower + 1}) {
      double from = foot;
      for (double reach = 1.5 * std::hypot(foot, height); from != end; reach *= growth) {
        const double to =
            std::abs(end - foot) <= reach ? end : foot + std::copysign(reach, end - foot);
        add_panel(point, axis, height, from, to, side * height, component, sum);
        from = to;
      }
    }
  }
  Vector row(scheme_.basis_size);
  for (int l = 0; l < scheme_.basis_size; ++l) {
    row[l] = sum(scheme_.degrees[l][0], scheme_.degrees[l][1]);
  }
  return row;
}

}  // namespace lipscat::detail::tree
