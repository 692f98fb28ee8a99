// Options from text, and their ranges.
#include <algorithm>
#include <charconv>

#include "api/checks.hpp"
#include "api/option_list.hpp"
#include "medium/incident.hpp"
#include "numerics/budget.hpp"
#include "numerics/text.hpp"

namespace lipscat {
namespace {

using detail::require;

constexpr int max_uniform_level = 12;
constexpr int max_threads = 1024;
constexpr std::array<std::string_view, 3> family_names = {"gauss", "chebyshev", "uniform"};
constexpr std::array<std::string_view, 4> method_names = {"nested", "hodlr", "dense", "iterative"};
constexpr std::size_t direct_methods = 3;
constexpr std::array<std::string_view, 5> engine_names = {"auto", "tree", "boundary", "grid",
                                                          "elements"};
constexpr std::array<std::string_view, 2> place_names = {"anywhere", "outputs"};
constexpr std::array<std::string_view, 7> limit_names = {"none",     "memory", "rounding", "stall",
                                                         "attempts", "cutoff", "corners"};
constexpr std::array<std::string_view, 4> side_names = {"left", "right", "bottom", "top"};

template <typename Enum>
Enum parse_name(std::string_view option, std::string_view value,
                std::span<const std::string_view> names) {
  const auto found = std::find(names.begin(), names.end(), value);
  std::string allowed(names[0]);
  for (std::size_t i = 1; i < names.size(); ++i) {
    (allowed += i + 1 < names.size() ? ", " : " or ") += names[i];
  }
  require(found != names.end(), option, " is \"", value, "\"; it must be ", allowed);
  return static_cast<Enum>(found - names.begin());
}

int parse_whole(std::string_view option, std::string_view value) {
  int number = 0;
  const auto [end, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  require(error == std::errc() && end == value.data() + value.size(), option, " is \"", value,
          "\"; it must be a whole number");
  return number;
}

double parse_real(std::string_view option, std::string_view value) {
  const auto [number, size] = detail::leading_number(value).value_or(std::pair(0.0, 0));
  require(size > 0 && size == value.size(), option, " is \"", value, "\"; it must be a number");
  return number;
}

/// K, M, G and T are powers of 1000, and with "iB" of 1024.
std::size_t parse_size(std::string_view value) {
  auto [number, size] = detail::leading_number(value).value_or(std::pair(0.0, 0));
  std::string unit(value.substr(size));
  std::erase(unit, ' ');
  for (char& c : unit) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  const std::size_t prefix =
      unit.empty() ? std::string::npos : std::string_view("KMGT").find(unit[0]);
  if (prefix != std::string::npos) {
    unit.erase(0, 1);
    number *= std::pow(unit == "IB" ? 1024 : 1000, static_cast<double>(prefix + 1));
    if (unit == "IB") unit.clear();
  }
  require((unit.empty() || unit == "B") && number >= 1 && number < 1e18, "max_memory is \"", value,
          "\"; it must be a positive size such as 500MB, 4G or 2GiB");
  return static_cast<std::size_t>(number);
}

/// Everything but the order, which can be judged only together with the node family.
void check_ranges(const Options& options) {
  require(
      options.tolerance >= detail::budget::tightest && options.tolerance <= detail::budget::loosest,
      "tolerance is ", options.tolerance, "; it must be from 1e-12 to 1e-2");
  const auto within = [](const char* option, std::optional<int> value, int low, int high) {
    const int given = value.value_or(low);
    require(given >= low && given <= high, option, " is ", given, "; it must be from ", low, " to ",
            high);
  };
  within("order", options.order, 2, detail::max_order);
  within("level", options.level, 0, max_uniform_level);
  within("threads", options.threads, 1, max_threads);
  within("field_count", options.field_count, 0, std::numeric_limits<int>::max());
  within("engine", static_cast<int>(options.engine.value_or(Engine::tree)), 0,
         std::size(engine_names) - 1);
  within("tolerance_at", static_cast<int>(options.tolerance_at), 0, std::size(place_names) - 1);
  within("nodes", static_cast<int>(options.nodes), 0, std::size(family_names) - 1);
  within("solver", static_cast<int>(options.solver), 0, direct_methods - 1);
}

}  // namespace

std::string_view name(NodeFamily family) {
  return family_names.at(static_cast<std::size_t>(family));
}
std::string_view name(Method method) { return method_names.at(static_cast<std::size_t>(method)); }
std::string_view name(Engine engine) { return engine_names.at(static_cast<std::size_t>(engine)); }
std::string_view name(Limit limit) { return limit_names.at(static_cast<std::size_t>(limit)); }
std::string_view name(ToleranceAt place) { return place_names.at(static_cast<std::size_t>(place)); }
std::string_view name(Side side) { return side_names.at(static_cast<std::size_t>(side)); }
std::string_view version() { return LIPSCAT_VERSION; }

void Options::set(std::string_view option, std::string_view value) {
  Options changed = *this;
  if (option == "tolerance") {
    changed.tolerance = parse_real(option, value);
  } else if (option == "tolerance_at") {
    changed.tolerance_at = parse_name<ToleranceAt>(option, value, place_names);
  } else if (option == "order") {
    changed.order = parse_whole(option, value);
  } else if (option == "nodes") {
    changed.nodes = parse_name<NodeFamily>(option, value, family_names);
  } else if (option == "solver") {
    changed.solver =
        parse_name<Method>(option, value, std::span(method_names).first(direct_methods));
  } else if (option == "level") {
    changed.level = parse_whole(option, value);
  } else if (option == "engine") {
    changed.engine = parse_name<Engine>(option, value, engine_names);
  } else if (option == "field_count") {
    changed.field_count = parse_whole(option, value);
  } else if (option == "threads") {
    changed.threads = parse_whole(option, value);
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
  // Naming even the default of these asks for the tree, which their values alone could not show.
  if (!changed.engine && (option == "nodes" || option == "solver")) changed.engine = Engine::tree;
  check_ranges(changed);
  *this = std::move(changed);
}

void detail::validate(const Options& options) {
  check_ranges(options);
  for (const Incident& incident : options.expected) validate(incident);
  if (!options.order || compiled_tables().empty()) return;  // without them, the tree refuses
  std::string present;
  for (const TableInfo& table : compiled_tables()) {
    if (table.node_family != options.nodes) continue;
    if (table.order == options.order) return;
    present += text(present.empty() ? "" : ", ", table.order);
  }
  throw InvalidInput(text(
      "order is ", *options.order, ", but on ", name(options.nodes), " nodes this build has only ",
      present, "; to add it, configure with -DLIPSCAT_EXTRA_ORDERS=",
      options.nodes == NodeFamily::gauss ? "" : name(options.nodes), *options.order));
}

}  // namespace lipscat
