// Stands in for the engines that LIPSCAT_ENGINES leaves out.
#include "engines/engine.hpp"

namespace lipscat::detail {
namespace {

[[maybe_unused, noreturn]] void refuse_as_absent() {
  throw Refusal("is not in this build (add it to LIPSCAT_ENGINES)");
}

}  // namespace

#ifdef LIPSCAT_WITHOUT_TREE
Offer tree::offer(const SharedProblem&) { refuse_as_absent(); }
#endif

#ifdef LIPSCAT_WITHOUT_BOUNDARY
Offer boundary::offer(const SharedProblem&) { refuse_as_absent(); }
#endif

#ifdef LIPSCAT_WITHOUT_GRID
Offer grid::offer(const SharedProblem&) { refuse_as_absent(); }
std::unique_ptr<Discretization> grid::discretize_map(const SharedProblem&, const Discretization*) {
  refuse_as_absent();
}
#endif

#ifdef LIPSCAT_WITHOUT_ELEMENTS
Offer elements::offer(const SharedProblem&) { refuse_as_absent(); }
std::unique_ptr<Discretization> elements::discretize_map(const SharedProblem&,
                                                         const Discretization*) {
  refuse_as_absent();
}
#endif

}  // namespace lipscat::detail

#ifdef LIPSCAT_WITHOUT_TREE
std::vector<lipscat::TableInfo> lipscat::compiled_tables() { return {}; }
#endif
