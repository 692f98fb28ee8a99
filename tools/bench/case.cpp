#include "bench/case.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "allocator.hpp"
#include "input/machine.hpp"
#include "numerics/parallel.hpp"

namespace lipscat::bench {
namespace {

/// Linux keeps the peak resident size, and lets a process reset it.
void reset_peak() {
  tools::release_freed_memory();
  std::ofstream("/proc/self/clear_refs") << 5;
}

}  // namespace

bool Settings::wants(std::string_view name) const {
  return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

Case::Case(const Settings& settings, const std::string& problem_name) : name(problem_name) {
  const tools::Problem problem =
      tools::read_problem(settings.source / "examples" / (name + ".toml"));
  std::vector<std::string> warnings;
  wavenumber = problem.wavenumber.value_or(0);
  medium = problem.medium(wavenumber, warnings);
  options = problem.options;
  options.threads = settings.threads;
  options.engine = Engine::tree;
  options.expected.resize(1);
  points = problem.outputs.points;
  const auto answer = nlohmann::json::parse(
      std::ifstream(settings.source / "tests" / "references" / (name + ".json")));
  accuracy = answer.at("accuracy");
  for (const auto& z : answer.at("fields").at(0).at("total")) {
    exact.emplace_back(z.at(0).get<double>(), z.at(1).get<double>());
  }
}

double Case::error(std::span<const Complex> values) const {
  double worst = 0;
  double size = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    worst = std::isnan(std::abs(values[i])) ? HUGE_VAL
                                            : std::max(worst, std::abs(values[i] - exact[i]));
    size = std::max(size, std::abs(exact[i]));
  }
  return std::holds_alternative<PlaneWave>(options.expected[0]) ? worst : worst / size;
}

Run run(const Case& problem, const Options& options, int repeats) {
  Run best;
  best.seconds = HUGE_VAL;
  for (int i = 0; i < repeats; ++i) {
    reset_peak();
    detail::Stopwatch watch;
    const Fields fields = solve(problem.medium, problem.wavenumber, options.expected, options);
    std::vector<Complex> values = fields.total(problem.points);
    const double seconds = watch.lap();
    values.resize(problem.points.size());
    if (seconds < best.seconds) {
      best = {fields.summary(), values, fields.error_estimates(problem.points)[0], seconds,
              static_cast<double>(tools::peak_memory())};
    }
  }
  return best;
}

void heading(std::string_view title, const std::vector<std::string_view>& columns) {
  fmt::print("\n{}\n\n| {} |\n| {} |\n", title, fmt::join(columns, " | "),
             fmt::join(std::vector<std::string>(columns.size(), "---"), " | "));
}

void run_parts(const Settings& settings,
               std::initializer_list<std::pair<const char*, void (*)(const Settings&)>> parts) {
  for (const auto& [name, measure] : parts) {
    if (settings.wants(name)) measure(settings);
  }
}

}  // namespace lipscat::bench
