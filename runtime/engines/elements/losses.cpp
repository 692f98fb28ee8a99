#include "engines/elements/losses.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

using TileMarks = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

bool is_lossy(const Fill& fill, Complex wavenumber, Complex factor) {
  return fill.varies() || (factor * fill.a).imag() != 0 ||
         (factor * wavenumber * wavenumber * fill.b()).imag() != 0 ||
         (factor * wavenumber * fill.admittance).real() != 0;
}

TileMarks counted_tiles(const Painting& painting, Complex factor) {
  const Problem& problem = painting.problem();
  TileMarks counts(painting.strips(0), painting.strips(1));
  std::vector<std::array<int, 2>> endless;
  for (int j = 0; j < counts.cols(); ++j) {
    for (int i = 0; i < counts.rows(); ++i) {
      counts(i, j) = is_lossy(painting(i, j), problem.wavenumber, factor);
      const bool is_on_rim = i == 0 || j == 0 || i + 1 == counts.rows() || j + 1 == counts.cols();
      if (is_on_rim && !problem.cell && std::exchange(counts(i, j), false)) {
        endless.push_back({i, j});
      }
    }
  }
  while (!endless.empty()) {
    const auto [i, j] = endless.back();
    endless.pop_back();
    for (const auto [x, y] : {std::array{i - 1, j}, {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
      if (x < 0 || y < 0 || x == counts.rows() || y == counts.cols() || !counts(x, y)) continue;
      Fill beside = painting(x, y);
      beside.region = painting(i, j).region;
      if (beside != painting(i, j)) continue;
      counts(x, y) = false;
      endless.push_back({x, y});
    }
  }
  return counts;
}

/// ∫ |u|² along one side of a cell.
double squared_along(const WallSide& side, const Space& space, Block block, const Samplings& rules,
                     const TotalField& field) {
  const int along = 1 - side.normal;
  const Interval& across = space[side.normal][side.cell[side.normal]];
  const int* starts = &rules[along].starts[side.cell[along] - block[along].first];
  std::vector<Point> points;
  for (int k = starts[0]; k < starts[1]; ++k) {
    points.push_back(
        on_axis(along, rules[along].places[k], side.end == 0 ? across.lower : across.upper));
  }
  return field.values_at(points).cwiseAbs2().dot(
      Vector::Map(&rules[along].weights[starts[0]], std::ssize(points)).real());
}

}  // namespace

RealVector losses(const Piecewise& solved, const std::function<KnownFields(Index)>& known,
                  Complex factor) {
  const Space& space = solved.space();
  const Painting& painting = solved.survey().painting();
  const TileMarks tiles = counted_tiles(painting, factor);
  const auto counts = [&](int i, int j) { return tiles(space[0][i].strip, space[1][j].strip); };
  const Fills fills = fills_of(painting, space);
  Rectangle extent = nowhere;
  std::vector<WallSide> sides;
  for_each_cell(solved.block(), [&](int i, int j) {
    std::vector<WallSide> own;
    add_wall_sides(fills, solved.block(), i, j, own);
    std::erase_if(own, [&](const WallSide& side) {
      std::array wall = side.cell;
      wall[side.normal] += 2 * side.end - 1;
      return !counts(wall[0], wall[1]);
    });
    if (own.empty() && (!counts(i, j) || fills(i, j).is_wall())) return;
    extent = hull(extent, space.extent_of(one_cell(i, j)));
    sides.insert(sides.end(), own.begin(), own.end());
  });
  RealVector powers = RealVector::Zero(solved.count());
  if (extent.lower.x > extent.upper.x) return powers;

  const Block block = space.within(extent);
  const auto form_for = [&](const TotalField& field) {
    return Form(painting, space, block, field.rules(false),
                [&](int i, int j, const Coefficients& own) {
                  return counts(i, j) ? actual_weights(i, j, own) : std::array<Complex, 2>{};
                });
  };
  const Cache<int, Form> shared;
  parallel_for(powers.size(), [&](Index k) {
    const TotalField field(solved, k, known(k), block);
    const std::optional<Form> own =
        field.has_sources() ? std::optional(form_for(field)) : std::nullopt;
    const Form& form = own ? *own : shared.get(0, [&] { return form_for(field); });
    powers[k] = 0 - form.imaginary_part(field.on(form.rules()), factor);
    for (const WallSide& side : sides) {
      powers[k] += (factor * painting.problem().wavenumber * side.wall->admittance).real() *
                   squared_along(side, space, block, form.rules(), field);
    }
  });
  return powers;
}

}  // namespace lipscat::detail::elements
