#include "api/options.hpp"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <charconv>

#include "api/option_list.hpp"
#include "medium/incident.hpp"
#include "numerics/text.hpp"
#include "operator/scheme.hpp"

namespace lipscat {
namespace {

using detail::require;

constexpr int max_uniform_level = 12;
constexpr int max_threads = 1024;
constexpr std::array<std::string_view, 3> family_names = {"gauss", "chebyshev", "uniform"};
constexpr std::array<std::string_view, 3> method_names = {"nested", "hodlr", "dense"};

template <typename Enum>
Enum parse_name(std::string_view option, std::string_view value,
                const std::array<std::string_view, 3>& names) {
  const auto found = std::find(names.begin(), names.end(), value);
  require(found != names.end(), option, " is \"", value, "\"; it must be ", names[0], ", ",
          names[1], " or ", names[2]);
  return static_cast<Enum>(found - names.begin());
}

template <typename Number>
Number parse_number(std::string_view option, std::string_view value) {
  Number number{};
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  require(error == std::errc() && end == value.data() + value.size(), option, " is \"", value,
          "\"; it must be ", std::is_integral_v<Number> ? "a whole number" : "a number");
  return number;
}

/// K, M, G and T are powers of 1000, and with "iB" of 1024.
std::size_t parse_size(std::string_view value) {
  double number = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  std::string unit(end, value.data() + value.size());
  std::erase(unit, ' ');
  for (char& c : unit) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  const std::size_t prefix =
      unit.empty() ? std::string::npos : std::string_view("KMGT").find(unit[0]);
  if (prefix != std::string::npos) {
    unit.erase(0, 1);
    number *= std::pow(unit == "IB" ? 1024 : 1000, static_cast<double>(prefix + 1));
    if (unit == "IB") unit.clear();
  }
  require(error == std::errc() && (unit.empty() || unit == "B") && number >= 1 && number < 1e18,
          "max_memory is \"", value, "\"; it must be a positive size such as 500MB, 4G or 2GiB");
  return static_cast<std::size_t>(number);
}

/// Everything but the order, which can be judged only together with the node family.
void check_ranges(const Options& options) {
  require(options.tolerance >= detail::tightest_tolerance &&
              options.tolerance <= detail::loosest_tolerance,
          "tolerance is ", options.tolerance, "; it must be from 1e-12 to 1e-2");
  const auto within = [](const char* option, std::optional<int> value, int low, int high) {
    const int given = value.value_or(low);
    require(given >= low && given <= high, option, " is ", given, "; it must be from ", low, " to ",
            high);
  };
  within("order", options.order, 2, detail::max_order);
  within("level", options.level, 0, max_uniform_level);
  within("threads", options.threads, 1, max_threads);
  within("nodes", static_cast<int>(options.nodes), 0, std::size(family_names) - 1);
  within("solver", static_cast<int>(options.solver), 0, std::size(method_names) - 1);
}

}  // namespace

std::string_view name(NodeFamily family) {
  return family_names.at(static_cast<std::size_t>(family));
}
std::string_view name(Method method) { return method_names.at(static_cast<std::size_t>(method)); }
std::string_view version() { return LIPSCAT_VERSION; }

void Options::set(std::string_view option, std::string_view value) {
  Options changed = *this;
  if (option == "tolerance") {
    changed.tolerance = parse_number<double>(option, value);
  } else if (option == "order") {
    changed.order = parse_number<int>(option, value);
  } else if (option == "nodes") {
    changed.nodes = parse_name<NodeFamily>(option, value, family_names);
  } else if (option == "solver") {
    changed.solver = parse_name<Method>(option, value, method_names);
  } else if (option == "level") {
    changed.level = parse_number<int>(option, value);
  } else if (option == "threads") {
    changed.threads = parse_number<int>(option, value);
  } else if (option == "max_memory") {
    changed.max_memory = parse_size(value);
  } else {
    std::string names;
    for (const auto& known : detail::option_list) {
      (names += names.empty() ? "" : ", ") += known.name;
    }
    throw InvalidInput(
        detail::text("there is no option \"", option, "\"; the options are ", names));
  }
  check_ranges(changed);
  *this = std::move(changed);
}

std::vector<TableInfo> compiled_tables() {
  std::vector<TableInfo> infos;
  for (const tables::Table* table : tables::compiled()) {
    infos.push_back({table->order, parse_name<NodeFamily>("nodes", table->family, family_names),
                     table->max_kappa_l, table->words.size_bytes(), table->error_ulps});
  }
  return infos;
}

void detail::validate(const Options& options) {
  check_ranges(options);
  for (const Incident& incident : options.expected) validate(incident);
  if (!options.order || find_table(*options.order, options.nodes) != nullptr) return;
  std::string present;
  for (const tables::Table* table : tables::compiled()) {
    if (table->family == name(options.nodes)) {
      present += text(present.empty() ? "" : ", ", table->order);
    }
  }
  throw InvalidInput(text(
      "order is ", *options.order, ", but on ", name(options.nodes), " nodes this build has only ",
      present, "; to add it, configure with -DLIPSCAT_EXTRA_ORDERS=",
      options.nodes == NodeFamily::gauss ? "" : name(options.nodes), *options.order));
}

double detail::memory_limit(const Options& options) {
  return static_cast<double>(options.max_memory.value_or(physical_memory()));
}

void detail::require_workspace(int threads) {
  // OpenBLAS's buffer, the allocator's arena and a stack.
  constexpr std::size_t megabytes_per_thread = 220;
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  const std::size_t bytes = threads * megabytes_per_thread * 1'000'000;
  void* trial = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) {
    throw MemoryLimit(text("the address space is limited to ", limit.rlim_cur / 1'000'000,
                           " MB, which does not leave ", megabytes_per_thread, " MB for each of ",
                           threads, " threads; raise ulimit -v, or use fewer threads"));
  }
  munmap(trial, bytes);
}

}  // namespace lipscat
