#include "bench/paper_scheme.hpp"

#include <map>
#include <set>

#include "engines/tree/assessor.hpp"
#include "engines/tree/evaluation.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::bench {
namespace {

using detail::Box, detail::Index, detail::Matrix;

/// The largest difference, at the children's nodes, of q and of q u_inc from their interpolants on
/// the box, times the box's area.
double misfit(const Case& problem, const detail::tree::Scheme& scheme, const detail::Frame& frame,
              const Box& box) {
  const auto data_on = [&](const Box& where) {
    std::vector<Point> points = scheme.points(where);
    for (Point& point : points) point = frame.to_user(point);
    const std::vector<Complex> q = problem.medium.contrast(points);
    const std::vector<Complex> wave =
        incident_field(problem.options.expected[0], problem.wavenumber, points);
    Matrix data(points.size(), 2);
    for (Index i = 0; i < data.rows(); ++i) data.row(i) << q[i], q[i] * wave[i];
    return data;
  };
  const Matrix own = data_on(box);
  double largest = 0;
  for (int k = 0; k < 4; ++k) {
    largest = std::max(
        largest, (data_on(box.child(k)) - scheme.values_on_child(k, own)).cwiseAbs().maxCoeff());
  }
  return largest * box.size() * box.size();
}

}  // namespace

const tables::Table& papers_table() { return *detail::tree::find_table(4, NodeFamily::uniform); }

PaperTree uniform_tree(const Case& problem, double side) {
  const Rectangle limits = problem.medium.bounds();
  const int count = static_cast<int>(std::ceil(detail::longer_side(limits) / side - 1e-9));
  const int level = static_cast<int>(std::ceil(std::log2(count)));
  PaperTree tree{{limits.lower, std::ldexp(side, level)}, {}};
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < count; ++i) {
      tree.leaves.push_back(Box::around({std::ldexp(i, -level), std::ldexp(j, -level)}, level));
    }
  }
  return tree;
}

void refine_to(PaperTree& tree, const Case& problem, std::size_t nodes) {
  const detail::Call call(problem.options);
  const detail::tree::Scheme scheme(papers_table());
  std::set<Box> leaves;
  std::multimap<double, Box> by_misfit;  // also holds some that have since been split
  const auto add = [&](const Box& box) {
    leaves.insert(box);
    by_misfit.emplace(misfit(problem, scheme, tree.frame, box), box);
  };
  const std::function<void(const Box&)> split = [&](const Box& box) {
    if (leaves.erase(box) == 0) return;
    for (const double dx : {-1, 0, 1}) {
      for (const double dy : {-1, 0, 1}) {
        split(Box::around(box.from_local({dx, dy}), box.level - 1));
      }
    }
    for (int k = 0; k < 4; ++k) add(box.child(k));
  };
  for (const Box& box : tree.leaves) add(box);
  while (leaves.size() * scheme.node_count < nodes) {
    split(by_misfit.extract(std::prev(by_misfit.end())).mapped());
  }
  tree.leaves.assign(leaves.begin(), leaves.end());
}

Run run_papers_scheme(const Case& problem, const PaperTree& tree, Method method, double threshold,
                      const tables::Table& table) {
  const detail::Call call(problem.options);
  detail::Stopwatch watch;
  // The assessment only gives the weights of the compression, in which the node family has no part.
  const detail::tree::Assessor assessor(problem.medium, problem.wavenumber, {}, table.order,
                                        NodeFamily::uniform);
  detail::tree::Mesh mesh{tree.frame, table.order,
                          std::vector<detail::tree::Leaf>(tree.leaves.size())};
  detail::parallel_for(std::ssize(tree.leaves), [&](Index i) {
    const detail::tree::Assessment found = assessor.assess(tree.frame, tree.leaves[i], false);
    mesh.leaves[i] = {tree.leaves[i], false, found.strength, found.spectrum};
  });
  const detail::tree::System system(problem.medium, problem.wavenumber, std::move(mesh), table,
                                    threshold);
  const detail::tree::Densities solution =
      solve_for(system, *factor(method, system, threshold), problem.options.expected, {1}, false);

  std::vector<Point> places;
  places.reserve(problem.points.size());
  for (const Point point : problem.points) places.push_back(tree.frame.from_user(point));
  const Matrix scattered = scattered_field(system, solution, places, false, threshold)[0];
  Run result;
  result.values = incident_field(problem.options.expected[0], problem.wavenumber, problem.points);
  for (Index i = 0; i < scattered.rows(); ++i) result.values[i] += scattered(i, 0);
  result.summary.solver = method;
  result.summary.nodes = tree.leaves.size() * system.leaf_nodes();
  result.seconds = watch.lap();
  return result;
}

}  // namespace lipscat::bench
