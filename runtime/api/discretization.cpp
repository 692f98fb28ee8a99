// The paper's system at the nodes, for users who bring their own solver or inverse method.
#include "api/state.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace {

using namespace detail;

/// The requested nodes of one leaf, and their places in the request.
struct Wanted {
  Indices nodes;
  Indices places;
};

std::vector<std::pair<Index, Wanted>> by_leaf(const System& system,
                                              std::span<const std::size_t> indices,
                                              const char* what) {
  const auto per_leaf = static_cast<std::size_t>(system.leaf_nodes());
  std::map<Index, Wanted> groups;
  for (int k = 0; k < std::ssize(indices); ++k) {
    require(indices[k] < system.leaves() * per_leaf, what, " is ", indices[k],
            "; it must be below ", system.leaves() * per_leaf);
    Wanted& group = groups[static_cast<Index>(indices[k] / per_leaf)];
    group.nodes.push_back(static_cast<int>(indices[k] % per_leaf));
    group.places.push_back(k);
  }
  return {groups.begin(), groups.end()};
}

/// At the nodes, each leaf's projection of G(point, ·) onto its polynomials. Unlike samples of G,
/// it integrates correctly against a density even if the point lies in the leaf.
Matrix projected_green(const System& system, std::span<const Point> points) {
  Matrix values(system.leaves() * system.leaf_nodes(), points.size());
  parallel_for(system.leaves(), [&](Index i) {
    const Box& box = system.tree().boxes()[i];
    const Matrix moments = system.potential().at_points(points, box).transpose();
    values.middleRows(i * system.leaf_nodes(), system.leaf_nodes()) =
        real_product(system.scheme().basis, moments) / (box.size() * box.size());
  });
  return values;
}

/// As `polish`, but from the right-hand side in `density`. The factorization alone is accurate only
/// for densities as smooth as those of waves.
void solve_fully(const Problem& problem, const Factorization& factorization, const Matrix& g,
                 Matrix& density, Matrix& field) {
  Matrix none(0, density.cols());
  factorization.solve(density, none);
  if (!polish(*problem.system, factorization, g, density, field, problem.accuracy)) {
    throw std::runtime_error("this right-hand side cannot be solved to the tolerance; tighten it");
  }
}

}  // namespace

std::vector<Point> Solver::nodes() const {
  const System& system = *state_->problem->system;
  std::vector<Point> points;
  for (const Box& box : system.tree().boxes()) {
    for (const Point point : system.scheme().points(box)) {
      points.push_back(system.mesh().frame.to_user(point));
    }
  }
  return points;
}

std::vector<double> Solver::weights() const {
  const System& system = *state_->problem->system;
  std::vector<double> result;
  for (const Box& box : system.tree().boxes()) {
    const double area = std::pow(system.mesh().frame.size * box.size(), 2);
    for (const double weight : system.scheme().weights) result.push_back(area * weight);
  }
  return result;
}

Complex Solver::entry(std::size_t row, std::size_t column) const {
  return block({&row, 1}, {&column, 1})[0];
}

std::vector<Complex> Solver::block(std::span<const std::size_t> rows,
                                   std::span<const std::size_t> columns) const {
  const Call call(state_->problem->options);
  const System& system = *state_->problem->system;
  const std::vector<Box>& boxes = system.tree().boxes();
  const auto targets = by_leaf(system, rows, "row");
  const auto sources = by_leaf(system, columns, "column");
  std::vector<Complex> result(rows.size() * columns.size());
  parallel_for(std::ssize(sources), [&](Index s) {
    const auto& [source, from] = sources[s];
    RealMatrix fit(system.leaf_unknowns(), from.nodes.size());
    for (Index j = 0; j < fit.cols(); ++j) {
      fit.col(j) = system.scheme().pseudoinverse.col(from.nodes[j]);
    }
    for (const auto& [target, to] : targets) {
      // On a rough leaf, each row depends on the potential at all nodes.
      const BoxContrast& contrast = system.contrast(target);
      const Patch nodes =
          contrast.integrated ? system.all_nodes(boxes[target]) : Patch{boxes[target], to.nodes};
      Matrix values = product_by_real(
          state_->exact->block({&nodes, 1}, Patches{system.all_unknowns(boxes[source])}), fit);
      values = contrast.integrated
                   ? rows_of(node_density(system, target, values), to.nodes)
                   : Matrix(rows_of(contrast.values, to.nodes).col(0).asDiagonal() * values);
      for (Index i = 0; i < values.rows(); ++i) {
        for (Index j = 0; j < values.cols(); ++j) {
          const double identity = rows[to.places[i]] == columns[from.places[j]] ? 1 : 0;
          result[to.places[i] * columns.size() + from.places[j]] = identity - values(i, j);
        }
      }
    }
  });
  return result;
}

// With c = Q†ψ, the system becomes c = Q†f + B W c, and then ψ = f + κ²q W c.
std::vector<Complex> Solver::solve_density(std::span<const Complex> right_hand_sides) const {
  const Call call(state_->problem->options);
  const System& system = *state_->problem->system;
  const Index nodes = system.leaf_nodes();
  const Index n = system.leaves() * nodes;
  const Index given = std::ssize(right_hand_sides);
  if (given == 0) return {};
  require(n > 0 && given % n == 0, "the right-hand sides have ", given,
          " values; that must be a multiple of the ", n, " nodes");
  Matrix result = reshaped(right_hand_sides, n, given / n);
  require(result.allFinite(), "the right-hand sides must be finite");
  Matrix density =
      real_product(system.scheme().pseudoinverse, reshaped(result, nodes, given / nodes));
  density.resize(system.leaves() * system.leaf_unknowns(), result.cols());
  Matrix field = Matrix::Zero(n, result.cols());
  solve_fully(*state_->problem, *state_->factorization, Matrix(density), density, field);
  parallel_for(system.leaves(), [&](Index i) {
    result.middleRows(i * nodes, nodes) +=
        node_density(system, i, field.middleRows(i * nodes, nodes));
  });
  return to_vector(result);
}

// A change δq radiates as the density κ² δq u, and by reciprocity what a unit density at y causes
// at a receiver is the total field g at y of a source at that receiver: δu = κ² ∫ g δq u.
struct Sensitivity::State {
  Options options;
  Matrix fields;     ///< u at the nodes
  Matrix receivers;  ///< κ² g at the nodes, times their weights
};

Sensitivity Solver::sensitivity(const Fields& fields, std::span<const Point> receivers) const {
  const Problem& problem = *state_->problem;
  require(fields.state_->problem == state_->problem, "the fields come from another solver");
  const Call call(problem.options);
  const System& system = *problem.system;
  Matrix reciprocal = projected_green(system, to_root(problem, receivers));
  Matrix density = system.apply_contrast(0, reciprocal);
  solve_fully(problem, *state_->factorization, Matrix(), density, reciprocal);
  const std::vector<double> areas = weights();
  const RealVector scale =
      std::pow(problem.wavenumber, 2) * RealVector::Map(areas.data(), std::ssize(areas));
  return Sensitivity(std::make_shared<Sensitivity::State>(Sensitivity::State{
      problem.options,
      summed_field(system, fields.state_->solution, direct_sum_share * problem.accuracy),
      scale.asDiagonal() * reciprocal}));
}

std::vector<Complex> Sensitivity::apply(std::span<const Complex> contrast_change) const {
  const Call call(state_->options);
  const Matrix& fields = state_->fields;
  require(std::ssize(contrast_change) == fields.rows(), "the contrast change has ",
          contrast_change.size(), " values; it needs one for each of the ", fields.rows(),
          " nodes");
  Matrix result(state_->receivers.cols(), fields.cols());
  multiply(result, state_->receivers,
           Vector::Map(contrast_change.data(), fields.rows()).asDiagonal() * fields, 0, 1,
           Transposed::left);
  return to_vector(result);
}

std::vector<Complex> Sensitivity::adjoint(std::span<const Complex> receiver_values) const {
  const Call call(state_->options);
  const Index receivers = state_->receivers.cols();
  const Index fields = state_->fields.cols();
  require(std::ssize(receiver_values) == receivers * fields, "there are ", receiver_values.size(),
          " receiver values; there must be one for each of ", fields, " fields at ", receivers,
          " receivers");
  const Matrix back =
      product(state_->receivers, reshaped(receiver_values, receivers, fields).conjugate());
  return to_vector(back.cwiseProduct(state_->fields).rowwise().sum().conjugate());
}

}  // namespace lipscat
