#include "input/entry.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "api/option_list.hpp"

namespace lipscat::tools {
namespace {

/// The number of letters to insert, delete or replace to turn one word into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + ((letter | ' ') == (b[j - 1] | ' ') ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

std::string advice_on(std::string_view unknown, const Entry::Keys& keys) {
  const Entry::Keys settings = top_level_settings();
  if (std::find(settings.begin(), settings.end(), unknown) != settings.end()) {
    return "it belongs at the top of the file, above the first table";
  }
  constexpr std::size_t longest_key = 100;
  const auto distance = [&](std::string_view key) {
    return edit_distance(unknown.substr(0, longest_key), key);
  };
  const std::string_view nearest = *std::min_element(
      keys.begin(), keys.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
  const bool alike = 2 * distance(nearest) <= std::max(unknown.size(), nearest.size());
  return fmt::format("{}he keys here are {}",
                     alike ? fmt::format("did you mean \"{}\"? T", nearest) : "t",
                     fmt::join(keys, ", "));
}

}  // namespace

Entry::Keys top_level_settings() {
  Entry::Keys keys = {"wavenumber",   "wavelength", "frequency", "unit",
                      "polarization", "background", "period"};
  for (const auto& option : detail::option_list) {
    if (!option.help.empty()) keys.push_back(option.name);
  }
  return keys;
}

std::string Entry::place() const {
  const toml::source_region& source = node_->source();
  if (!source.path && source.begin.line == 0 && !key_.empty()) return key_;  // from Python
  return fmt::format("{}:{}{}{}", source.path ? *source.path : "",
                     std::max<unsigned>(source.begin.line, 1), key_.empty() ? "" : ": ", key_);
}

void Entry::fail(std::string_view reason) const { refuse("{}: {}", place(), reason); }

void Entry::expected(std::string_view what) const {
  fail(fmt::format("it is {}{}; it must be {}", is_text() ? "the text " : "", quote(written()),
                   what));
}

std::string Entry::written() const {
  if (is_text()) return text();
  if (const auto* real = node_->as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* whole = node_->as_integer()) return fmt::format("{}", whole->get());
  if (const auto* truth = node_->as_boolean()) return fmt::format("{}", truth->get());
  if (!is_list()) return is_table() ? "{ ... }" : "a date or time";
  // Not by toml++ 3.3, whose printer has undefined behaviour on lists of small numbers.
  std::vector<std::string> elements;
  for (const toml::node& item : *node_->as_array()) elements.push_back(Entry(item, "").written());
  return fmt::format("[{}]", fmt::join(elements, ", "));
}

std::string Entry::canonical() const {
  std::string result;
  if (is_table()) {
    for (const auto& [key, value] : *node_->as_table()) {
      result += fmt::format("{}={};", key.str(), Entry(value, "").canonical());
    }
    return fmt::format("{{{}}}", result);
  }
  if (is_list()) {
    for (const toml::node& item : *node_->as_array()) result += Entry(item, "").canonical() + ';';
    return fmt::format("[{}]", result);
  }
  if (const double value = node_->value_or(0.0); std::isinf(value)) {
    return value < 0 ? "-inf" : "inf";
  }
  return node_->is_number() ? fmt::format("{:.17g}", number()) : written();
}

void Entry::allow(const Keys& keys) const {
  if (!is_table()) expected(fmt::format("a table with keys among {}", fmt::join(keys, ", ")));
  for (const auto& item : *node_->as_table()) {
    const std::string_view key = item.first.str();
    if (std::find(keys.begin(), keys.end(), key) != keys.end()) continue;
    Entry(item.second, key_)
        .fail(fmt::format("unknown key {}; {}", quote(key), advice_on(key, keys)));
  }
}

std::optional<Entry> Entry::find(std::string_view key) const {
  const toml::node* found = is_table() ? node_->as_table()->get(key) : nullptr;
  if (found == nullptr) return {};
  return Entry(*found, fmt::format("{}{}{}", key_, key_.empty() ? "" : ".", key));
}

Entry Entry::at(std::string_view key) const {
  if (auto found = find(key)) return *found;
  fail(fmt::format("the key \"{}\" is missing", key));
}

std::optional<std::pair<std::string_view, Entry>> Entry::one_of(const Keys& keys) const {
  std::optional<std::pair<std::string_view, Entry>> chosen;
  for (const std::string_view key : keys) {
    const auto found = find(key);
    if (found && chosen) {
      found->fail(fmt::format("both {} and {} are given; keep one", chosen->first, key));
    }
    if (found) chosen.emplace(key, *found);
  }
  return chosen;
}

std::vector<Entry> Entry::items(std::size_t limit) const {
  if (is_table()) return {*this};
  if (!is_list()) expected("a list");
  const toml::array& list = *node_->as_array();
  if (list.size() > limit) {
    fail(fmt::format("it has {} elements; the limit is {}", list.size(), limit));
  }
  std::vector<Entry> entries;
  for (const toml::node& item : list) entries.emplace_back(item, key_);
  return entries;
}

double Entry::number() const {
  if (const auto* whole = node_->as_integer()) return static_cast<double>(whole->get());
  const auto* real = node_->as_floating_point();
  if (real == nullptr || !std::isfinite(real->get())) expected("a finite number");
  return real->get();
}

Point Entry::bounds() const {
  if (!is_list() || node_->as_array()->size() != 2) expected("a list of two numbers");
  const auto bound = [](const Entry& end) {
    const double value = end.node_->value_or(0.0);
    return std::isinf(value) ? value : end.number();
  };
  const std::vector<Entry> both = items(2);
  return {bound(both[0]), bound(both[1])};
}

double Entry::positive() const {
  if (!node_->is_number() || !(node_->value_or(1.0) > 0) || !(number() > 0)) {
    expected("a positive number");
  }
  return number();
}

std::size_t Entry::count(std::size_t least, std::size_t most) const {
  const double value = node_->is_number() ? number() : -1;
  if (value != std::round(value) || value < static_cast<double>(least) ||
      value > static_cast<double>(most)) {
    expected(fmt::format("a whole number from {} to {}", least, most));
  }
  return static_cast<std::size_t>(value);
}

bool Entry::flag() const {
  if (!node_->is_boolean()) expected("true or false");
  return node_->as_boolean()->get();
}

std::string Entry::text() const {
  if (!is_text()) expected("text in quotes");
  return node_->as_string()->get();
}

std::string Entry::choice(const Keys& choices) const {
  if (!is_text() || std::find(choices.begin(), choices.end(), text()) == choices.end()) {
    expected(fmt::format("\"{}\"", fmt::join(choices, "\" or \"")));
  }
  return text();
}

Point Entry::pair() const {
  if (!is_list() || node_->as_array()->size() != 2) expected("a list of two numbers");
  const std::vector<Entry> both = items(2);
  return {both[0].number(), both[1].number()};
}

}  // namespace lipscat::tools
