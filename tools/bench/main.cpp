// lipscat-bench: prints the tables of the manual, as Markdown.
#include <omp.h>

#include <CLI/CLI.hpp>

#include "allocator.hpp"
#include "bench/case.hpp"
#include "decimal.hpp"

namespace {

using namespace lipscat::bench;

int run_benchmarks(int argc, char** argv) {
  Settings settings{LIPSCAT_SOURCE, {}, omp_get_max_threads()};
  CLI::App app("Measures lipscat. Without a subcommand, runs `speed` and `scale`.");
  app.set_version_flag("--version", LIPSCAT_VERSION);
  app.fallthrough();
  app.add_option("--threads", settings.threads, "Default: all cores")
      ->transform(lipscat::tools::decimal())
      ->check(CLI::Range(1, 1024));
  app.add_option("--repeats", settings.repeats,
                 "Runs are repeated in turn, and their median counts")
      ->transform(lipscat::tools::decimal())
      ->check(CLI::Range(1, 100))
      ->capture_default_str();
  app.add_option("--source", settings.source,
                 "The project's folder, for examples/ and tests/references/")
      ->check(CLI::ExistingDirectory);
  app.add_flag("--full", settings.full, "Also run the slow rows");
  const auto command = [&](const char* name, const char* help, void (*measure)(const Settings&),
                           const std::vector<std::string>& parts) {
    CLI::Option* only = app.add_subcommand(name, help)
                            ->callback([&settings, measure] { measure(settings); })
                            ->add_option("NAME", settings.names, "Run only these");
    if (!parts.empty()) only->check(CLI::IsMember(parts));
  };
  command("speed", "Time to a given error, against FFT convolution with GMRES", run_speed,
          {"flat-bump", "cavity", "twenty-bumps", "gaussian"});
  command("engines", "Each engine on each example, against its forecast", run_engines, {});
  command("walls", "Corners, walls and curves, beside a glass disc", run_walls, {});
  command("layers", "Substrates and guides", run_layers, {});
  command("gratings", "Periodic structures", run_gratings, {"rods", "angles", "pillars"});
  command("elements", "Maps, and paintings of rectangles", run_elements, {"examples", "tissue"});
  command("large", "Large problems, with the automatic choice", run_large,
          {"rods", "lenses", "polygon", "spectrum", "imaging", "step"});
  command("scale", "The tree: large problems, threads, grids and solvers", run_scale,
          {"lens", "million", "threads", "grid", "solvers"});
  command("accuracy", "The tree: asked, estimated and true errors", run_accuracy, {});
  command("paper", "The paper's numerical section; quick, unless --full", run_paper,
          {"uniform", "gaussian", "flat-bump", "dispersion", "twenty-bumps", "plasma"});
  app.require_subcommand(0, 1);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (app.get_subcommands().empty()) {
    run_speed(settings);
    run_scale(settings);
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  lipscat::tools::keep_freed_memory();
  lipscat::tools::ask_for_huge_pages();
  std::setvbuf(stdout, nullptr, _IOLBF, BUFSIZ);
  try {
    return run_benchmarks(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lipscat-bench: %s\n", error.what());
    return 1;
  }
}
