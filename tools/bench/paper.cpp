// The numerical section of Ambikasaran, Borges, Imbert-Gerard and Greengard, arXiv 1505.07157.
// An error is the larger of those at the paper's two points, which are each example's first two.
#include "bench/paper_scheme.hpp"
#include "medium/shapes.hpp"

namespace lipscat::bench {
namespace {

/// A row of one of the paper's tables.
struct Printed {
  std::size_t nodes;
  double error;
  double seconds = 0;  ///< if it gives them
};

/// Beyond this, the paper's scheme is run with the nested solver, to save time and memory.
constexpr std::size_t most_nodes_for_hodlr = 70'000;
/// The quick mode runs the paper's scheme only up to this.
constexpr std::size_t most_quick_nodes = 11'000;
/// Compression is this much finer than the error that is expected, so that it does not show.
constexpr double compression_margin = 1e-3;

Case at_two_points(const Settings& settings, const char* name) {
  Case problem(settings, name);
  problem.points.resize(2);
  problem.exact.resize(2);
  return problem;
}

double error_of(const Case& problem, const Run& result) {
  return std::max(std::abs(result.values[0] - problem.exact[0]),
                  std::abs(result.values[1] - problem.exact[1]));
}

Run our_default(const Case& problem, double tolerance) {
  Options options = problem.options;
  options.tolerance = std::min(tolerance, 1e-2);
  return run(problem, options);
}

/// The problem that the paper's equation describes as printed: -q, on a square of that side. Its
/// answer comes from our default scheme.
Case as_printed(Case problem, double side, double tolerance) {
  problem.medium =
      Medium::from_contrast(detail::inflated({}, side / 2),
                            BatchFunction([medium = problem.medium](std::span<const Point> points,
                                                                    std::span<Complex> values) {
                              const std::vector<Complex> q = medium.contrast(points);
                              std::transform(q.begin(), q.end(), values.begin(), std::negate());
                            }));
  problem.exact = our_default(problem, tolerance).values;
  return problem;
}

/// The paper's scheme with the row's number of nodes, refined from a uniform tree of that level.
Run its_scheme(const Case& problem, int level, const Printed& row,
               std::optional<Method> method = {}) {
  PaperTree tree =
      uniform_tree(problem, std::ldexp(detail::longer_side(problem.medium.bounds()), -level));
  refine_to(tree, problem, row.nodes);
  return run_papers_scheme(
      problem, tree,
      method.value_or(row.nodes <= most_nodes_for_hodlr ? Method::hodlr : Method::nested),
      compression_margin * std::min(row.error, 1e-2));
}

std::string cells(const Case& problem, const Run& result) {
  return fmt::format("{} | {:.1e} | {:.3g}", result.summary.nodes, error_of(problem, result),
                     result.seconds);
}

std::string cells(const Printed& row) {
  return fmt::format("{} | {:.1e} | {}", row.nodes, row.error,
                     row.seconds > 0 ? fmt::format("{}", row.seconds) : "not given");
}

void uniform_grids(const Settings& settings) {
  const Case problem = at_two_points(settings, "gaussian");
  const Case printed = as_printed(problem, 2, 1e-9);
  heading("The Gaussian on uniform grids",
          {"paper: N", "error", "seconds", "its scheme here: error", "order seen", "seconds",
           "solver", "for -q on [-1, 1]²: error"});
  double previous = 0;
  int level = 2;
  for (const Printed row : {Printed{256, 0.8925, 0.14},
                            {1024, 0.1809, 1.16},
                            {4096, 1.0938e-2, 12.93},
                            {16384, 3.2633e-4, 104.1},
                            {65536, 1.43e-5, 844.8},
                            {262144, 8.8874e-7, 6869.7}}) {
    if (!settings.full && row.nodes > most_quick_nodes) break;
    const Run result = its_scheme(problem, level, row);
    const double error = error_of(problem, result);
    const bool tabulated =
        std::ldexp(2 * problem.wavenumber, -level) <= compiled_tables()[0].max_kappa_l;
    fmt::print("| {} | {:.1e} | {} | {:.3g} | {} | {} |\n", cells(row), error,
               previous > 0 ? fmt::format("{:.1f}", std::log2(previous / error)) : "",
               result.seconds, name(result.summary.solver),
               tabulated ? fmt::format("{:.1e}", error_of(printed, its_scheme(printed, level, row,
                                                                              Method::nested)))
                         : "κL too large");
    previous = error;
    ++level;
  }
}

/// Its scheme gets each row's number of nodes, and ours is asked for each row's error. With
/// `printed`, its scheme is also run on that.
void adaptive(const Settings& settings, const Case& problem, int level,
              const std::vector<Printed>& rows, const Case* printed = nullptr) {
  std::vector<std::string_view> columns = {"paper: N", "error",   "seconds", "its scheme here: N",
                                           "error",    "seconds", "solver",  "default: N",
                                           "error",    "seconds"};
  if (printed != nullptr) columns.insert(columns.begin() + 7, "for -q: error");
  heading(fmt::format("{} on adaptive grids", problem.name), columns);
  for (const Printed& row : std::span(rows).first(settings.full ? rows.size() : 1)) {
    std::string theirs = printed != nullptr ? "not run | | | |" : "not run | | |";
    if (settings.full || row.nodes <= most_quick_nodes) {
      const Run result = its_scheme(problem, level, row);
      theirs = fmt::format("{} | {}", cells(problem, result), name(result.summary.solver));
      if (printed != nullptr) {
        theirs += fmt::format(" | {:.1e}",
                              error_of(*printed, its_scheme(*printed, level, row, Method::nested)));
      }
    }
    fmt::print("| {} | {} | {} |\n", cells(row), theirs,
               cells(problem, our_default(problem, row.error)));
  }
}

void gaussian(const Settings& settings) {
  const Case problem = at_two_points(settings, "gaussian");
  const Case printed = as_printed(problem, 2, 1e-10);
  adaptive(settings, problem, 4,
           {{4096, 1.09e-2, 12.3},
            {4864, 7.89e-4, 16.2},
            {6400, 3.33e-4, 30.4},
            {10240, 4.83e-5, 78.7},
            {16384, 1.13e-5, 190.1},
            {34816, 2.3e-6, 650.6},
            {70912, 7.14e-7, 2350.7},
            {138688, 4.25e-8, 7363.4}},
           &printed);
}

void flat_bump(const Settings& settings) {
  const Case problem = at_two_points(settings, "flat-bump");
  const Case printed = as_printed(problem, 3, 1e-7);
  adaptive(settings, problem, 4,
           {{10240, 0.929, 61.8},
            {40192, 2.27e-2, 609.2},
            {134656, 8.47e-4, 5561.7},
            {596224, 2.07e-5, 75861.5}},
           &printed);
}

void dispersion(const Settings& settings) {
  constexpr double reference_tolerance = 1e-6;
  constexpr double threshold = 1e-7;
  heading("The flat bump's error against κ", {"κ", "its scheme: κL = 4", "2", "1", "for -q: κL = 4",
                                              "2", "1", "Gauss nodes, order 8: κL = 8", "4"});
  Case problem = at_two_points(settings, "flat-bump");
  for (const double wavenumber :
       settings.full ? std::vector<double>{10, 20, 30, 40, 60} : std::vector<double>{10}) {
    problem.wavenumber = wavenumber;
    problem.exact = our_default(problem, reference_tolerance).values;
    fmt::print("| {} |", wavenumber);
    for (const Case& each : {problem, as_printed(problem, 3, reference_tolerance)}) {
      for (const double kappa_l : {4, 2, 1}) {
        const PaperTree tree = uniform_tree(each, kappa_l / wavenumber);
        fmt::print(" {:.1e} |",
                   error_of(each, run_papers_scheme(each, tree, Method::nested, threshold)));
      }
    }
    const tables::Table& gauss = *detail::tree::find_table(8, NodeFamily::gauss);
    for (const double kappa_l : {8, 4}) {
      const PaperTree tree = uniform_tree(problem, kappa_l / wavenumber);
      fmt::print(" {:.1e} |", error_of(problem, run_papers_scheme(problem, tree, Method::nested,
                                                                  threshold, gauss)));
    }
    fmt::print("\n");
  }
}

void twenty_bumps(const Settings& settings) {
  // Level 6 has the paper's nine points per wavelength. It prints values, so its errors here are
  // the differences from its last row, and for that row the last digit.
  adaptive(settings, at_two_points(settings, "twenty-bumps"), 6,
           {{155056, 5.7e-5}, {272128, 1.3e-5}, {441520, 2e-6}, {895264, 1e-6}});
}

void plasma(const Settings& settings) {
  // The paper gives no points, but 25 nodes per wavelength, which is level 8, and "6 digits".
  adaptive(settings, at_two_points(settings, "plasma"), 8, {{1060864, 1e-6}});
}

}  // namespace

void run_paper(const Settings& settings) {
  run_parts(settings, {{"uniform", uniform_grids},
                       {"gaussian", gaussian},
                       {"flat-bump", flat_bump},
                       {"dispersion", dispersion},
                       {"twenty-bumps", twenty_bumps},
                       {"plasma", plasma}});
}

}  // namespace lipscat::bench
