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

Run run(const Case& problem, const Options& options) {
  reset_peak();
  detail::Stopwatch watch;
  const Fields fields = solve(problem.medium, problem.wavenumber, options.expected, options);
  std::vector<Complex> values = fields.total(problem.points);
  const double seconds = watch.lap();
  values.resize(problem.points.size());
  return {fields.summary(), values, fields.error_estimates(problem.points)[0], seconds,
          static_cast<double>(tools::peak_memory())};
}

void Times::add(double seconds) {
  sorted_.insert(std::upper_bound(sorted_.begin(), sorted_.end(), seconds), seconds);
}

double Times::median() const {
  return (sorted_[sorted_.size() / 2] + sorted_[(sorted_.size() - 1) / 2]) / 2;
}

std::string Times::text() const {
  std::string seconds =
      fmt::format(fmt::runtime(median() < 100 ? "{:.3g} s" : "{:.0f} s"), median());
  if (sorted_.size() == 1) return seconds;
  return fmt::format("{} ± {:.0f}%", seconds, 50 * (sorted_.back() - sorted_.front()) / median());
}

std::vector<Runs> run_interleaved(const Case& problem, std::span<const Options> each, int repeats) {
  std::vector<Runs> all(each.size());
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t i = 0; i < each.size(); ++i) {
      all[i].last = run(problem, each[i]);
      all[i].times.add(all[i].last.seconds);
    }
  }
  return all;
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

Samples map_of(std::size_t cells, const std::function<Complex(double, double)>& contrast) {
  const auto centre = [&](std::size_t i) {
    return (static_cast<double>(i) + 0.5) / static_cast<double>(cells) - 0.5;
  };
  Samples map = {cells, cells, {}};
  for (std::size_t n = 0; n < cells * cells; ++n) {
    map.values.push_back(contrast(centre(n % cells), centre(n / cells)));
  }
  return map;
}

void compare_cases(std::string_view title, std::span<const Case> cases, int repeats) {
  std::vector<Runs> all(cases.size());
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t k = 0; k < cases.size(); ++k) {
      all[k].last = run(cases[k], cases[k].options);
      all[k].times.add(all[k].last.seconds);
    }
  }
  heading(title, {"problem", "tolerance", "unknowns", "time", "over the first",
                  "its estimate, true error"});
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const auto& [last, times] = all[k];
    const std::string check =
        cases[k].exact.empty() ? fmt::format("unknown; it takes {:.3g} GB", last.peak_bytes / 1e9)
                               : fmt::format("{:.0e}", cases[k].error(last.values));
    fmt::print("| {} | {:.0e} | {} | {} | {:.1f} | {:.0e}, {} |\n", cases[k].name,
               cases[k].options.tolerance, last.summary.unknowns, times.text(),
               times.median() / all[0].times.median(), last.summary.error_estimate, check);
  }
}

}  // namespace lipscat::bench
