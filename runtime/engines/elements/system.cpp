#include "engines/elements/system.hpp"

#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

/// The relative loss. A block that resonates then costs ten digits of a first solve at worst, and a
/// true resonance slows the refinement only from a quality factor of 1e9.
constexpr double damping = 1e-10;

/// What a first solve has left at worst, unless the medium resonates.
constexpr double first_error = 1e-6;

constexpr int most_steps = 8;

Form whole_form(const Painting& painting, const Space& space) {
  Form form(painting, space, space.all(), gauss_samplings(painting, space, space.all()),
            actual_weights);
  form.add_walls(fills_of(painting, space), 1);
  return form;
}

double largest_of(const View& values) { return std::sqrt(values.cwiseAbs2().maxCoeff()); }

}  // namespace

RealMatrix nodes_of_cells(const Space& space, Block block,
                          const std::function<bool(int i, int j)>& chosen) {
  const auto count = [&](int axis) {
    return space[axis].lines()[block[axis].end] - space[axis].lines()[block[axis].first] + 1;
  };
  RealMatrix marks = RealMatrix::Zero(count(0), count(1));
  for_each_cell(block, [&](int i, int j) {
    if (chosen(i, j)) space.nodes_of(marks, one_cell(i, j), origin_of(block)).setOnes();
  });
  return marks;
}

System::System(const Painting& painting, std::shared_ptr<const Space> space)
    : painting_(painting),
      space_(std::move(space)),
      is_free_(find_free()),
      form_(whole_form(painting, *space_)),
      cells_(painting, *space_, form_, {1, damping}),
      dissection_({{(*space_)[0].lines(), (*space_)[1].lines()}},
                  painting.problem().cell != nullptr,
                  [this](int i, int j, Matrix& matrix) { condense(i, j, matrix); }) {}

RealMatrix System::find_free() const {
  const Fills fills = fills_of(painting_, *space_);
  RealMatrix marks =
      nodes_of_cells(*space_, space_->all(), [&](int i, int j) { return !fills(i, j).is_wall(); });
  for_each_cell(space_->all(), [&](int i, int j) {
    if (fills(i, j).kind == Fill::Kind::soft) space_->nodes_of(marks, one_cell(i, j)).setZero();
  });
  if (painting_.problem().cell) return marks;
  marks({Index{0}, marks.rows() - 1}, every).setZero();
  marks(every, {Index{0}, marks.cols() - 1}).setZero();
  return marks;
}

// A node that is not free keeps its place, with an equation that sets it to zero.
void System::condense(int i, int j, Matrix& matrix) {
  cells_.condense(i, j, matrix);
  const auto marks = space_->nodes_of(is_free_, one_cell(i, j));
  for_each_on_outline((*space_)[0][i].order, (*space_)[1][j].order, [&](int place, int x, int y) {
    if (marks(x, y) != 0) return;
    matrix.row(place).setZero();
    matrix.col(place).setZero();
    matrix(place, place) = 1;
  });
}

std::vector<double> System::solve(const Matrix& loads, Matrix& fields, double accuracy,
                                  bool measured, const Closure& closure) const {
  const Index count = fields.cols();
  const auto array_of = [&](Matrix& columns, Index k) {
    return Eigen::Map<Matrix>(columns.col(k).data(), space_->nodes(0), space_->nodes(1));
  };
  std::vector<double> errors(count);
  std::vector<double> changes(count);
  Matrix step;
  for (int steps = 1; steps <= most_steps; ++steps) {
    step = loads;
    parallel_for(count, [&](Index k) {
      auto residual = array_of(step, k);
      if (steps > 1 || !fields.col(k).isZero(0)) residual -= form_.apply(array_of(fields, k));
      residual.array() *= is_free_.array();
      cells_.reduce(residual);
      residual.array() *= is_free_.array();
    });
    dissection_.solve(step, [&](Matrix& on_rim) { closure(on_rim, fields); });
    parallel_for(count, [&](Index k) { cells_.complete(array_of(step, k)); });
    fields += step;
    bool goes_on = steps == 1 && (measured || accuracy < first_error);
    for (Index k = 0; k < count; ++k) {
      // The corrections fall as a geometric series until rounding takes over.
      constexpr double least_gain = 0.3;
      const double change = largest_of(step.col(k));
      const double ratio = change > 0 && steps > 1 ? change / changes[k] : 0;
      changes[k] = change;
      errors[k] = change * (ratio < least_gain ? 2 * ratio : 2);
      goes_on = goes_on ||
                (ratio < least_gain && change > accuracy * largest_of(fields.col(k)) && steps > 1);
    }
    if (!goes_on) break;
  }
  return errors;
}

}  // namespace lipscat::detail::elements
