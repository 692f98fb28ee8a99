#include "engines/elements/estimate.hpp"

#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail::elements {
namespace {

/// The rates hold only in the limit, and low orders gain less.
constexpr double margin = 1.5;

double factor_for(double share) { return std::max(1.0, margin * share / (1 - share)); }

/// Takes a broken polynomial on the coarse intervals to the same on the fine ones.
Banded prolongation(const Axis& coarse, Run run, const Axis& fine) {
  Banded matrix;
  for (int i = run.first; i < run.end; ++i) {
    const Interval& whole = coarse[i];
    const Run parts = fine.within(whole.lower, whole.upper);
    const int first = fine.broken_start(parts.first);
    RealMatrix block = RealMatrix::Identity(fine.broken_start(parts.end) - first, whole.order + 1);
    for (int k = parts.first; k < parts.end && parts.end > parts.first + 1; ++k) {
      const Quadrature& rule = fine.basis(k).gauss.rule;
      const double width = whole.upper - whole.lower;
      std::vector<double> places = rule.nodes;
      for (double& place : places) {
        place = std::lerp(fine[k].lower - whole.lower, fine[k].upper - whole.lower, place + 0.5) /
                    width -
                0.5;
      }
      const RealMatrix part =
          legendre_projection(rule, fine[k].order + 1) * legendre_values(places, whole.order + 1);
      // No degree rises. On a thin interval, rounding would give a constant a large slope.
      block.middleRows(fine.broken_start(k) - first, part.rows()) =
          part.triangularView<Eigen::Upper>();
    }
    matrix.add(std::move(block), false, false);
  }
  return matrix;
}

/// The intervals that end at a place or hold it.
Run touching(const Axis& axis, double place) {
  const int i = axis.locate(place);
  return {i > axis.real().first && axis[i].lower == place ? i - 1 : i, i + 1};
}

/// The coarsest h/p² among some intervals.
double resolution_of(const Axis& axis, Run run) {
  double coarsest = 0;
  for (int i = run.first; i < run.end; ++i) {
    coarsest =
        std::max(coarsest, (axis[i].upper - axis[i].lower) / std::pow(axis[i].order + 0.5, 2));
  }
  return coarsest;
}

}  // namespace

double ErrorMap::at(std::span<const Point> points) const {
  double largest = beyond;
  for (Point point : points) {
    if (problem->cell) point = problem->cell->folded(point);
    if (!holds({{places[0].front(), places[1].front()}, {places[0].back(), places[1].back()}},
               point)) {
      continue;
    }
    const auto below = [&](int axis) {
      const std::vector<double>& own = places[axis];
      return std::upper_bound(own.begin() + 1, own.end() - 1, coordinate(point, axis)) -
             own.begin() - 1;
    };
    largest = std::max<double>(largest, values.block<2, 2>(below(0), below(1)).maxCoeff());
  }
  return largest;
}

Estimator::Estimator(const Survey& survey, const Space& coarse, Block of_coarse, const Space& fine,
                     Block of_fine)
    : survey_(survey), space_(fine), block_(of_fine) {
  const Cache<int, Tabulation> tabulations;
  for (const int axis : {0, 1}) {
    prolongation_[axis] = prolongation(coarse[axis], of_coarse[axis], fine[axis]);
    for (int i = of_fine[axis].first; i < of_fine[axis].end; ++i) {
      const Basis& basis = fine[axis].basis(i);
      const auto tabulate = [&] {
        return legendre_at({basis.lobatto, std::vector<double>(basis.order + 1)}, basis.order);
      };
      nodes_[axis].add(fine[axis][i], tabulations.get(basis.order, tabulate), false);
    }
  }
  mark_corners(coarse);
}

void Estimator::mark_corners(const Space& coarse) {
  // Rounding may leave no room for a finer interval, and this keeps the factor finite.
  constexpr double least_gain = 0.9;
  cell_factors_.setZero(space_[0].size(), space_[1].size());
  gradient_weights_.setOnes(std::ssize(nodes_[0].places), std::ssize(nodes_[1].places));
  for (const Singularity& corner : survey_.singularities()) {
    if (corner.excused == 0 && corner.lines[0] < 0) continue;
    std::array<double, 2> resolutions = {};
    Block cells;
    Block nodes;
    for (const int axis : {0, 1}) {
      const double place = coordinate(corner.place, axis);
      const Run run = touching(coarse[axis], place);
      resolutions = {
          std::max(resolutions[0], resolution_of(coarse[axis], run)),
          std::max(resolutions[1], resolution_of(space_[axis], touching(space_[axis], place)))};
      cells[axis] =
          space_[axis].within(coarse[axis][run.first].lower, coarse[axis][run.end - 1].upper);
      const std::vector<double>& own = nodes_[axis].places;
      const auto first_above = [&](double x) {
        return static_cast<int>(std::upper_bound(own.begin(), own.end(), x) - own.begin());
      };
      nodes[axis] = {first_above(place - corner.excused), first_above(place + corner.excused)};
    }
    const double ratio =
        corner.amplitude == 0 ? 0 : std::min(least_gain, resolutions[1] / resolutions[0]);
    far_factor_ = std::max(far_factor_, factor_for(std::pow(ratio, 2 * corner.exponent)));
    // Where the gradient is finite it is judged right up to the corner, and converges more slowly.
    const double share = std::pow(ratio, corner.exponent - (corner.excused == 0 ? 1 : 0));
    for_each_cell(cells, [&](int i, int j) {
      cell_factors_(i, j) = std::max(cell_factors_(i, j), static_cast<float>(factor_for(share)));
    });
    for_each_cell(nodes, [&](int x, int y) {
      const double away = length(Point{nodes_[0].places[x], nodes_[1].places[y]} - corner.place);
      gradient_weights_(x, y) =
          std::min(gradient_weights_(x, y), static_cast<float>(away / corner.excused));
    });
  }
  cell_factors_ = cell_factors_.max(static_cast<float>(far_factor_));
}

ErrorMap Estimator::errors(const View& coarse, const View& fine, double size) const {
  const Sampled difference = sampled(nodes_, fine - along_both(prolongation_, coarse));
  const Painting& painting = survey_.painting();
  const double least_slope = survey_.fastest() * size;
  ErrorMap map = {survey_.shared_problem(),
                  {nodes_[0].places, nodes_[1].places},
                  Eigen::ArrayXXf::Zero(fine.rows(), fine.cols())};
  parallel_for(block_[1].end - block_[1].first, [&](Index row) {
    const int j = block_[1].first + static_cast<int>(row);
    for (int i = block_[0].first; i < block_[0].end; ++i) {
      if (painting(space_[0][i].strip, space_[1][j].strip).is_wall()) continue;
      const int left = nodes_[0].starts[i - block_[0].first];
      const int bottom = nodes_[1].starts[row];
      // The gradient is judged against its own size, for which the linear terms stand.
      const double slope =
          std::sqrt(12 * (std::norm(fine(left + 1, bottom) * nodes_[0].over_widths[left]) +
                          std::norm(fine(left, bottom + 1) * nodes_[1].over_widths[bottom])));
      const double per_slope = 1 / (budget::derived_slack * std::max(least_slope, slope));
      for (int y = bottom; y <= bottom + space_[1][j].order; ++y) {
        for (int x = left; x <= left + space_[0][i].order; ++x) {
          const double weight = per_slope * gradient_weights_(x, y);
          const double squared = std::max(
              std::norm(difference[0](x, y) / size),
              std::norm(weight * difference[1](x, y)) + std::norm(weight * difference[2](x, y)));
          map.values(x, y) =
              cell_factors_(i, j) *
              static_cast<float>(std::isnan(squared) ? HUGE_VAL : std::sqrt(squared));
        }
      }
    }
  });
  return map;
}

}  // namespace lipscat::detail::elements
