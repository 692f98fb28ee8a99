// In coordinates centred on the target, f = r^2m xⁱ yʲ is homogeneous of degree k = 2m + i + j, so
//
//   (k + 2) ∫ f = ∮ f h ds   and   (k + 2) ∫ f log r = ∮ f h log r ds - ∫ f,
//
// where h is the signed height of an edge above the target. Changes of basis do the rest.
#include "moments.hpp"

#include <stdexcept>

#include "engines/tree/table_layout.hpp"

namespace lipscat::generator {
namespace {

using tables::basis_index;
using tables::basis_size;

/// A panel is halved at most this often. No target comes within 2⁻³⁰ of an edge that it is not on.
constexpr int max_depth = 40;

Rows chebyshev_in_powers(int terms) {
  const Real slope = 2 / (Real(tables::radius) * Real(tables::radius));
  Rows rows(terms, Reals(terms, Real(0)));
  rows[0][0] = 1;
  for (int m = 1; m < terms; ++m) {
    for (int k = 0; k <= m; ++k) {
      Real product = -rows[m - 1][k];
      if (k > 0) product += slope * rows[m - 1][k - 1];
      rows[m][k] = m == 1 ? product : Real(2 * product - rows[m - 2][k]);
    }
  }
  return rows;
}

}  // namespace

MomentIntegrator::MomentIntegrator(int order, int terms)
    : order_(order),
      terms_(terms),
      powers_(2 * terms + order),
      gauss_(make_rule("gauss", powers_ / 2 + static_cast<int>(Real::default_precision()) / 3)),
      tolerance_(1e6 * std::numeric_limits<Real>::epsilon()),
      chebyshev_(chebyshev_in_powers(terms)) {}

/// ∫ sⁿ log √(h² + s²) ds for each n, by one Gauss panel.
Reals MomentIntegrator::log_panel(const Real& height, const Real& from, const Real& to) const {
  Reals sums(powers_, Real(0));
  for (std::size_t i = 0; i < gauss_.nodes.size(); ++i) {
    const Real s = (from + to) / 2 + (to - from) * gauss_.nodes[i];
    Real term = gauss_.weights[i] * (to - from) * log(height * height + s * s) / 2;
    for (Real& sum : sums) {
      sum += term;
      term *= s;
    }
  }
  return sums;
}

/// The same integrals, halving until the halves agree with the `whole` panel.
Reals MomentIntegrator::log_integrals(const Real& height, const Real& from, const Real& to,
                                      const Reals& whole, int depth) const {
  if (depth > max_depth) throw std::runtime_error("the edge quadrature does not converge");
  const Real middle = (from + to) / 2;
  Reals left = log_panel(height, from, middle);
  Reals right = log_panel(height, middle, to);
  bool converged = true;
  for (int n = 0; n < powers_ && converged; ++n) {
    converged = abs(left[n] + right[n] - whole[n]) <= tolerance_;
  }
  if (!converged) {
    left = log_integrals(height, from, middle, left, depth + 1);
    right = log_integrals(height, middle, to, right, depth + 1);
  }
  for (int n = 0; n < powers_; ++n) left[n] += right[n];
  return left;
}

/// Adds ∫ f h ds and ∫ f h log r ds over the edge where coordinate `axis` is `side`/2.
void MomentIntegrator::add_edge(Rows& sums, int axis, int side, const Target& target) const {
  const Real height = Real(side) / 2 - target[axis];
  if (height == 0) return;
  const Real from = Real(-1) / 2 - target[1 - axis];
  const Real to = from + 1;
  std::array<Reals, 2> edge = {Reals(),
                               log_integrals(height, from, to, log_panel(height, from, to), 0)};
  for (int n = 1; n <= powers_; ++n) edge[0].emplace_back((pow(to, n) - pow(from, n)) / n);

  const Real square = height * height;
  for (int kind = 0; kind < 2; ++kind) {
    Reals& along = edge[kind];  // ∫ r^2m sⁿ ds, perhaps with the logarithm
    for (int m = 0; m < terms_; ++m) {
      Real factor = side * height;
      for (int i = 0; i < order_; ++i, factor *= height) {
        for (int j = 0; i + j < order_; ++j) {
          sums[kind * terms_ + m][axis == 0 ? basis_index(i, j) : basis_index(j, i)] +=
              factor * along[j];
        }
      }
      for (int n = 0; n + 2 < powers_; ++n) along[n] = square * along[n] + along[n + 2];
    }
  }
}

Reals MomentIntegrator::to_legendre(const Reals& monomial, const Rows& in_x,
                                    const Rows& in_y) const {
  Reals half(monomial.size(), Real(0));
  Reals result(monomial.size(), Real(0));
  for (int a = 0; a < order_; ++a) {
    for (int b = 0; a + b < order_; ++b) {
      const int l = basis_index(a, b);
      for (int i = 0; i <= a; ++i) half[l] += in_x[a][i] * monomial[basis_index(i, b)];
      for (int j = 0; j <= b; ++j) result[l] += in_y[b][j] * half[basis_index(a, j)];
    }
  }
  return result;
}

Rows MomentIntegrator::moments(const Target& target) const {
  const Reals zeros(basis_size(order_), Real(0));
  Rows sums(2 * static_cast<std::size_t>(terms_), zeros);
  for (const int axis : {0, 1}) {
    for (const int side : {-1, 1}) add_edge(sums, axis, side, target);
  }
  for (int m = 0; m < terms_; ++m) {
    for (int degree = 0; degree < order_; ++degree) {
      for (int l = basis_size(degree); l < basis_size(degree + 1); ++l) {
        sums[m][l] /= 2 * m + degree + 2;
        sums[terms_ + m][l] = (sums[terms_ + m][l] - sums[m][l]) / (2 * m + degree + 2);
      }
    }
  }
  const Rows in_x = shifted_legendre(order_, target[0]);
  const Rows in_y = shifted_legendre(order_, target[1]);
  Rows result;
  for (int kind = 0; kind < 2; ++kind) {
    for (int m = 0; m < terms_; ++m) {
      Reals row = zeros;
      for (int k = 0; k <= m; ++k) {
        for (std::size_t l = 0; l < row.size(); ++l) {
          row[l] += chebyshev_[m][k] * sums[kind * terms_ + k][l];
        }
      }
      result.push_back(to_legendre(row, in_x, in_y));
    }
  }
  return result;
}

}  // namespace lipscat::generator
