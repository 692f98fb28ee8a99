#include "engines/elements/linearization.hpp"

#include "engines/elements/readings.hpp"
#include "engines/elements/rim.hpp"
#include "engines/elements/solutions.hpp"
#include "engines/elements/total_field.hpp"
#include "engines/exterior_solution.hpp"
#include "medium/materials.hpp"
#include "numerics/budget.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::detail::elements {
namespace {

/// Which pixel of the map each cell of a mesh shows.
struct Pixels {
  Pixels(const Painting& painting, const Space& space) : numbers(space[0].size(), space[1].size()) {
    const Medium& medium = painting.problem().medium;
    const std::size_t part = last_map(medium).value();
    const Samples& shape = samples_of(medium, part);
    count = std::ssize(shape.values);
    Rectangle shown = nowhere;
    numbers.setConstant(-1);
    for_each_cell(space.all(), [&](int i, int j) {
      const Fill& fill = painting(space[0][i].strip, space[1][j].strip);
      if (painting.part_of(fill) != part) return;
      const Rectangle copy = bounds(painting.regions()[fill.region].region);
      const auto along = [&](int axis, int k, std::size_t pixels) {
        const double share =
            (space[axis][k].middle() - coordinate(copy.lower, axis)) / extent(copy, axis);
        return std::clamp(static_cast<int>(share * static_cast<double>(pixels)), 0,
                          static_cast<int>(pixels) - 1);
      };
      numbers(i, j) =
          along(0, i, shape.columns) + static_cast<int>(shape.columns) * along(1, j, shape.rows);
      shown = hull(shown, space.extent_of(one_cell(i, j)));
    });
    block =
        space.within(shown.lower.x > shown.upper.x ? bounds(medium.parts()[part].region) : shown);
  }

  Index count;
  Eigen::ArrayXXi numbers;  ///< negative outside the map, and where that is covered
  Block block;
};

class MapLinearization final : public Linearization {
 public:
  MapLinearization(std::shared_ptr<const Level> level, const Solution& solution,
                   std::span<const Point> receivers, Variables variables)
      : level_(std::move(level)), variables_(variables), pixels_(painting(), level_->space()) {
    const bool has_amplitudes = variables == Variables::coefficients;
    if (const auto* grating = dynamic_cast<const CellSolution*>(&solution)) {
      block_ = grating->solved().block();
      for (Index k = 0; k < grating->solved().count(); ++k) {
        const std::shared_ptr<const Orders>& orders = grating->series()[k].orders;
        add_field({{grating->solved(), k, {}, pixels_.block},
                   std::make_shared<Readings>(grating->solved(), orders, receivers, has_amplitudes),
                   orders});
      }
      return;
    }
    const auto& near = dynamic_cast<const NearSolution&>(
        solution.exterior() != nullptr ? *solution.exterior()->near()
                                       : dynamic_cast<const BoundedSolution&>(solution).near());
    block_ = near.solved().block();
    const auto readings = std::make_shared<Readings>(near.solved(), receivers, has_amplitudes);
    for (Index k = 0; k < near.solved().count(); ++k) {
      add_field({{near.solved(), k, near.known(k), pixels_.block}, readings, nullptr});
    }
  }

  std::vector<Complex> apply(std::span<const Complex> change) const override {
    require_values(
        "the change", change, variable_count(),
        variables_ == Variables::contrast ? "cell" : "cell's a, and then for each cell's b");
    const Space& space = level_->space();
    const Form::Weights weights = [&](int i, int j,
                                      const Coefficients& own) -> std::array<Complex, 2> {
      const int pixel = pixels_.numbers(i, j);
      if (pixel < 0) return {};
      if (variables_ == Variables::contrast) return {0, own.a * change[pixel]};
      return {change[pixel], change[pixels_.count + pixel]};
    };
    std::vector<Complex> outputs(output_count_);
    parallel_for(std::ssize(fields_), [&](Index k) {
      const Field& field = fields_[k];
      Matrix load = Matrix::Zero(space.nodes(0), space.nodes(1));
      space.nodes_of(load, pixels_.block) =
          -Form(painting(), space, pixels_.block, field.total.rules(true), weights)
               .tested(field.total.on(field.total.rules(false)));
      Vector amplitudes = Vector::Zero(field.orders ? 2 * field.orders->size() : 0);
      const Matrix solution = solved(field, load, amplitudes, false);
      const Vector own = field.readings->read(level_->broken(solution, block_), amplitudes);
      std::copy(own.begin(), own.end(), outputs.begin() + field.first_output);
    });
    return outputs;
  }

  std::vector<Complex> adjoint(std::span<const Complex> values) const override {
    require_values("receiver_values", values, output_count_,
                   variables_ == Variables::contrast ? "field and receiver"
                                                     : "field's receivers and amplitudes");
    const Space& space = level_->space();
    Vector sum = Vector::Zero(variable_count());
    // The fields are summed in their order, so that the result does not depend on the threads.
    for (Index first = 0, width = available_threads(); first < std::ssize(fields_);
         first += width) {
      std::vector<Vector> parts(std::min(width, std::ssize(fields_) - first));
      parallel_for(std::ssize(parts), [&](Index k) {
        const Field& field = fields_[first + k];
        Piecewise weights(level_->survey(), level_->system().shared_space(), block_, 1);
        Vector amplitudes = field.readings->spread(
            Vector::Map(values.data() + field.first_output, field.readings->size()).conjugate(),
            weights);
        Matrix load = Matrix::Zero(space.nodes(0), space.nodes(1));
        space.nodes_of(load, block_) = space[1].breaking(block_[1]).times(
            1, space[0].breaking(block_[0]).times(0, weights[0], true), true);
        const Matrix solution = solved(field, load, amplitudes, true);
        const auto array = reshaped(solution, space.nodes(0), space.nodes(1));
        parts[k] = reactions(field.total, space.nodes_of(array, pixels_.block));
      });
      for (const Vector& part : parts) sum += part;
    }
    return to_vector(sum.conjugate());
  }

 private:
  struct Field {
    TotalField total;
    std::shared_ptr<const Readings> readings;
    std::shared_ptr<const Orders> orders;  ///< null without a period
    Index first_output = 0;
  };

  const Painting& painting() const { return level_->survey()->painting(); }
  Index variable_count() const {
    return (variables_ == Variables::contrast ? 1 : 2) * pixels_.count;
  }

  void add_field(Field field) {
    field.first_output = std::exchange(output_count_, output_count_ + field.readings->size());
    fields_.push_back(std::move(field));
  }

  /// In a grating, `amplitudes` comes with the right-hand side of their equations.
  Matrix solved(const Field& field, const Matrix& load, Vector& amplitudes, bool transposed) const {
    const System& system = level_->system();
    const auto rim =
        field.orders ? std::make_unique<Rim>(system, *field.orders, transposed) : nullptr;
    const Vector given = amplitudes;
    Matrix solution = Matrix::Zero(load.size(), 1);
    system.solve(reshaped(load, load.size(), 1), solution,
                 budget::solver * painting().problem().options.tolerance, false,
                 [&](Matrix& on_rim, const Matrix& so_far) {
                   amplitudes = rim->close(on_rim, so_far, given);
                 });
    return solution;
  }

  /// The derivative of -A(u, v) with respect to each variable.
  Vector reactions(const TotalField& total, const View& coefficients) const {
    const Samplings rules = total.rules(true);
    const Sampled u = total.on(total.rules(false));
    const Sampled v = sampled(rules, coefficients);
    const Complex squared = std::pow(painting().problem().wavenumber, 2);
    const Fills fills = fills_of(painting(), level_->space());
    const Block block = pixels_.block;
    Vector sums = Vector::Zero(variable_count());
    for_each_cell(block, [&](int i, int j) {
      const int pixel = pixels_.numbers(i, j);
      if (pixel < 0) return;
      const int* columns = &rules[0].starts[i - block[0].first];
      const int* rows = &rules[1].starts[j - block[1].first];
      Complex of_a = 0;
      Complex of_b = 0;
      for (int y = rows[0]; y < rows[1]; ++y) {
        for (int x = columns[0]; x < columns[1]; ++x) {
          const double weight = rules[0].weights[x].real() * rules[1].weights[y].real();
          of_a -= weight * (u[1](x, y) * v[1](x, y) + u[2](x, y) * v[2](x, y));
          of_b += weight * u[0](x, y) * v[0](x, y);
        }
      }
      if (variables_ == Variables::contrast) {
        sums[pixel] += fills(i, j).a * squared * of_b;
      } else {
        sums[pixel] += of_a;
        sums[pixels_.count + pixel] += squared * of_b;
      }
    });
    return sums;
  }

  std::shared_ptr<const Level> level_;
  Variables variables_;
  Pixels pixels_;
  Block block_;  ///< on which the fields are read
  std::vector<Field> fields_;
  Index output_count_ = 0;
};

}  // namespace

std::unique_ptr<Linearization> linearize_map(std::shared_ptr<const Level> level,
                                             const Solution& solution,
                                             std::span<const Point> receivers,
                                             Variables variables) {
  return std::make_unique<MapLinearization>(std::move(level), solution, receivers, variables);
}

}  // namespace lipscat::detail::elements
