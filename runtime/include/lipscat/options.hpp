// What goes into a solver, and the summary that comes out.
#pragma once

#include <lipscat/incident.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace lipscat {

/// Where a leaf's nodes lie. Gauss-Legendre nodes are the most accurate; the paper has the others.
enum class NodeFamily { gauss, chebyshev, uniform };
/// The factorization. Their memory grows as N log N, N^1.5 and N². The last is only ever reported,
/// by the grid engine, which iterates.
enum class Method { nested, hodlr, dense, iterative };

/// How the problem is discretized.
enum class Engine {
  automatic,  ///< whichever of the others is forecast to be fastest
  tree,       ///< an adaptive quad-tree, for any contrast
  boundary,   ///< panels on the interfaces, for constant parts
  grid,       ///< a uniform grid, for smooth media and maps
  elements,   ///< finite elements of high order, for parts whose sides lie along the axes
};

/// Where the tolerance holds.
enum class ToleranceAt {
  anywhere,
  outputs,  ///< at `Options::points`, and for the far field and the cross-sections
};

/// What kept a solver from its tolerance.
enum class Limit {
  none,      ///< the tolerance is met
  memory,    ///< a better answer needs more than `Options::max_memory`
  rounding,  ///< a better answer is beyond double precision
  stall,     ///< further refinement or iteration did not lower the error
  attempts,  ///< the error was still falling when the last attempt had been made
  cutoff,    ///< a mode is too near its cut-off, or another wave hardly moves along the layers
  corners,   ///< a jumps at so many corners that a better answer there would take far too long
};

/// The enumerator's own name, which `Options::set` takes. That of `Engine::automatic` is "auto".
LIPSCAT_API std::string_view name(NodeFamily family);
LIPSCAT_API std::string_view name(Method method);
LIPSCAT_API std::string_view name(Engine engine);
LIPSCAT_API std::string_view name(Limit limit);
LIPSCAT_API std::string_view name(ToleranceAt place);
LIPSCAT_API std::string_view name(Side side);

struct Progress {
  /// "mesh", "bases", "factor", "estimate", "solve", "evaluate", or for resonances "search".
  std::string_view phase;
  double fraction = 0;  ///< of this phase, from 0 to 1
};

struct LIPSCAT_API Options {
  /// Bounds |u - u_exact| everywhere, relative to the incident field's size on the medium. The
  /// gradient, far field and cross-sections are good to ten times this. From 1e-12 to 1e-2.
  double tolerance = 1e-6;

  /// Nodes along a leaf's side. By default, the compiled-in order that is predicted to be fastest.
  std::optional<int> order = {};
  NodeFamily nodes = NodeFamily::gauss;
  Method solver = Method::nested;

  /// Asks for all 4^level leaves of a uniform tree on the medium's bounding square. The tolerance
  /// then applies to the solver alone.
  std::optional<int> level = {};

  /// By default, OpenMP's setting in the calling thread. Inside a parallel region, always one.
  std::optional<int> threads = {};

  /// In bytes. By default, the machine's physical memory.
  std::optional<std::size_t> max_memory = {};

  /// Fields that the mesh must resolve, besides all plane waves. List sources in or near the
  /// medium. Their number is also the default of `field_count`.
  std::vector<Incident> expected = {};

  /// Called often during long work, on the thread that called the library. Return false to cancel.
  /// The solver and its results keep a copy and call it too, so what it refers to must outlive
  /// them.
  std::function<bool(const Progress&)> progress = {};

  /// By default, `solve` chooses automatically, and `Solver` takes the tree if that can do the
  /// problem. An `order`, `nodes`, `solver` or `level` without an engine means the tree.
  std::optional<Engine> engine = {};

  /// How many incident fields will be solved for. For a few, a solver is built sooner and each
  /// solve takes longer. By default, as many as are expected, or many if none is. Setting it to the
  /// number of expected fields says that there will be no others, which saves trying plane waves
  /// from all sides.
  std::optional<int> field_count = {};

  /// With `outputs`, the field elsewhere may be less accurate, which saves work at corners and at
  /// the tree's interfaces. It is the field and its gradient that are judged at the `points`.
  ToleranceAt tolerance_at = ToleranceAt::anywhere;
  std::vector<Point> points = {};

  /// Sets any member but `expected`, `points` and `progress` from text, as in `set("max_memory",
  /// "4GB")`. Throws `InvalidInput` for an unknown name or a bad value.
  void set(std::string_view option, std::string_view value);
};

/// The size of a solver, its measured error, and where its time went. Without a tree, `order`,
/// `leaves` and `nodes` are zero.
struct Summary {
  int order = 0;
  NodeFamily node_family = NodeFamily::gauss;
  Method solver = Method::nested;
  std::size_t leaves = 0;        ///< those that carry unknowns
  std::size_t nodes = 0;         ///< leaves × order²
  std::size_t unknowns = 0;      ///< on the tree, leaves × order (order + 1) / 2
  std::size_t memory_bytes = 0;  ///< the predicted peak
  int factorizations = 0;        ///< more than one if the first did not meet the tolerance

  /// The error, as `Options::tolerance` defines it, under the worst field that was tried.
  double error_estimate = 0;
  bool tolerance_met = false;

  double mesh_seconds = 0;
  double factor_seconds = 0;    ///< operator blocks, compression and factorization
  double estimate_seconds = 0;  ///< measuring the error

  Engine engine = Engine::tree;
  Limit limit = Limit::none;
};

/// One compiled-in table.
struct TableInfo {
  int order = 0;
  NodeFamily node_family = NodeFamily::gauss;
  double max_kappa_l = 0;  ///< the largest wavenumber times leaf size
  std::size_t bytes = 0;
  double error_ulps = 0;  ///< measured, relative to the largest entry of a row
};

/// The orders and node families that this build offers.
LIPSCAT_API std::vector<TableInfo> compiled_tables();

/// As "major.minor.patch".
LIPSCAT_API std::string_view version();

}  // namespace lipscat
