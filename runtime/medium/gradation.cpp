#include "medium/gradation.hpp"

#include "medium/materials.hpp"
#include "medium/window.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail {
namespace {

/// One part's a and b on a square lattice over its bounds, with x running down the columns. Both
/// are 1 where the part is not visible.
struct Lattice {
  Lattice(const Medium& medium, std::size_t part, int lines)
      : limits(bounds(medium.parts()[part].region)),
        points(skewed_grid(limits, lines)),
        a(Matrix::Ones(lines, lines)),
        b(a) {
    const auto& [region, contrast] = medium.parts()[part];
    const std::array functions = {as_function(medium.coefficients()[part], region),
                                  as_function(contrast, region)};
    parallel_for(lines, [&](Index j) {
      Indices visible;
      std::vector<Point> own;
      for (int i = 0; i < lines; ++i) {
        if (part_at(medium, points[j * lines + i]) != part) continue;
        visible.push_back(i);
        own.push_back(points[j * lines + i]);
      }
      std::array<Vector, 2> values = {Vector(own.size()), Vector(own.size())};
      for (const int k : {0, 1}) functions[k](own, {values[k].data(), own.size()});
      a(as_indices(visible), j) = values[0];
      b(as_indices(visible), j) = values[0].array() * (1 + values[1].array());
    });
  }

  double step(int axis) const { return extent(limits, axis) / static_cast<double>(a.rows()); }
  double cell_area() const { return step(0) * step(1); }

  /// Integrands with the same features as those of a far field. The field's gradient varies as 1/a
  /// does, or less.
  Eigen::Array3cd integrals() const {
    return cell_area() * Eigen::Array3cd((a.array() - 1).sum(), (1 - a.array().inverse()).sum(),
                                         (b.array() - 1).sum());
  }
  double mass() const {
    return cell_area() *
           ((a.array() - 1).abs2().sqrt().sum() + (b.array() - 1).abs2().sqrt().sum());
  }

  Rectangle limits;
  std::vector<Point> points;
  Matrix a;
  Matrix b;
};

/// The index of a sample beyond which a changes its sign through a pole, along x.
std::optional<Index> pole_in(const Matrix& a) {
  // Beside a pole, a is about the number of steps over which 1/a changes by one.
  constexpr double large = 5;
  for (Index n = 0; n + 1 < a.size(); ++n) {
    const Complex product = a(n) * a(n + 1);
    if (product.imag() == 0 && product.real() < -large * large) return n;
  }
  return {};
}

}  // namespace

Gradation::Gradation(const Medium& medium) {
  // These figures only steer, so a scan that grazes the narrowest features will do.
  constexpr int lines = 200;
  // Differences below this are rounding errors of √a.
  constexpr double noise = 1e-14;
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    const bool varies = !constant(medium.coefficients()[part]);
    const Lattice lattice(medium, part, varies ? lines : lines / 10);
    const Eigen::ArrayXXd sizes = lattice.a.array().abs2().sqrt();
    area += lattice.cell_area() * ((lattice.b.array() - 1).abs2().sqrt() +
                                   2 * (lattice.a.array() - 1).abs2().sqrt() / (sizes + 1))
                                      .sum();
    least = std::min(least, std::sqrt(sizes.minCoeff()));
    largest = std::max(largest, std::sqrt(sizes.maxCoeff()));
    if (!varies) continue;
    const Matrix w = lattice.a.array().sqrt();
    const double change = std::sqrt((w.array() - 1).abs2().maxCoeff());
    for (const int axis : {0, 1}) {
      const Matrix along = axis == 0 ? w : w.transpose();
      const double rise = std::sqrt(
          (along.topRows(lines - 1) - along.bottomRows(lines - 1)).cwiseAbs2().maxCoeff());
      if (rise > noise) length = std::min(length, lattice.step(axis) * change / rise);
      const auto n = pole_in(axis == 0 ? lattice.a : lattice.a.transpose());
      if (n && !pole) {
        pole = {lattice.points[axis == 0 ? *n : *n / lines + *n % lines * lines], part};
      }
    }
  }
}

std::optional<MaterialRule> trapezoidal_rule(const Medium& medium, double wavenumber,
                                             double accuracy) {
  // The field's gradient is this much narrower than the integrands that are tried.
  constexpr double safety = 1.5;
  // The field is evaluated at each point, which beyond this many lines costs more than solving.
  constexpr double most_lines = 500;
  // Within this many steps, a singularity of the field costs digits: each step gains exp(2π).
  constexpr double clear_steps = 6;
  // The values of a and b themselves are rounded.
  constexpr double rounding = 1e-15;
  MaterialRule rule;
  std::array<std::vector<Complex>, 2> weights;
  for (std::size_t part = 0; part < medium.parts().size(); ++part) {
    // With a's own features resolved three times over, so are those of its products.
    const Lattice finest(medium, part,
                         static_cast<int>(std::min(scan_lines, 3 * lines_to_scan(medium, part))));
    const Eigen::Array3cd exact = finest.integrals();
    const double area = finest.cell_area() * static_cast<double>(finest.a.size());
    const double allowed = std::max(accuracy * finest.mass(), rounding * area);
    const double index =
        std::sqrt(std::sqrt(finest.b.cwiseQuotient(finest.a).cwiseAbs2().maxCoeff()));
    // The product of the field and a plane wave has up to this many periods across the part.
    const double periods = wavenumber * (1 + index) * longer_side(finest.limits) / (2 * pi);
    const auto misses = [&](double lines) {
      return (Lattice(medium, part, static_cast<int>(lines)).integrals() - exact).abs().maxCoeff() >
             allowed;
    };
    double lines = 16;
    while (lines <= most_lines && (misses(lines) || misses(lines + 3))) lines *= 1.3;
    lines = safety * lines + periods;
    if (lines > most_lines) return {};
    const Lattice chosen(medium, part, static_cast<int>(lines));
    rule.clearance =
        std::max(rule.clearance, clear_steps * std::max(chosen.step(0), chosen.step(1)));
    for (Index n = 0; n < chosen.a.size(); ++n) {
      const std::array own = {chosen.a(n) - 1.0, chosen.b(n) - 1.0};
      if ((std::abs(own[0]) + std::abs(own[1])) * area <= allowed) continue;
      rule.points.push_back(chosen.points[n]);
      for (const int k : {0, 1}) weights[k].push_back(chosen.cell_area() * own[k]);
    }
  }
  rule.a_weights = Vector::Map(weights[0].data(), std::ssize(rule.points));
  rule.b_weights = Vector::Map(weights[1].data(), std::ssize(rule.points));
  return rule;
}

}  // namespace lipscat::detail
