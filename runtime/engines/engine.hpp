// What an engine offers. It answers three questions: can it do a problem, and at what cost; what is
// its discretization; and what are the solutions for some incident fields. Everything here is in
// the user's units, and errors are as `Options::tolerance` defines them.
#pragma once

#include <algorithm>
#include <memory>

#include "engines/problem.hpp"
#include "medium/incident.hpp"

namespace lipscat::detail {

class ExteriorSolution;
class GratingSolution;

/// The solutions for some incident fields, a column for each. It outlives its discretization, and
/// its members may be called from several threads at once.
class Solution {
 public:
  Solution() = default;
  Solution(const Solution&) = delete;
  Solution& operator=(const Solution&) = delete;
  virtual ~Solution() = default;

  /// The scattered field, or else both of its derivatives: a matrix for each, with a row for each
  /// point. Evaluation adds an error of at most `budget::evaluation` × `evaluation_accuracy`.
  virtual std::vector<Matrix> scattered(std::span<const Point> points, bool gradient,
                                        double evaluation_accuracy) const = 0;

  /// The far field times √(8πκ) exp(-iπ/4), with r measured from `origin`, and a row for each
  /// angle. For a density ψ, that is ∫ exp(-iκ (cos θ, sin θ) · (y - origin)) ψ(y) dy. A
  /// medium with an exterior has none.
  virtual Matrix fourier(std::span<const double> angles, Point origin) const;

  /// The power that the medium takes from each field, which is κ times the absorption
  /// cross-section. A grating has none.
  virtual RealVector absorbed() const;

  /// The solutions for `fields`, which are these ones' times the columns of `weights`. The caller
  /// sets their errors.
  virtual std::unique_ptr<Solution> combined(const Matrix& weights,
                                             std::vector<Incident> fields) const = 0;

  /// How many complex numbers one column holds.
  virtual Index column_size() const = 0;

  /// The same for a column that `combined` makes. An interpolated solution's own are far shorter.
  virtual Index expanded_column_size() const { return column_size(); }

  /// The error at these points and far away, as a fraction of the error anywhere.
  virtual double error_fraction_at(std::span<const Point> /*points*/) const { return 1; }

  /// κ²qu at the nodes, if the engine has them.
  virtual std::optional<std::vector<Complex>> density() const { return {}; }

  /// Null unless the medium has layers or leads, and no period.
  virtual const ExteriorSolution* exterior() const { return nullptr; }

  /// Null unless it has a period.
  virtual const GratingSolution* grating() const { return nullptr; }

  /// Some of the columns, with their errors.
  std::unique_ptr<Solution> columns(const Indices& chosen) const;

  /// A copy in the engine's own type, which an interpolated solution does not have.
  std::unique_ptr<Solution> expanded() const {
    return columns(first_indices(std::ssize(incident)));
  }

  /// The errors to which the tolerance applies.
  const std::vector<double>& judged_errors() const {
    return errors_at_outputs.empty() ? errors : errors_at_outputs;
  }

  double worst_error() const { return *std::max_element(errors.begin(), errors.end()); }
  double worst_judged_error() const {
    return *std::max_element(judged_errors().begin(), judged_errors().end());
  }

  std::vector<Incident> incident;
  std::vector<double> errors;             ///< anywhere, evaluation included
  std::vector<double> errors_at_outputs;  ///< empty unless they are judged, and the engine can tell
  double accuracy = 0;                    ///< the evaluation accuracy that `errors` allows for
};

/// Calls `work(part, first)` on groups of the solution's columns that have `limit` numbers or
/// fewer, counting `values_per_field` for each besides its own.
void in_batches(const Solution& solution, Index limit, Index values_per_field,
                const std::function<void(const Solution&, Index)>& work);

/// The total field and its gradient at some points outside the walls.
Sampled total_field(const Problem& problem, const Solution& solution,
                    std::span<const Point> points);

/// A column of one solution, and a weighted sum of columns of another.
struct Pairing {
  Index field;
  std::vector<std::pair<Index, Complex>> terms;
};

/// The outcome of solving for trial fields.
struct Trial {
  double error = 0;                          ///< the worst estimate
  double judged = 0;                         ///< the part of it that the tolerance applies to
  std::shared_ptr<const Solution> solution;  ///< for all of the trial fields, if that is at hand
  Limit cause = Limit::none;                 ///< of most of the error, if the engine can name one
};

/// The derivative of some fields at receivers with respect to the contrast, as `Sensitivity` has
/// it.
class Linearization {
 public:
  Linearization() = default;
  Linearization(const Linearization&) = delete;
  Linearization& operator=(const Linearization&) = delete;
  virtual ~Linearization() = default;

  virtual std::vector<Complex> apply(std::span<const Complex> change) const = 0;
  virtual std::vector<Complex> adjoint(std::span<const Complex> values) const = 0;
};

/// The paper's system at the nodes, for users who bring their own solver or inverse method. The
/// members are those of `Solver` that bear the same names.
class Nodal {
 public:
  Nodal() = default;
  Nodal(const Nodal&) = delete;
  Nodal& operator=(const Nodal&) = delete;
  virtual ~Nodal() = default;

  virtual std::vector<Rectangle> leaves() const = 0;
  virtual std::vector<Point> nodes() const = 0;
  virtual std::vector<double> weights() const = 0;
  virtual std::vector<Complex> block(std::span<const std::size_t> rows,
                                     std::span<const std::size_t> columns) const = 0;
  virtual std::vector<Complex> solve_density(std::span<const Complex> right_hand_sides) const = 0;
};

/// A mesh for one problem, which is then factored, tried and refined in turn. A new one has its
/// first mesh and nothing else.
class Discretization {
 public:
  Discretization() = default;
  Discretization(const Discretization&) = delete;
  Discretization& operator=(const Discretization&) = delete;
  virtual ~Discretization() = default;

  /// Sets the members of the summary that the mesh decides, the predicted memory among them.
  virtual void describe(Summary& summary) const = 0;
  virtual std::vector<Polyline> cells() const = 0;

  /// The error that this mesh aims at. That is the tolerance, unless there is a `shortfall`.
  virtual double aim() const = 0;
  /// Why the aim is looser than the tolerance. It is asked only if that has made it miss.
  virtual Limit shortfall() const { return Limit::none; }

  /// Builds and factors the operator. Throws `MemoryLimit` first if that would not fit.
  virtual void factor() = 0;

  virtual Trial measure(std::span<const Incident> fields) = 0;

  /// Adapts the mesh to the last trial, after which it must be factored again. If there is no
  /// better mesh, it changes nothing and says why.
  virtual Limit refine() = 0;

  /// A function that later brings back the present mesh, which must then be factored again.
  virtual std::function<void()> bookmark() = 0;

  /// May be called from several threads at once.
  virtual std::unique_ptr<Solution> solve(std::span<const Incident> fields) const = 0;

  /// A disc whose harmonics are all that the medium scatters.
  virtual Disc support() const = 0;

  /// The engine's own discretization, if this one only changes its variable.
  virtual const Discretization& plain() const { return *this; }

  /// Null unless the engine has nodes.
  virtual const Nodal* nodal() const { return nullptr; }

  /// The derivative of one of its solutions, with respect to the contrast at the nodes or in the
  /// cells of a varying map. Null if it has neither. The result outlives it.
  virtual std::unique_ptr<Linearization> linearize(const Solution& /*solution*/,
                                                   std::span<const Point> /*receivers*/) const {
    return nullptr;
  }

  /// The same as `MapSolver::coefficient_sensitivity` has it. Null if the engine has none.
  virtual std::unique_ptr<Linearization> linearize_coefficients(
      const Solution& /*solution*/, std::span<const Point> /*receivers*/) const {
    return nullptr;
  }

  /// For each pairing of two of its solutions, a column: the derivative of the first field's
  /// reaction with the sources of the second, for the variables of `Solver::shape_sensitivity`.
  /// Only the boundary engine has it.
  virtual Matrix vary_shapes(const Solution& /*forward*/, const Solution& /*adjoint*/,
                             std::span<const Pairing> /*pairings*/) const {
    return {};
  }
};

/// What an engine expects a problem to cost. Finding that must take far less time than solving it.
struct Offer {
  double seconds = 0;  ///< on one core that multiplies matrices at 20 Gflop/s
  double bytes = 0;

  /// Builds the first mesh, with what has been learnt of the medium so far.
  std::function<std::unique_ptr<Discretization>()> discretize;
};

using SharedProblem = std::shared_ptr<const Problem>;

// Each engine defines this function, and has a row in the table of choice.cpp. It throws `Refusal`
// if it cannot do the problem.
namespace tree {
Offer offer(const SharedProblem& problem);
}
namespace boundary {
Offer offer(const SharedProblem& problem);
}
namespace grid {
Offer offer(const SharedProblem& problem);
}
namespace elements {
Offer offer(const SharedProblem& problem);
}

// The first mesh for a problem whose `varying_map` is set. It starts from what still holds of an
// `earlier` one, which may be null. That must differ in the map's values alone, and have been
// measured for the same fields.
namespace grid {
std::unique_ptr<Discretization> discretize_map(const SharedProblem& problem,
                                               const Discretization* earlier);
}
namespace elements {
std::unique_ptr<Discretization> discretize_map(const SharedProblem& problem,
                                               const Discretization* earlier);
}

}  // namespace lipscat::detail
