// The generator integrates along edges by quadrature. Here there is no quadrature and no edge: the
// integrand is expanded in monomials xⁱ yʲ about the target, and each has a closed-form integral,
// with or without log r, over a rectangle that has the target as a corner.
#include "verify.hpp"

#include <fmt/format.h>

#include <boost/math/special_functions/legendre.hpp>

#include "real.hpp"

namespace lipscat::generator {
namespace {

/// The changes of basis lose up to 70 digits.
constexpr int verifying_digits = 130;

/// Node i of the table's family, to full precision.
Real exact_node(const tables::Table& table, int i) {
  const int p = table.order;
  if (table.family == "uniform") return (Real(i) + 0.5) / p - 0.5;
  if (table.family == "chebyshev") return -cos(acos(Real(-1)) * (2 * i + 1) / (2 * p)) / 2;
  Real t = 2 * table.nodes()[i];
  for (int step = 0; step < 6; ++step) {
    const Real value = boost::math::legendre_p(p, t);
    t -= value * (t * t - 1) / (p * (t * value - boost::math::legendre_p(p - 1, t)));
  }
  return t / 2;
}

/// Every coordinate that a node of a neighbouring box can have.
Reals exact_places(const tables::Table& table) {
  Reals places;
  for (int i = 0; i < table.order; ++i) {
    const Real node = exact_node(table, i);
    places.insert(places.end(), {node, 1 + node, 0.25 + node / 2, 0.75 + node / 2, 0.5 + 2 * node,
                                 -0.5 + 2 * node, 1.5 + 2 * node});
  }
  return places;
}

Real nearest(const Reals& places, double value) {
  return *std::min_element(places.begin(), places.end(), [&](const Real& a, const Real& b) {
    return abs(a - value) < abs(b - value);
  });
}

/// Element n is ∫ sⁿ log √(h² + s²) ds from 0 to `end`, through k_n = ∫ sⁿ / (h² + s²) ds.
Reals log_line(const Real& h, const Real& end, int count) {
  const Real logarithm = log(h * h + end * end) / 2;
  Reals k = {atan(end / h) / h, logarithm - log(abs(h))};
  Reals result;
  Real power = end;
  for (int n = 0; n < count; ++n, power *= end) {
    k.emplace_back(power / (n + 1) - h * h * k[n]);
    result.emplace_back((power * logarithm - k[n + 2]) / (n + 1));
  }
  return result;
}

/// Adds `sign` times the integrals of xⁱ yʲ and xⁱ yʲ log r over [0, a] × [0, b].
void add_corner(std::array<Rows, 2>& sums, const Real& a, const Real& b, int sign) {
  if (abs(a) < 1e-100 || abs(b) < 1e-100) return;
  const int count = static_cast<int>(sums[0].size());
  const Reals along_y = log_line(a, b, count);
  const Reals along_x = log_line(b, a, count);
  Real a_power = a;
  for (int i = 0; i < count; ++i, a_power *= a) {
    Real b_power = b;
    for (int j = 0; i + j < count; ++j, b_power *= b) {
      const Real plain = a_power * b_power / ((i + 1) * (j + 1));
      sums[0][i][j] += sign * plain;
      sums[1][i][j] += sign * (a_power * along_y[j] + b_power * along_x[i] - plain) / (i + j + 2);
    }
  }
}

/// Row a holds L_a(centre + s) in powers of s, from P_a(2u - 1) = Σ (-1)^(a+k) C(a,k) C(a+k,k) uᵏ.
Rows legendre_powers(int order, const Real& centre) {
  Rows rows(order, Reals(order, Real(0)));
  for (int a = 0; a < order; ++a) {
    Real coefficient = (a % 2 == 0 ? 1 : -1) * sqrt(Real(2 * a + 1));
    for (int k = 0; k <= a; ++k) {
      Real binomial = 1;
      for (int i = 0; i <= k; ++i) {
        rows[a][i] += coefficient * binomial * pow(centre + 0.5, k - i);
        binomial = binomial * (k - i) / (i + 1);
      }
      coefficient = -coefficient * ((a - k) * (a + k + 1)) / ((k + 1) * (k + 1));
    }
  }
  return rows;
}

/// Given the monomial moments of a weight w, those of (2r²/R² - 1) w.
Rows times_argument(const Rows& moments) {
  const Real slope = 2 / (Real(tables::radius) * tables::radius);
  const std::size_t count = moments.size() - 2;
  Rows result(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; i + j < count; ++j) {
      result[i].emplace_back(slope * (moments[i + 2][j] + moments[i][j + 2]) - moments[i][j]);
    }
  }
  return result;
}

/// The worst error in one stored row, in ulps, and its basis function.
std::pair<double, int> row_error(tables::Row stored, const Rows& moments, const Rows& in_x,
                                 const Rows& in_y) {
  const int order = static_cast<int>(in_x.size());
  std::pair<double, int> worst = {0, 0};
  double largest = 0;
  for (int a = 0; a < order; ++a) {
    Reals partial(order - a, Real(0));
    for (int b = 0; a + b < order; ++b) {
      for (int i = 0; i <= a; ++i) partial[b] += in_x[a][i] * moments[i][b];
      Real exact = 0;
      for (int j = 0; j <= b; ++j) exact += in_y[b][j] * partial[j];
      const int l = tables::basis_index(a, b);
      largest = std::max(largest, std::abs(static_cast<double>(exact)));
      worst = std::max(worst, {std::abs(static_cast<double>(Real(exact - stored[l]))), l});
    }
  }
  return {std::ldexp(worst.first, 52 - std::ilogb(largest)), worst.second};
}

Finding check_target(const tables::Table& table, int t, const Reals& places) {
  const Real x = nearest(places, table.target(t)[0]);
  const Real y = nearest(places, table.target(t)[1]);
  if (abs(x - table.target(t)[0]) + abs(y - table.target(t)[1]) > 0x1p-52) {
    return {HUGE_VAL, fmt::format("the position of target {}", t)};
  }
  const int count = 2 * table.terms + table.order;
  std::array<Rows, 2> sums;
  sums.fill(Rows(count, Reals(count, Real(0))));
  for (const int sx : {-1, 1}) {
    for (const int sy : {-1, 1}) add_corner(sums, 0.5 * sx - x, 0.5 * sy - y, sx * sy);
  }
  const Rows in_x = legendre_powers(table.order, x);
  const Rows in_y = legendre_powers(table.order, y);
  Finding worst;
  for (const bool logarithm : {false, true}) {
    Rows previous;
    Rows current = sums[logarithm ? 1 : 0];
    for (int m = 0; m < table.terms; ++m) {
      const auto [error, l] = row_error(table.moments(t, logarithm, m), current, in_x, in_y);
      if (!(error <= worst.error)) {
        worst = {error, fmt::format("target {} at ({:.6f}, {:.6f}), {} term {}, basis function {}",
                                    t, table.target(t)[0], table.target(t)[1],
                                    logarithm ? "log" : "power", m, l)};
      }
      Rows next = times_argument(current);
      for (std::size_t i = 0; m > 0 && i < next.size(); ++i) {
        for (std::size_t j = 0; j < next[i].size(); ++j) {
          next[i][j] = 2 * next[i][j] - previous[i][j];
        }
      }
      previous = std::exchange(current, std::move(next));
    }
  }
  return worst;
}

}  // namespace

Finding check_moments(const tables::Table& table, std::span<const int> targets, int threads) {
  set_digits(verifying_digits);
  const Reals places = exact_places(table);
  std::vector<Finding> findings(targets.size());
  for_each_index(static_cast<int>(targets.size()), threads,
                 [&](int i) { findings[i] = check_target(table, targets[i], places); });
  Finding worst;
  for (const Finding& finding : findings) {
    if (!(finding.error <= worst.error)) worst = finding;
  }
  return worst;
}

Finding check_pseudoinverse(const tables::Table& table) {
  const int p = table.order;
  const auto legendre = [&](int a, int i) {
    return std::sqrt(2.0L * a + 1) * boost::math::legendre_p(a, 2.0L * table.nodes()[i]);
  };
  Finding worst;
  for (int a = 0; a < p; ++a) {
    for (int b = 0; a + b < p; ++b) {
      std::vector<long double> column(static_cast<std::size_t>(p) * p);
      for (int n = 0; n < p * p; ++n) column[n] = legendre(a, n % p) * legendre(b, n / p);
      for (int l = 0; l < tables::basis_size(p); ++l) {
        long double sum = l == tables::basis_index(a, b) ? -1 : 0;
        for (int n = 0; n < p * p; ++n) sum += table.pseudoinverse(l)[n] * column[n];
        const auto error = static_cast<double>(std::abs(sum));
        if (!(error <= worst.error)) {
          worst = {error, fmt::format("row {}, column {}", l, tables::basis_index(a, b))};
        }
      }
    }
  }
  return worst;
}

}  // namespace lipscat::generator
