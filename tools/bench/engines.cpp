// Every engine on every example with a known answer, beside what it forecast. The engines' models
// of time and memory are fitted to this table.
#include <algorithm>

#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

/// Without `--full`, an engine that expects to take longer than this is not run.
constexpr double most_seconds = 40;

std::vector<std::string> known_problems(const Settings& settings) {
  const std::filesystem::path folder = settings.source / "tests" / "references";
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.path().extension() != ".json") continue;
    const std::string name = file.path().lexically_relative(folder).replace_extension().string();
    if (settings.wants(name)) names.push_back(name);
  }
  std::sort(names.begin(), names.end());
  return names;
}

void compare_engines(const Case& problem, const Settings& settings) {
  Options options = problem.options;
  options.engine = Engine::automatic;
  const std::vector<Forecast> forecasts = forecast(problem.medium, problem.wavenumber, options);
  if (!forecasts[0].refusal.empty() || (!settings.full && forecasts[0].seconds > most_seconds))
    return;
  const auto timed = [&](const Forecast& expected) {
    return run(problem, options, expected.seconds < 1 ? settings.repeats : 1);
  };
  const Run chosen = timed(forecasts[0]);
  std::array<std::string, 3> cells;
  double fastest = chosen.seconds;
  for (const Forecast& expected : forecasts) {
    constexpr std::array columns = {Engine::tree, Engine::boundary, Engine::grid};
    std::string& cell =
        cells[std::find(columns.begin(), columns.end(), expected.engine) - columns.begin()];
    if (!expected.refusal.empty()) continue;
    cell = fmt::format("({:.2g} s, {:.0f} MB)", expected.seconds,
                       static_cast<double>(expected.memory_bytes) / 1e6);
    if (!settings.full && expected.seconds > most_seconds) continue;
    options.engine = expected.engine;
    const Run own = expected.engine == chosen.summary.engine ? chosen : timed(expected);
    if (own.summary.tolerance_met) fastest = std::min(fastest, own.seconds);
    cell = fmt::format("{:.2g} s, {:.0f} MB {}{}", own.seconds, own.peak_bytes / 1e6, cell,
                       own.summary.tolerance_met ? "" : ", missed");
  }
  fmt::print("| {} | {:.0e} | {} | {} | {} | {}, {} | {:.1f} | {:.0e}, {:.0e} |\n", problem.name,
             options.tolerance, cells[0], cells[1], cells[2], name(chosen.summary.engine),
             chosen.summary.factorizations, chosen.seconds / fastest, chosen.error_estimate,
             problem.error(chosen.values));
}

}  // namespace

void run_engines(const Settings& settings) {
  heading("Each engine's time and memory for the first field, with its forecast in brackets.",
          {"problem", "tolerance", "tree", "boundary", "grid", "chosen, its meshes",
           "over the fastest", "its estimate, true error"});
  for (const std::string& name : known_problems(settings)) {
    try {
      compare_engines(Case(settings, name), settings);
    } catch (const std::exception& error) {
      fmt::print("| {} | {} |\n", name, error.what());
    }
  }
}

}  // namespace lipscat::bench
