// What the readers of maps share.
#include <fmt/ranges.h>

#include <algorithm>

#include "input/limits.hpp"
#include "input/maps.hpp"
#include "input/text.hpp"

namespace lipscat::tools {
namespace {

std::string listing(const std::vector<Variable>& all, const std::vector<std::size_t>& chosen) {
  constexpr std::size_t most_listed = 20;
  std::vector<std::string> items;
  for (const std::size_t i : chosen) {
    if (items.size() == most_listed) {
      items.push_back(fmt::format("and {} more", chosen.size() - most_listed));
      break;
    }
    const Variable& v = all[i];
    items.push_back(v.shape.empty()
                        ? quote(v.name) + " (a number)"
                        : fmt::format("{} ({})", quote(v.name), fmt::join(v.shape, " x ")));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

}  // namespace

void check_map_shape(std::size_t rows, std::size_t columns) {
  if (rows == 0 || columns == 0 || rows > limits::map_cells / columns) {
    refuse("it has {} x {} values; it must have from 1 to {}", rows, columns, limits::map_cells);
  }
}

Samples transposed(const Samples& samples) {
  Samples result = {samples.columns, samples.rows, std::vector<Complex>(samples.values.size())};
  for (std::size_t i = 0; i < samples.values.size(); ++i) {
    result.values[i % samples.columns * samples.rows + i / samples.columns] = samples.values[i];
  }
  return result;
}

void reverse_rows(Samples& samples) {
  const auto row = [&](std::size_t j) { return samples.values.data() + j * samples.columns; };
  for (std::size_t j = 0; j < samples.rows / 2; ++j) {
    std::swap_ranges(row(j), row(j + 1), row(samples.rows - 1 - j));
  }
}

std::size_t choose_variable(const std::vector<Variable>& all, std::string_view name) {
  if (all.empty()) refuse("it holds no array of numbers");
  if (name.starts_with('/')) name.remove_prefix(1);
  std::vector<std::size_t> every;
  std::vector<std::size_t> matches;
  for (std::size_t i = 0; i < all.size(); ++i) {
    every.push_back(i);
    // MATLAB stores numbers and the axes' coordinates as matrices of one row or column.
    const std::vector<std::size_t>& shape = all[i].shape;
    const bool is_matrix = shape.size() == 2 && shape[0] > 1 && shape[1] > 1;
    if (name.empty() ? is_matrix || all.size() == 1 : all[i].name == name) matches.push_back(i);
  }
  if (matches.empty()) {
    refuse("it has no {}; it holds {}",
           name.empty() ? "matrix" : "array of numbers named " + quote(name), listing(all, every));
  }
  if (name.empty() && matches.size() > 1) {
    refuse("it holds several maps: {}; pick one, as in variable = {}", listing(all, matches),
           quote(all[matches[0]].name));
  }
  const Variable& chosen = all[matches[0]];
  blame("variable " + quote(chosen.name), [&] {
    if (chosen.shape.size() != 2) {
      refuse("it has {} dimensions; it must have 2", chosen.shape.size());
    }
    check_map_shape(chosen.shape[0], chosen.shape[1]);
  });
  return matches[0];
}

}  // namespace lipscat::tools
