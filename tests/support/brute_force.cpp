#include "support/brute_force.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/legendre.hpp>

#include "engines/tree/table_layout.hpp"

namespace lipscat::testing {
namespace {

using detail::Component;
using Fast = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

class Integrator {
 public:
  Integrator(int order, double kappa_l, Point x, Component component)
      : order_(order),
        kappa_l_(kappa_l),
        x_(x),
        component_(component),
        sum_(tables::basis_size(order)) {}

  /// The rectangle is relative to the target. Halves it until it is as far away as it is long.
  void add(Point lower, Point upper) {
    const double width = upper.x - lower.x;
    const double height = upper.y - lower.y;
    const double length = std::max(width, height);
    if (width <= 0 || height <= 0 || length < (component_ == Component::value ? 1e-9 : 1e-14)) {
      return;
    }
    const double distance =
        std::hypot(std::max({lower.x, -upper.x, 0.0}), std::max({lower.y, -upper.y, 0.0}));
    if (distance >= 0.99 * length && length <= 0.5) {
      return length > 0.02 ? gauss<20>(lower, upper) : gauss<12>(lower, upper);
    }
    const Point middle = {(lower.x + upper.x) / 2, (lower.y + upper.y) / 2};
    add(lower, width > height ? Point{middle.x, upper.y} : Point{upper.x, middle.y});
    add(width > height ? Point{middle.x, lower.y} : Point{lower.x, middle.y}, upper);
  }

  detail::Vector result() const {
    detail::Vector values(sum_.size());
    for (int l = 0; l < values.size(); ++l) values[l] = Complex(sum_[l]);
    return values;
  }

 private:
  struct Sample {
    double place;
    double weight;
    std::vector<double> legendre;
  };

  template <unsigned N>
  std::vector<Sample> samples(double from, double to, double target) const {
    using Rule = boost::math::quadrature::gauss<double, N>;
    std::vector<Sample> result;
    for (unsigned i = 0; i < N; ++i) {
      const double place =
          (from + to) / 2 + (to - from) / 2 * Rule::abscissa()[i / 2] * (i % 2 == 0 ? 1 : -1);
      result.push_back({place, (to - from) / 2 * Rule::weights()[i / 2], {}});
      for (int a = 0; a < order_; ++a) {
        result.back().legendre.push_back(
            std::sqrt(2 * a + 1) *
            boost::math::legendre_p(a, std::clamp(2 * (target + place), -1.0, 1.0)));
      }
    }
    return result;
  }

  Complex kernel(Point d) const {
    const double r = std::hypot(d.x, d.y);
    const int n = component_ == Component::value ? 0 : 1;
    const Complex g = Complex(-boost::math::cyl_neumann(n, kappa_l_ * r, Fast()),
                              boost::math::cyl_bessel_j(n, kappa_l_ * r, Fast())) /
                      4.0;
    return n == 0 ? g : g * kappa_l_ * (component_ == Component::dx ? d.x : d.y) / r;
  }

  template <unsigned N>
  void gauss(Point lower, Point upper) {
    const std::vector<Sample> in_x = samples<N>(lower.x, upper.x, x_.x);
    for (const Sample& y : samples<N>(lower.y, upper.y, x_.y)) {
      std::vector<Complex> line(order_);
      for (const Sample& x : in_x) {
        const Complex value = x.weight * y.weight * kernel({x.place, y.place});
        for (int a = 0; a < order_; ++a) line[a] += value * x.legendre[a];
      }
      for (int a = 0; a < order_; ++a) {
        for (int b = 0; a + b < order_; ++b) {
          sum_[tables::basis_index(a, b)] += line[a] * y.legendre[b];
        }
      }
    }
  }

  int order_;
  double kappa_l_;
  Point x_;
  Component component_;
  std::vector<std::complex<long double>> sum_;
};

}  // namespace

detail::Vector brute_force_potential(int order, double kappa_l, Point x, Component component) {
  Integrator integrator(order, kappa_l, x, component);
  const Point lower = {-0.5 - x.x, -0.5 - x.y};
  const Point upper = {0.5 - x.x, 0.5 - x.y};
  const Point cut = {std::clamp(0.0, lower.x, upper.x), std::clamp(0.0, lower.y, upper.y)};
  integrator.add(lower, cut);
  integrator.add(cut, upper);
  integrator.add({cut.x, lower.y}, {upper.x, cut.y});
  integrator.add({lower.x, cut.y}, {cut.x, upper.y});
  return integrator.result();
}

}  // namespace lipscat::testing
