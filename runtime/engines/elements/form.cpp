#include "engines/elements/form.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

/// Cuts the reference interval into panels that are no wider than their distance from any place.
void add_panels(const Interval& interval, const Quadrature& rule, double lower, double upper,
                int axis, std::span<const std::pair<Point, double>> places, Quadrature& all) {
  const double from = interval.place(lower);
  const double to = interval.place(upper);
  for (const auto& [point, least] : places) {
    const double at = coordinate(point, axis);
    if (to - from <= 2 * std::max({from - at, at - to, least})) continue;
    const bool is_within = at > from + least && at < to - least;
    const double share =
        is_within ? (at - from) / (to - from) : (at < (from + to) / 2 ? 0.34 : 0.66);
    const double cut = std::lerp(lower, upper, share);
    add_panels(interval, rule, lower, cut, axis, places, all);
    add_panels(interval, rule, cut, upper, axis, places, all);
    return;
  }
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    all.nodes.push_back(std::lerp(lower, upper, rule.nodes[k] + 0.5));
    all.weights.push_back(rule.weights[k] * (upper - lower));
  }
}

/// A row for each pair of functions, with the first running fastest, and a column for each point.
RealMatrix pair_products(const RealMatrix& functions) {
  const Index count = functions.cols();
  RealMatrix pairs(count * count, functions.rows());
  for (Index q = 0; q < functions.rows(); ++q) {
    pairs.col(q).reshaped(count, count).noalias() = functions.row(q).transpose() * functions.row(q);
  }
  return pairs;
}

}  // namespace

Fills fills_of(const Painting& painting, const Space& space) {
  return
      [&](int i, int j) -> const Fill& { return painting(space[0][i].strip, space[1][j].strip); };
}

Fills bare_fills_of(const Painting& painting, const Space& space) {
  return [&](int /*i*/, int j) -> const Fill& { return painting.bare(space[1][j].strip); };
}

void add_wall_sides(const Fills& fills, Block block, int i, int j, std::vector<WallSide>& sides) {
  if (fills(i, j).is_wall()) return;
  for (const int normal : {0, 1}) {
    for (const int end : {0, 1}) {
      std::array beside = {i, j};
      beside[normal] += 2 * end - 1;
      if (!block[normal].holds(beside[normal])) continue;
      const Fill& wall = fills(beside[0], beside[1]);
      if (wall.admittance != 0.0) sides.push_back({{i, j}, normal, end, &wall});
    }
  }
}

Samplings gauss_samplings(const Painting& painting, const Space& space, Block block) {
  Samplings rules;
  for (const int axis : {0, 1}) {
    for (int i = block[axis].first; i < block[axis].end; ++i) {
      const Basis& basis = space[axis].basis(i);
      rules[axis].add(space[axis][i],
                      painting.varies(axis, space[axis][i].strip) ? basis.rich : basis.gauss, true);
    }
  }
  return rules;
}

Samplings graded_samplings(const Space& space, Block block,
                           std::span<const std::pair<Point, double>> places, bool is_continuous) {
  // Each further point gains more than a digit on a panel that is half its width from a source.
  constexpr int points_for_sources = 5;
  Samplings rules;
  Cache<int, Quadrature> gauss;
  for (const int axis : {0, 1}) {
    for (int i = block[axis].first; i < block[axis].end; ++i) {
      const Basis& basis = space[axis].basis(i);
      const int count = basis.order + 1 + (places.empty() ? 0 : points_for_sources);
      Quadrature rule;
      add_panels(space[axis][i], gauss.get(count, [&] { return gauss_rule(count); }), -0.5, 0.5,
                 axis, places, rule);
      rules[axis].add(space[axis][i],
                      is_continuous ? basis.at(rule) : legendre_at(rule, basis.order),
                      is_continuous);
    }
  }
  return rules;
}

namespace {

/// With the slopes on the reference cell.
Sampled reference_samples(const Samplings& rules, const View& coefficients) {
  const Matrix along_x = rules[0].values.times(0, coefficients);
  return {rules[1].values.times(1, along_x),
          rules[1].values.times(1, rules[0].slopes.times(0, coefficients)),
          rules[1].slopes.times(1, along_x)};
}

/// Multiplies each derivative by its interval's width, or by the inverse of that.
void rescale(const Samplings& rules, Sampled& field, bool to_reference) {
  for (const int axis : {0, 1}) {
    Vector factors = Vector::Map(rules[axis].over_widths.data(), std::ssize(rules[axis].places));
    if (to_reference) factors = factors.cwiseInverse();
    if (axis == 0) field[1].array().colwise() *= factors.array();
    if (axis == 1) field[2].array().rowwise() *= factors.array().transpose();
  }
}

Matrix integrated(const Samplings& rules, const Sampled& weights, Sampled field) {
  for (int c = 0; c < 3; ++c) field[c].array() *= weights[c].array();
  Matrix along_y = rules[1].values.times(1, field[0], true);
  rules[1].slopes.apply(1, field[2], along_y, true);
  Matrix result = rules[0].values.times(0, along_y, true);
  rules[0].slopes.apply(0, rules[1].values.times(1, field[1], true), result, true);
  return result;
}

}  // namespace

Sampled sampled(const Samplings& rules, const View& coefficients) {
  Sampled field = reference_samples(rules, coefficients);
  rescale(rules, field, false);
  return field;
}

Form::Form(const Painting& painting, const Space& space, Block block, Samplings rules,
           const Weights& weights)
    : space_(space),
      block_(block),
      wavenumber_(painting.problem().wavenumber),
      rules_(std::move(rules)) {
  const Sampling& x = rules_[0];
  const Sampling& y = rules_[1];
  for (Matrix& own : weights_) own.resize(std::ssize(x.places), std::ssize(y.places));
  parallel_for(block[1].end - block[1].first, [&](Index row) {
    const int j = block[1].first + static_cast<int>(row);
    std::vector<Coefficients> values;
    for (int i = block[0].first; i < block[0].end; ++i) {
      const Fill& fill = painting(space[0][i].strip, space[1][j].strip);
      const int first = x.starts[i - block[0].first];
      const int end = x.starts[i - block[0].first + 1];
      if (fill.varies()) {
        std::vector<Point> points;
        for (int r = y.starts[row]; r < y.starts[row + 1]; ++r) {
          for (int q = first; q < end; ++q) points.push_back({x.places[q], y.places[r]});
        }
        values = painting.evaluate(fill.region, std::move(points));
      }
      std::array<Complex, 2> own = weights(i, j, fill);
      for (int r = y.starts[row], k = 0; r < y.starts[row + 1]; ++r) {
        const Complex of_b = -wavenumber_ * wavenumber_ * y.weights[r];
        const Complex of_x = y.weights[r] * x.over_widths[first] * x.over_widths[first];
        const Complex of_y = y.weights[r] * y.over_widths[r] * y.over_widths[r];
        for (int q = first; q < end; ++q, ++k) {
          if (fill.varies()) own = weights(i, j, values[k]);
          const Complex a = own[0] * x.weights[q];
          weights_[0](q, r) = own[1] * x.weights[q] * of_b;
          weights_[1](q, r) = a * of_x;
          weights_[2](q, r) = a * of_y;
        }
      }
    }
  });
}

void Form::add_walls(const Fills& fills, double factor) {
  std::vector<WallSide> sides;
  for_each_cell(block_, [&](int i, int j) { add_wall_sides(fills, block_, i, j, sides); });
  for (const WallSide& side : sides) {
    walls_.emplace_back(side, Complex(0, -factor) * wavenumber_ * side.wall->admittance);
  }
}

Matrix Form::apply(const View& coefficients) const {
  Matrix result = integrated(rules_, weights_, reference_samples(rules_, coefficients));
  for (const auto& [side, factor] : walls_) {
    const Block cell = one_cell(side.cell[0], side.cell[1]);
    const auto from = space_.nodes_of(coefficients, cell, origin_of(block_));
    auto to = space_.nodes_of(result, cell, origin_of(block_));
    const Axis& along = space_[1 - side.normal];
    const int k = side.cell[1 - side.normal];
    const Matrix mass = factor * along[k].width() * along.basis(k).mass;
    if (side.normal == 0) {
      to.row(side.end * (to.rows() - 1)) += from.row(side.end * (to.rows() - 1)) * mass;
    } else {
      to.col(side.end * (to.cols() - 1)) += mass * from.col(side.end * (to.cols() - 1));
    }
  }
  return result;
}

Matrix Form::tested(Sampled field) const {
  rescale(rules_, field, true);
  return integrated(rules_, weights_, std::move(field));
}

double Form::imaginary_part(const Sampled& field, Complex factor) const {
  Sampled own = field;
  rescale(rules_, own, true);
  double sum = 0;
  for (int c = 0; c < 3; ++c) {
    sum += ((factor * weights_[c]).imag().array() * own[c].cwiseAbs2().array()).sum();
  }
  return sum;
}

// The sums over x are taken first for each pair of functions of x, and then those over y.
Matrix Form::matrix_of(int i, int j, Complex mass_factor) const {
  const Tabulation& x = space_[0].basis(i).rich;
  const Tabulation& y = space_[1].basis(j).rich;
  const auto weights = [&](int c) {
    return weights_[c].block(rules_[0].starts[i - block_[0].first],
                             rules_[1].starts[j - block_[1].first], x.values.rows(),
                             y.values.rows());
  };
  const RealMatrix values = pair_products(x.values);
  Matrix along_x(values.rows(), 2 * y.values.rows());
  along_x << product(values, Matrix(mass_factor * weights(0))) +
                 product(pair_products(x.slopes), weights(1)),
      product(values, weights(2));
  RealMatrix along_y(y.values.cols() * y.values.cols(), along_x.cols());
  along_y << pair_products(y.values), pair_products(y.slopes);
  const Matrix pairs = product(along_x, along_y, Transposed::right);
  const Index m = x.values.cols();
  const Index n = y.values.cols();
  Matrix matrix(m * n, m * n);
  for (Index k = 0; k < n * n; ++k) {
    matrix.block(m * (k % n), m * (k / n), m, m) = reshaped(pairs.col(k), m, m);
  }
  return matrix;
}

}  // namespace lipscat::detail::elements
