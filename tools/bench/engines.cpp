// Every engine on every example with a known answer, beside what it forecast. The engines' models
// of time and memory are fitted to this table.
#include <algorithm>

#include "bench/case.hpp"

namespace lipscat::bench {
namespace {

/// Without `--full`, a problem is left out if every engine expects to take longer than this, and an
/// engine is if it also expects to be this many times slower than the first choice.
constexpr double most_seconds = 20;
constexpr double most_seconds_for_others = 5;
constexpr double hopeless = 4;

std::vector<std::string> known_problems(const Settings& settings) {
  const std::filesystem::path folder = settings.source / "tests" / "references";
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::recursive_directory_iterator(folder)) {
    if (file.path().extension() != ".json") continue;
    const std::string name = file.path().lexically_relative(folder).replace_extension().string();
    // `tools/run spectra` measures the searches for resonances.
    if (settings.wants(name) && !name.starts_with("resonances/")) names.push_back(name);
  }
  std::sort(names.begin(), names.end());
  return names;
}

void compare_engines(const Case& problem, const Settings& settings) {
  Options options = problem.options;
  options.engine = Engine::automatic;
  const std::vector<Forecast> forecasts = forecast(problem.medium, problem.wavenumber, options);
  if (!forecasts[0].refusal.empty() || (!settings.full && forecasts[0].seconds > most_seconds)) {
    return;
  }
  // The automatic choice stands for the engine that it picks.
  std::vector<Options> each = {options};
  for (const Forecast& other : std::span(forecasts).subspan(1)) {
    options.engine = other.engine;
    if (other.refusal.empty() &&
        (settings.full ||
         other.seconds <= std::max(most_seconds_for_others, hopeless * forecasts[0].seconds))) {
      each.push_back(options);
    }
  }
  const std::vector<Runs> all = run_interleaved(problem, each, settings.repeats);
  const auto cell = [&](Engine engine) -> std::string {
    const Forecast& expected =
        *std::find_if(forecasts.begin(), forecasts.end(),
                      [&](const Forecast& one) { return one.engine == engine; });
    if (!expected.refusal.empty()) return "";
    std::string predicted = fmt::format("({:.2g} s, {:.0f} MB)", expected.seconds,
                                        static_cast<double>(expected.memory_bytes) / 1e6);
    for (const auto& [last, times] : all) {
      if (last.summary.engine == engine) {
        return fmt::format("{}, {:.0f} MB {}{}", times.text(), last.peak_bytes / 1e6, predicted,
                           last.summary.tolerance_met ? "" : ", missed");
      }
    }
    return predicted;
  };
  double fastest = all[0].times.median();
  for (const auto& [last, times] : all) {
    if (last.summary.tolerance_met) fastest = std::min(fastest, times.median());
  }
  const Run& chosen = all[0].last;
  fmt::print("| {} | {:.0e} | {} | {} | {} | {} | {}, {} | {:.1f} | {:.0e}, {:.0e} |\n",
             problem.name, options.tolerance, cell(Engine::tree), cell(Engine::boundary),
             cell(Engine::grid), cell(Engine::elements), name(chosen.summary.engine),
             chosen.summary.factorizations, all[0].times.median() / fastest, chosen.error_estimate,
             problem.error(chosen.values));
}

}  // namespace

void run_engines(const Settings& settings) {
  heading("Each engine's time and memory for the first field, with its forecast in brackets.",
          {"problem", "tolerance", "tree", "boundary", "grid", "elements", "chosen, its meshes",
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
