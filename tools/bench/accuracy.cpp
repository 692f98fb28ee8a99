// The asked, estimated and true error on the problems with known answers.
#include <set>

#include "bench/case.hpp"

namespace lipscat::bench {

void run_accuracy(const Settings& settings) {
  std::set<std::string> names;
  for (const auto& entry :
       std::filesystem::directory_iterator(settings.source / "tests" / "references")) {
    if (entry.path().extension() == ".json" && settings.wants(entry.path().stem().string())) {
      names.insert(entry.path().stem().string());
    }
  }
  heading(
      "The error in the total field of the first incident field",
      {"problem", "asked", "estimated anywhere", "estimated at the points", "true at the points",
       "reference's own", "order", "nodes", "seconds", "MB", "MB predicted"});
  for (const std::string& name : names) {
    const Case problem(settings, name);
    const Run result = run(problem, problem.options);
    fmt::print(
        "| {} | {:.0e} | {:.1e} | {:.1e} | {:.1e} | {:.0e} | {} | {} | {:.1f} | {:.0f} | {:.0f} "
        "|\n",
        name, problem.options.tolerance, result.summary.error_estimate, result.error_estimate,
        problem.error(result.values), problem.accuracy, result.summary.order, result.summary.nodes,
        result.seconds, result.peak_bytes / 1e6,
        static_cast<double>(result.summary.memory_bytes) / 1e6);
  }
}

}  // namespace lipscat::bench
