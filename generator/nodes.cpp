#include "nodes.hpp"

#include <boost/math/special_functions/legendre.hpp>
#include <map>

#include "engines/tree/table_layout.hpp"

namespace lipscat::generator {
namespace {

Rule gauss_rule(int order) {
  Rule rule;
  for (int i = 0; i < order; ++i) {
    Real x = -std::cos(boost::math::double_constants::pi * (i + 0.75) / (order + 0.5));
    // Newton doubles the digits each time, so this many steps serve any precision on offer.
    for (int step = 0; step < 12; ++step) {
      x -= boost::math::legendre_p(order, x) / boost::math::legendre_p_prime(order, x);
    }
    if (2 * i + 1 == order) x = 0;
    const Real slope = boost::math::legendre_p_prime(order, x);
    rule.nodes.emplace_back(x / 2);
    rule.weights.emplace_back(1 / ((1 - x * x) * slope * slope));
  }
  return rule;
}

/// Overwrites `right` with `left`⁻¹ `right`, for a positive definite `left`.
void solve(Rows& left, Rows& right) {
  // Parity makes most of the Gram matrix vanish; its rounding noise is not worth eliminating.
  const Real noise = 1000 * std::numeric_limits<Real>::epsilon() * left[0][0];
  const auto subtract = [](Reals& row, const Real& factor, const Reals& other) {
    for (std::size_t j = 0; j < row.size(); ++j) row[j] -= factor * other[j];
  };
  for (std::size_t k = 0; k < left.size(); ++k) {
    for (std::size_t i = 0; i < left.size(); ++i) {
      if (i == k || abs(left[i][k]) < noise) continue;
      const Real factor = left[i][k] / left[k][k];
      subtract(left[i], factor, left[k]);
      subtract(right[i], factor, right[k]);
    }
  }
  for (std::size_t k = 0; k < left.size(); ++k) {
    for (Real& value : right[k]) value /= left[k][k];
  }
}

}  // namespace

Rule make_rule(std::string_view family, int order) {
  if (family == "gauss") return gauss_rule(order);
  Rule rule{{}, Reals(order, Real(1))};
  const Real pi = acos(Real(-1));
  for (int i = 0; i < order; ++i) {
    const Real centre = Real(2 * i + 1 - order) / (2 * order);
    rule.nodes.push_back(family == "uniform" ? centre : Real(sin(pi * centre) / 2));
  }
  return rule;
}

std::vector<Target> near_targets(const Reals& nodes) {
  // Along one axis, the centres of touching boxes of each size, up to reflection.
  const std::map<double, std::vector<double>> neighbours = {
      {0.5, {0.25, 0.75}}, {1.0, {0.0, 1.0}}, {2.0, {0.5, 1.5}}};
  std::map<std::array<long long, 2>, Target> targets;
  const auto key = [](const Real& x) {
    return std::llround(std::ldexp(static_cast<double>(x), 40));
  };
  for (const auto& [size, centres] : neighbours) {
    std::vector<std::pair<Real, bool>> places;  // and whether that box is beyond the source's edge
    for (const double centre : centres) {
      for (const Real& node : nodes) {
        const Real place = abs(Real(centre) + Real(size) * node);
        if (static_cast<double>(place) <= 0.5 + tables::near_zone + 1e-9) {
          places.emplace_back(place, centre > 0.5);
        }
      }
    }
    for (const auto& [x, x_beyond] : places) {
      for (const auto& [y, y_beyond] : places) {
        if (key(y) <= key(x) && (size == 1 || x_beyond || y_beyond)) {
          targets.try_emplace({key(x), key(y)}, Target{x, y});
        }
      }
    }
  }
  std::vector<Target> sorted;
  sorted.reserve(targets.size());
  for (const auto& entry : targets) sorted.push_back(entry.second);
  return sorted;
}

Rows shifted_legendre(int order, const Real& centre) {
  Rows rows(order, Reals(order, Real(0)));
  rows[0][0] = 1;
  for (int a = 1; a < order; ++a) {
    for (int k = 0; k <= a; ++k) {
      Real sum = centre * rows[a - 1][k];
      if (k > 0) sum += rows[a - 1][k - 1];
      sum *= 2 * (2 * a - 1);
      if (a > 1) sum -= (a - 1) * rows[a - 2][k];
      rows[a][k] = sum / a;
    }
  }
  for (int a = 0; a < order; ++a) {
    for (Real& value : rows[a]) value *= sqrt(Real(2 * a + 1));
  }
  return rows;
}

Rows pseudoinverse(const Rule& rule) {
  const int order = static_cast<int>(rule.nodes.size());
  Rows values(order);  // [degree][node]
  for (const Real& node : rule.nodes) {
    const Rows shifted = shifted_legendre(order, node);
    for (int a = 0; a < order; ++a) values[a].push_back(shifted[a][0]);
  }
  const auto inner = [&](int a, int b) {
    Real sum = 0;
    for (int i = 0; i < order; ++i) sum += rule.weights[i] * values[a][i] * values[b][i];
    return sum;
  };
  Rows gram;
  Rows result;
  for (int degree = 0; degree < order; ++degree) {
    for (int b = 0, a = degree; b <= degree; ++b, --a) {
      Reals& products = gram.emplace_back();
      for (int other = 0; other < order; ++other) {
        for (int d = 0; d <= other; ++d) products.emplace_back(inner(a, other - d) * inner(b, d));
      }
      Reals& row = result.emplace_back();
      for (int j = 0; j < order; ++j) {
        for (int i = 0; i < order; ++i) {
          row.emplace_back(rule.weights[i] * values[a][i] * rule.weights[j] * values[b][j]);
        }
      }
    }
  }
  solve(gram, result);
  return result;
}

}  // namespace lipscat::generator
