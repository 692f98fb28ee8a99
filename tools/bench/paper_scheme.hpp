// The paper's own scheme, put together from the runtime's parts: order 4 on uniform nodes, q
// sampled there, a tree refined by the error of interpolation, and no measurement of the error.
#pragma once

#include "bench/case.hpp"
#include "engines/tree/scheme.hpp"

namespace lipscat::bench {

struct PaperTree {
  detail::Frame frame;
  std::vector<detail::Box> leaves;
};

/// Covers the medium's bounding square with equal leaves of that side.
PaperTree uniform_tree(const Case& problem, double side);

/// Splits the leaf where q or q u_inc is resolved worst, and keeps the tree level-restricted, until
/// it has that many nodes. The paper refines to a tolerance instead, but does not give its norm.
void refine_to(PaperTree& tree, const Case& problem, std::size_t nodes);

const tables::Table& papers_table();

/// Solves for the first incident field, with W compressed to `threshold`. Another `table` gives
/// other nodes on the same leaves.
Run run_papers_scheme(const Case& problem, const PaperTree& tree, Method method, double threshold,
                      const tables::Table& table = papers_table());

}  // namespace lipscat::bench
