// lipscat-tablegen: writes and verifies the near-field tables.
#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <numeric>
#include <set>
#include <thread>

#include "sources.hpp"
#include "tools/decimal.hpp"
#include "verify.hpp"

namespace {

namespace fs = std::filesystem;
using namespace lipscat::generator;

/// Interpolation on uniform nodes amplifies errors about threefold more with each order.
constexpr int max_uniform_order = 8;

/// A counter on a terminal; elsewhere, such as in a build log, a line for each quarter.
void show_progress(const Request& request, int done, int total) {
  const bool terminal = isatty(STDERR_FILENO) != 0;
  if (!terminal && 4 * done / total == 4 * (done - 1) / total) return;
  fmt::print(stderr, "{}{}: {}%{}", request.family, request.order, 100 * done / total,
             terminal && done < total ? '\r' : '\n');
}

bool verify(const lipscat::tables::Table& table, int threads) {
  std::vector<int> targets(table.targets);
  std::iota(targets.begin(), targets.end(), 0);
  const Finding moments = check_moments(table, targets, threads);
  const Finding inverse = check_pseudoinverse(table);
  const bool good = moments.error <= allowed_ulps && inverse.error <= allowed_identity_error;
  fmt::print("{}{}: {}\n  moments: worst {:.3f} ulps, at {}\n  Q†Q - I: worst {:.1e}, at {}\n",
             table.family, table.order, good ? "ok" : "FAILED", moments.error, moments.place,
             inverse.error, inverse.place);
  return good;
}

bool verify_directory(const fs::path& directory, int threads) {
  std::set<fs::path> sources;
  for (const fs::path& path : fs::directory_iterator(directory)) {
    const fs::path first_part = fs::path(path).replace_extension(".1.inc");
    if (path.extension() == ".cpp" && fs::exists(first_part)) sources.insert(path);
  }
  if (sources.empty()) throw std::runtime_error("no tables in " + directory.string());
  bool good = true;
  for (const fs::path& source : sources) good = verify(read_table(source).view(), threads) && good;
  return good;
}

int run(int argc, char** argv) {
  Request request;
  std::string output;
  std::string directory = "generated";
  int threads = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
  CLI::App app("Writes lipscat's near-field tables as C++ sources, and verifies them.");
  app.footer(
      "Examples:\n  lipscat-tablegen --order 10 --output tables\n"
      "  lipscat-tablegen --verify generated");
  app.set_version_flag("--version", LIPSCAT_VERSION);
  auto* order = app.add_option("--order", request.order, "Nodes along a leaf's side")
                    ->transform(lipscat::tools::decimal())
                    ->check(CLI::Range(2, 20));
  app.add_option("--nodes", request.family, "Node family")
      ->check(CLI::IsMember({"gauss", "chebyshev", "uniform"}))
      ->capture_default_str();
  app.add_option("--max-kappa-l", request.max_kappa_l, "Largest wavenumber times leaf size")
      ->check(CLI::Range(1.0, 24.0))
      ->capture_default_str();
  app.add_option("--precision", request.digits, "Working precision, in decimal digits")
      ->transform(lipscat::tools::decimal())
      ->check(CLI::Range(20, 300))
      ->capture_default_str();
  app.add_option("--threads", threads, "Default: all cores")
      ->transform(lipscat::tools::decimal())
      ->check(CLI::Range(1, 1024));
  auto* destination = app.add_option("--output", output, "Directory for the sources");
  auto* hankel =
      app.add_flag("--hankel")->description("Write the Hankel series")->needs(destination);
  auto* log_rules = app.add_flag("--log-rules")
                        ->description("Write the boundary engine's singular rules")
                        ->needs(destination);
  int highest_order = 0;
  auto* intervals = app.add_option("--intervals", highest_order,
                                   "Write the elements engine's bases, up to this order")
                        ->transform(lipscat::tools::decimal())
                        ->check(CLI::Range(4, 100))
                        ->needs(destination);
  auto* check = app.add_option("--verify", directory,
                               "Check every number against exact formulas: those of --order, or "
                               "else of the tables in this directory")
                    ->expected(0, 1)
                    ->capture_default_str();
  try {
    app.parse(argc, argv);
    if (!*order && !*hankel && !*log_rules && !*intervals && !*check) {
      throw CLI::RequiredError("--order, --hankel, --log-rules, --intervals or --verify");
    }
    if (*order && !*destination && !*check) throw CLI::RequiredError("--output");
    if (std::isnan(request.max_kappa_l)) {
      throw CLI::ValidationError("--max-kappa-l", "not a number");
    }
    if (request.family == "uniform" && request.order > max_uniform_order) {
      throw CLI::ValidationError(
          "--order", fmt::format("{} is unstable on uniform nodes; use 2 to {}", request.order,
                                 max_uniform_order));
    }
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }

  if (*destination) fs::create_directories(output);
  if (*hankel) write_sources(output, {hankel_source()});
  if (*log_rules) write_sources(output, {log_rule_source()});
  if (*intervals) write_sources(output, {interval_source(highest_order)});
  if (!*order) return !*check || verify_directory(directory, threads) ? 0 : 1;
  const OwnedTable table =
      generate(request, threads, [&](int done, int total) { show_progress(request, done, total); });
  if (*check && !verify(table.view(), threads)) return 1;
  if (*destination) write_sources(output, table_sources(table));
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lipscat-tablegen: %s\n", error.what());
    return 1;
  }
}
