// Solving in one call, or factoring once and solving often.
#pragma once

#include <lipscat/field.hpp>
#include <lipscat/options.hpp>

namespace lipscat {

/// Solves for the incident fields with the engine that is forecast to be fastest, unless the
/// options name one. Check the result's `tolerance_met()`. Throws as `Solver` does.
LIPSCAT_API Fields solve(const Medium& medium, double wavenumber,
                         std::span<const Incident> incident, const Options& options = {});
LIPSCAT_API Field solve(const Medium& medium, double wavenumber, const Incident& incident,
                        const Options& options = {});

/// The first mesh that a solver would try, and its predicted cost.
struct Plan {
  Summary summary;                ///< with nothing measured but `mesh_seconds`
  std::vector<Rectangle> leaves;  ///< those that carry unknowns
};

/// Builds the mesh alone, for the engine that a `Solver` would take. For that of `solve`, set
/// `Engine::automatic` and list the incident fields as expected. Throws as `Solver` does, except
/// that a mesh which is only somewhat over the memory limit is still returned.
LIPSCAT_API Plan plan(const Medium& medium, double wavenumber, const Options& options = {});

/// What one engine expects of a problem. The figures are rough, and serve to compare engines.
struct Forecast {
  Engine engine = Engine::tree;
  std::string refusal;  ///< why it cannot do the problem; empty if it can
  double seconds = 0;   ///< on one core of a typical machine
  std::size_t memory_bytes = 0;
};

/// One for each engine, in the order in which the automatic choice tries them.
LIPSCAT_API std::vector<Forecast> forecast(const Medium& medium, double wavenumber,
                                           const Options& options = {});

/// The cells of the mesh that `plan` builds: the outlines of leaves, the boundary's panels, or the
/// grid's lines.
LIPSCAT_API std::vector<Polyline> planned_mesh(const Medium& medium, double wavenumber,
                                               const Options& options = {});

class Sensitivity;

/// A factorization for one medium and wavenumber. It is cheap to copy, and all members may be
/// called from several threads at once.
class LIPSCAT_API Solver {
 public:
  /// Meshes, factors and measures the error, and repeats that until it is within the tolerance or a
  /// limit is reached: check `summary().tolerance_met`. Keeps a copy of the medium. Throws
  /// `InvalidInput`, `MemoryLimit` or `Cancelled`.
  Solver(const Medium& medium, double wavenumber, const Options& options = {});

  Summary summary() const;

  /// For a source that was not in `Options::expected`, check the result's `tolerance_met()`.
  Field solve(const Incident& incident) const;

  /// Far faster than one at a time. The result holds up to 48 bytes for each unknown and field.
  Fields solve(std::span<const Incident> incident) const;
  Fields solve(std::initializer_list<Incident> incident) const {
    return solve(std::span(incident.begin(), incident.size()));
  }

  /// The cells of the final mesh, as `planned_mesh` gives them.
  std::vector<Polyline> mesh() const;

  /// Linearises outputs with respect to the parts' shapes and materials, on the boundary engine.
  ///
  /// The variables are those of each bounded part in turn: its `shape_parameters`, and then, unless
  /// it is a wall, its a and b in ∇·(a∇u) + κ²bu = 0, over the background's. Layers and leads have
  /// none. The outputs are those of each field in turn: its total field at the receivers, its far
  /// field at the angles, and the amplitudes that `Fields::guided` or `Fields::orders` lists. A
  /// grating has only its orders.
  ///
  /// The result's `adjoint` takes one solve for each field, and `apply` one for each output the
  /// first time. If this mesh is too coarse for those, they make a finer one, and throw
  /// `std::runtime_error` if that is too. The real part of `adjoint` is a gradient for the shapes.
  Sensitivity shape_sensitivity(const Fields& fields, std::span<const Point> receivers,
                                std::span<const double> angles_radians = {}) const;

  // The rest is the tree's. On another engine the lists are empty, and the others throw
  // `InvalidInput`.

  /// The leaves that carry unknowns, in the order of the nodes.
  std::vector<Rectangle> leaves() const;

  /// The N nodes, leaf by leaf, and their quadrature weights.
  std::vector<Point> nodes() const;
  std::vector<double> weights() const;

  /// Entries of the N × N matrix A = I - κ²qV that acts on the density at the nodes, row by row.
  /// The time for each does not depend on N.
  Complex entry(std::size_t row, std::size_t column) const;
  std::vector<Complex> block(std::span<const std::size_t> rows,
                             std::span<const std::size_t> columns) const;

  /// Solves Aψ = f. `right_hand_sides` holds one or more f of N values, one after another.
  /// Throws `std::runtime_error` if one is too rough to be solved to the tolerance.
  std::vector<Complex> solve_density(std::span<const Complex> right_hand_sides) const;

  /// Linearises the fields at `receivers` with respect to the contrast, with one solve for each
  /// receiver, which may lie anywhere. The result is as accurate as the nodes resolve δq times the
  /// field. To have nodes where the contrast is now zero, set `Options::level`.
  Sensitivity sensitivity(const Fields& fields, std::span<const Point> receivers) const;

 private:
  friend class MapSolver;
  struct State;
  std::shared_ptr<const State> state_;
};

/// The derivative J of the receivers' values, laid out as `Fields::total` returns them, with
/// respect to the contrast at `Solver::nodes()`, or in the cells of a `MapSolver`'s map. Those for
/// shapes and for both coefficients say what their variables and outputs are.
class LIPSCAT_API Sensitivity {
 public:
  /// J δq.
  std::vector<Complex> apply(std::span<const Complex> contrast_change) const;

  /// Jᴴ r, the conjugate transpose under plain sums.
  std::vector<Complex> adjoint(std::span<const Complex> receiver_values) const;

 private:
  friend class Solver;
  friend class MapSolver;
  struct State;
  explicit Sensitivity(std::shared_ptr<const State> state) : state_(std::move(state)) {}
  std::shared_ptr<const State> state_;
};

}  // namespace lipscat
