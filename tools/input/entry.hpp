// A value in a problem file, which knows where it stands and how to complain.
#pragma once

#include <toml++/toml.h>

#include <lipscat/geometry.hpp>

#include "input/text.hpp"

namespace lipscat::tools {

class Entry {
 public:
  using Keys = std::vector<std::string_view>;

  Entry(const toml::node& node, std::string key) : node_(&node), key_(std::move(key)) {}

  /// As "file:line: key".
  std::string place() const;
  [[noreturn]] void fail(std::string_view reason) const;

  bool is_table() const { return node_->is_table(); }
  bool is_list() const { return node_->is_array(); }
  bool is_text() const { return node_->is_string(); }

  /// Requires a table with no keys but these.
  void allow(const Keys& keys) const;
  std::optional<Entry> find(std::string_view key) const;
  Entry at(std::string_view key) const;

  /// Which of the keys the table has, and its value; fails if it has two.
  std::optional<std::pair<std::string_view, Entry>> one_of(const Keys& keys) const;

  /// The elements of a list, or this entry if it is a table.
  std::vector<Entry> items(std::size_t limit) const;

  double number() const;
  double positive() const;
  std::size_t count(std::size_t least, std::size_t most) const;
  bool flag() const;
  std::string text() const;
  std::string choice(const Keys& choices) const;

  /// A list of two numbers.
  Point pair() const;

  /// The same, where either may be inf or -inf.
  Point bounds() const;

  /// The value as it might be written in the file; text without its quotes.
  std::string written() const;

  /// The whole value in a form that does not depend on layout, comments or the order of keys.
  /// Sweep folders store its checksum, so the form must never change.
  std::string canonical() const;

 private:
  [[noreturn]] void expected(std::string_view what) const;

  const toml::node* node_;
  std::string key_;
};

/// The keys that stand before the first table.
Entry::Keys top_level_settings();

}  // namespace lipscat::tools
