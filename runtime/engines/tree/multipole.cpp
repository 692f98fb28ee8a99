#include "engines/tree/multipole.hpp"

#include <algorithm>
#include <memory>

namespace lipscat::detail::tree {
namespace {

/// A function that is even or odd in x and in y has moments only in every fourth term, from this
/// one.
int first_term(int degree_x, int degree_y) {
  return 2 * ((degree_x + degree_y) % 2) + degree_y % 2;
}

/// Enough at `multipole_reach`: terms start to fall near the order 0.6 κL, then a digit in four.
int order_within_reach(double kappa_l, double accuracy) {
  return 4 + static_cast<int>(0.6 * kappa_l - 1.7 * std::log(accuracy));
}

/// Integrates over one quadrant; symmetry gives the rest.
Matrix integrate_moments(const Scheme& scheme, const Waves& waves, double kappa_l, double size,
                         int order) {
  const int half = (scheme.order + order + static_cast<int>(kappa_l / 2)) / 4 + 3;
  const Quadrature gauss = gauss_rule(2 * half);
  const RealMatrix legendre = legendre_values(gauss.nodes, scheme.order);
  std::vector<Point> points;
  RealMatrix weighted(half * half, scheme.basis_size);
  for (int n = 0; n < half * half; ++n) {
    const int i = n % half;
    const int j = n / half;
    points.push_back({size * gauss.nodes[i], size * gauss.nodes[j]});
    const double weight = 4 * size * size * gauss.weights[i] * gauss.weights[j];
    for (int l = 0; l < scheme.basis_size; ++l) {
      weighted(n, l) =
          weight * legendre(i, scheme.degrees[l][0]) * legendre(j, scheme.degrees[l][1]);
    }
  }
  Matrix moments = product(waves.regular(points, order).transpose(), weighted);
  for (int l = 0; l < scheme.basis_size; ++l) {
    const int first = first_term(scheme.degrees[l][0], scheme.degrees[l][1]);
    for (int k = 0; k < moments.rows(); ++k) moments(k, l) *= k % 4 == first ? 1.0 : 0.0;
  }
  return moments;
}

/// Adds `factor` times one part of each moment times every fourth term, from `first`. Real and
/// imaginary parts go one at a time, since with AVX2 their sums do not fit in the registers
/// together.
inline void add_terms(Lanes& sum, const Lanes* terms, const double* moments, double factor,
                      Index first, Index end) {
  for (Index k = first; k < end; k += 4) {
    const double moment = factor * moments[2 * k];
#pragma GCC unroll 32
    for (int i = 0; i < lanes; ++i) sum[i] += moment * terms[2 * k][i];
  }
}

/// Sums every fourth term times its moment, and stores the first `count` lanes in their rows.
LIPSCAT_VECTORISED void contract(const Lanes* terms, const Complex* moments, bool are_real,
                                 Index first, Index end, const int* rows, int count,
                                 Complex* column) {
  const auto* parts = reinterpret_cast<const double*>(moments);
  Lanes real{};
  add_terms(real, terms, parts, 1, first, end);
  if (!are_real) add_terms(real, terms + 1, parts + 1, -1, first, end);
  Lanes imaginary{};
  add_terms(imaginary, terms + 1, parts, 1, first, end);
  if (!are_real) add_terms(imaginary, terms, parts + 1, 1, first, end);
  if (count == lanes && rows[lanes - 1] - rows[0] == lanes - 1) {
    auto* out = reinterpret_cast<double*>(column + rows[0]);
#pragma omp simd
    for (Index i = 0; i < lanes; ++i) {
      out[2 * i] = real[i];
      out[2 * i + 1] = imaginary[i];
    }
  } else {
    for (int i = 0; i < count; ++i) column[rows[i]] = {real[i], imaginary[i]};
  }
}

}  // namespace

Multipole::Multipole(const Scheme& scheme, const Green& green, double size, double accuracy)
    : scheme_(scheme),
      green_(green),
      max_order_(order_within_reach(std::abs(green.wavenumber()) * size, accuracy)),
      waves_(green.wavenumber(), size, max_order_ + 1) {
  moments_[0] =
      integrate_moments(scheme, waves_, std::abs(green.wavenumber()) * size, size, max_order_);
  for (const int axis : {0, 1}) {
    moments_[1 + axis] = product(waves_.derivative(WaveKind::outgoing, axis, max_order_),
                                 moments_[0], Transposed::left);
  }

  // Read off from the terms themselves how many matter at each of a range of distances.
  Lanes distance;
  for (int i = 0; i < lanes; ++i) distance[i] = size * multipole_reach * std::exp2(i * i / 128.0);
  std::vector<Lanes> terms(std::size_t{2} * term_count(max_order_));
  waves_.outgoing(green_, distance, Lanes{}, max_order_, terms.data());
  const RealVector largest = moments_[0].cwiseAbs2().rowwise().maxCoeff().cwiseSqrt();
  for (int i = lanes - 1; i >= 0; --i) {
    RealVector effect(max_order_ + 1);
    for (Index n = 0; n <= max_order_; ++n) {
      effect[n] = std::max(largest[2 * n], largest[2 * n + 1]) *
                  (std::abs(terms[4 * n][i]) + std::abs(terms[4 * n + 1][i]));
    }
    int order = max_order_;
    const double negligible = accuracy * effect.maxCoeff();
    while (order > 1 && effect[order] < negligible) --order;
    orders_.emplace_back(distance[i], order);
  }
}

int Multipole::order_at(double distance) const {
  for (const auto& [from, order] : orders_) {
    if (distance >= from) return order;
  }
  return orders_.back().second;
}

void Multipole::evaluate(std::span<const Point> offsets, std::span<const int> rows,
                         std::span<const int> functions, Component component,
                         MutableView out) const {
  const Matrix& moments = moments_[static_cast<int>(component)];
  const int dx = component == Component::dx ? 1 : 0;
  const int dy = component == Component::dy ? 1 : 0;
  const auto terms =
      std::make_unique_for_overwrite<Lanes[]>(2 * moments.rows());  // NOLINT(*-c-arrays)
  for (std::size_t first = 0; first < offsets.size(); first += lanes) {
    const int count = static_cast<int>(std::min<std::size_t>(lanes, offsets.size() - first));
    Lanes x;
    Lanes y;
    double nearest = HUGE_VAL;
    for (int i = 0; i < lanes; ++i) {
      const Point offset = offsets[first + std::min(i, count - 1)];
      x[i] = offset.x;
      y[i] = offset.y;
      nearest = std::min(nearest, x[i] * x[i] + y[i] * y[i]);
    }
    const int order = order_at(std::sqrt(nearest)) + dx + dy;
    waves_.outgoing(green_, x, y, order, terms.get());
    for (Index j = 0; j < std::ssize(functions); ++j) {
      const auto [a, b] = scheme_.degrees[functions[j]];
      contract(terms.get(), &moments(0, functions[j]), green_.wavenumber().imag() == 0,
               first_term(a + dx, b + dy), term_count(order), &rows[first], count, &out(0, j));
    }
  }
}

}  // namespace lipscat::detail::tree
