#include "engines/elements/cusps.hpp"

#include "engines/elements/form.hpp"

namespace lipscat::detail::elements {
namespace {

/// The weighted S and its gradient, at these shares of a quadrant's sides. That has area 1, and is
/// `aspect` times as wide as it is high.
std::array<double, 3> weighted_cusp(double s, double t, double aspect) {
  const double width = std::sqrt(aspect);
  const double x = s * width;
  const double y = t / width;
  if (x <= 0 && y <= 0) return {};
  const double logarithm = std::log(x * x + y * y);
  const double angle = std::atan2(y, x);
  const double value = y * y / 2 + (x * y * logarithm + (x * x - y * y) * angle) / pi;
  const double dx = (y * (logarithm + 1) + 2 * x * angle) / pi;
  const double dy = y + (x * (logarithm + 1) - 2 * y * angle) / pi;
  const double across = 1 - s * s;
  const double up = 1 - t * t;
  return {across * up * value, up * (across * dx - 2 * s / width * value),
          across * (up * dy - 2 * t * width * value)};
}

/// A rule on the reference interval, whose ends lie at those shares of the way from the corner.
Quadrature rule_toward_corner(int order, double from, double to, double least) {
  constexpr int spare_points = 6;
  const Quadrature gauss = gauss_rule(order / 2 + spare_points + order / 4);
  Quadrature rule;
  const auto [near, far] = std::minmax(from, to);
  for (double upper = far; upper > near;) {
    const double lower = upper > least ? std::max(near, upper / 4) : near;
    for (std::size_t k = 0; k < gauss.nodes.size(); ++k) {
      rule.nodes.push_back((std::lerp(lower, upper, gauss.nodes[k] + 0.5) - from) / (to - from) -
                           0.5);
      rule.weights.push_back(gauss.weights[k] * (upper - lower) / (far - near));
    }
    upper = lower;
  }
  return rule;
}

/// Equal pixels differ in their last bits. Without those, they share their moments.
double without_last_bits(double value) {
  constexpr int bits = 40;
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, bits)), exponent - bits);
}

}  // namespace

Cusps::Cusps(std::shared_ptr<const Survey> survey, const Space& anchor)
    : survey_(std::move(survey)) {
  const Painting& painting = survey_->painting();
  for (const int axis : {0, 1}) {
    const Axis& own = anchor[axis];
    for (int strip = 0; strip < painting.strips(axis); ++strip) {
      const double lower = painting.lines(axis)[strip];
      const double upper = painting.lines(axis)[strip + 1];
      // At the edge of a map, a weight reaches no farther out than in.
      const auto widest = [&](int beside) {
        const std::vector<double>& lines = painting.lines(axis);
        const bool is_there = beside >= 0 && beside < painting.strips(axis);
        return std::min(cusp_phase / survey_->fastest(),
                        is_there ? 0.7 * (lines[beside + 1] - lines[beside]) : HUGE_VAL);
      };
      widths_[axis].push_back(
          {std::min(upper, own[own.locate(lower + widest(strip - 1))].upper) - lower,
           std::max(lower, own[own.locate(upper - widest(strip + 1))].lower) - upper});
    }
  }
  numbers_.setConstant(painting.strips(0) + 1, painting.strips(1) + 1, -1);
  for (const Singularity& corner : survey_->singularities()) {
    if (corner.cusp == 0.0) continue;
    const auto [i, j] = corner.lines;
    numbers_(i, j) = static_cast<int>(places_.size());
    places_.push_back(corner.place);
    strengths_.push_back(corner.cusp);
    extent_ = hull(extent_, {painting.tile(i - 1, j - 1).lower, painting.tile(i, j).upper});
  }
  extent_ = intersection(extent_, survey_->zone());
}

template <typename Visit>
void Cusps::for_each_around(const Space& space, int i, int j, const Visit& visit) const {
  const Interval& across = space[0][i];
  const Interval& up = space[1][j];
  for (int k = 0; k < 4; ++k) {
    const int number = numbers_(across.strip + k % 2, up.strip + k / 2);
    if (number < 0) continue;
    const Point corner = places_[number];
    const Point widths = {widths_[0][across.strip][k % 2], widths_[1][up.strip][k / 2]};
    if ((across.middle() - corner.x) / widths.x < 1 && (up.middle() - corner.y) / widths.y < 1) {
      visit(number, corner, widths);
    }
  }
}

template <typename Visit>
void Cusps::for_each_term(const Space& space, Block block, const View& guesses,
                          const Visit& visit) const {
  // The last panel is so short that its error, of the third power of that, is below rounding.
  constexpr double least_panel = 4e-3;
  for_each_cell(block, [&](int i, int j) {
    const std::array cell = {i, j};
    for_each_around(space, i, j, [&](int number, Point corner, Point widths) {
      std::array<double, 7> key = {};
      for (const std::size_t axis : {0, 1}) {
        const int along = static_cast<int>(axis);
        const Interval& own = space[along][cell[axis]];
        key[3 * axis] = own.order;
        key[3 * axis + 1] =
            without_last_bits((own.lower - coordinate(corner, along)) / coordinate(widths, along));
        key[3 * axis + 2] =
            without_last_bits((own.upper - coordinate(corner, along)) / coordinate(widths, along));
      }
      const double aspect = key[6] = without_last_bits(std::abs(widths.x / widths.y));
      const Moments& moments = moments_.get(key, [&] {
        const Tabulation x = space[0].basis(i).at(rule_toward_corner(
            space[0][i].order, key[1], key[2], least_panel * std::min(1.0, 1 / aspect)));
        const Tabulation y = space[1].basis(j).at(rule_toward_corner(
            space[1][j].order, key[4], key[5], least_panel * std::min(1.0, aspect)));
        std::array<RealMatrix, 3> values;
        values.fill(RealMatrix(x.values.rows(), y.values.rows()));
        for (Index n = 0; n < y.values.rows(); ++n) {
          for (Index m = 0; m < x.values.rows(); ++m) {
            const auto own =
                weighted_cusp(std::lerp(key[1], key[2], x.rule.nodes[m] + 0.5),
                              std::lerp(key[4], key[5], y.rule.nodes[n] + 0.5), aspect);
            for (int c = 0; c < 3; ++c) {
              values[c](m, n) = own[c] * x.rule.weights[m] * y.rule.weights[n];
            }
          }
        }
        const double width = (key[2] - key[1]) * std::sqrt(aspect);
        const double height = (key[5] - key[4]) / std::sqrt(aspect);
        const double area = std::abs(width * height);
        const auto between = [](const RealMatrix& left, const RealMatrix& middle,
                                const RealMatrix& right) -> RealMatrix {
          return left.transpose() * middle * right;
        };
        return Moments{area / width * between(x.slopes, values[1], y.values) +
                           area / height * between(x.values, values[2], y.slopes),
                       area * between(x.values, values[0], y.values),
                       between(legendre_values(x.rule.nodes, space[0][i].order + 1), values[0],
                               legendre_values(y.rule.nodes, space[1][j].order + 1))};
      });
      visit(i, j, strengths_[number] * guesses(number, 0) * widths.x * widths.y,
            std::abs(widths.x * widths.y), moments);
    });
  });
}

void Cusps::add_load(const Space& space, const View& guesses, MutableView load) const {
  const Painting& painting = survey_->painting();
  const Complex squared = std::pow(survey_->problem().wavenumber, 2);
  for_each_term(space, {space[0].real(), space[1].real()}, guesses,
                [&](int i, int j, Complex amplitude, double area, const Moments& moments) {
                  const Fill& fill = painting(space[0][i].strip, space[1][j].strip);
                  space.nodes_of(load, one_cell(i, j)) +=
                      amplitude * squared * fill.b() * area * moments.mass -
                      amplitude * fill.a * moments.stiffness;
                });
}

void Cusps::add_projection(const Space& space, Block block, const View& guesses,
                           MutableView broken) const {
  for_each_term(space, block, guesses,
                [&](int i, int j, Complex amplitude, double /*area*/, const Moments& moments) {
                  space.broken_of(broken, one_cell(i, j), origin_of(block)) +=
                      amplitude * moments.legendre;
                });
}

void Cusps::add_at(const Space& space, std::array<int, 2> cell, Point point, const View& guesses,
                   Sampled& field, Index row) const {
  for_each_around(space, cell[0], cell[1], [&](int number, Point corner, Point widths) {
    const auto [value, dx, dy] = weighted_cusp(std::max(0.0, (point.x - corner.x) / widths.x),
                                               std::max(0.0, (point.y - corner.y) / widths.y),
                                               std::abs(widths.x / widths.y));
    const Complex amplitude = strengths_[number] * widths.x * widths.y;
    const double side = std::sqrt(std::abs(widths.x * widths.y));
    field[0].row(row) += amplitude * value * guesses.row(number);
    field[1].row(row) += amplitude * (dx / std::copysign(side, widths.x)) * guesses.row(number);
    field[2].row(row) += amplitude * (dy / std::copysign(side, widths.y)) * guesses.row(number);
  });
}

}  // namespace lipscat::detail::elements
