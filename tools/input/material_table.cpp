#include "input/material_table.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <numbers>

#include "input/maps.hpp"

namespace lipscat::tools {
namespace {

/// Adds a table's columns after the first to the curves from `part` on.
void add_columns(const Table& table, std::size_t part, std::array<Curve, 2>& curves) {
  if (table.columns < 2 || part + table.columns > 3) {
    refuse(
        "it has {} columns; it must have the wavelength, the real part and, if there is one, the "
        "imaginary part",
        table.columns);
  }
  for (std::size_t column = 1; column < table.columns; ++column) {
    Curve& curve = curves[part + column - 1];
    if (!curve.empty()) {
      refuse("it gives the {} part twice", part + column == 1 ? "real" : "imaginary");
    }
    for (std::size_t row = 0; row < table.rows; ++row) {
      const Complex wavelength = table.values[row * table.columns];
      const Complex value = table.values[row * table.columns + column];
      if (wavelength.imag() != 0 || value.imag() != 0 || wavelength.real() <= 0) {
        refuse("row {} of its numbers must have a positive wavelength and real values", row + 1);
      }
      curve.emplace_back(wavelength.real(), value.real());
    }
    if (curve.front().first > curve.back().first) std::reverse(curve.begin(), curve.end());
    const auto falls = std::adjacent_find(curve.begin(), curve.end(),
                                          [](auto a, auto b) { return a.first > b.first; });
    if (falls != curve.end()) {
      refuse("its wavelengths must run one way, but {} and {} do not", falls[0].first,
             falls[1].first);
    }
  }
}

/// Each item of DATA has a type, and its rows as text.
std::array<Curve, 2> parse_yaml(const std::string& text) {
  std::array<Curve, 2> curves;
  try {
    for (const YAML::Node& item : YAML::Load(text)["DATA"]) {
      const auto type = item["type"].as<std::string>();
      if (type != "tabulated nk" && type != "tabulated n" && type != "tabulated k") {
        refuse(
            "it has data of the type {}; only tabulated n, k and nk are read, so give a formula in "
            "wavelength instead",
            quote(type));
      }
      add_columns(parse_table(item["data"].as<std::string>()), type == "tabulated k" ? 1 : 0,
                  curves);
    }
  } catch (const YAML::Exception& error) {
    refuse("it is not YAML with a type and data for each item of DATA: {}", quote(error.msg));
  }
  return curves;
}

/// Where a second block starts, under a heading such as "wl,k".
std::size_t second_block(std::string_view text) {
  bool numbers = false;
  for (std::size_t start = 0; start < text.size();
       start = std::min(text.find('\n', start), text.size() - 1) + 1) {
    std::string_view line = text.substr(start, text.find('\n', start) - start);
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t\"")));
    line = line.substr(0, line.find_last_not_of(" \t\",;") + 1);
    const bool is_number = line.find_first_of("0123456789.+") == 0;
    if (numbers && !is_number && line.ends_with('k') && !line.starts_with('#')) return start;
    numbers = numbers || is_number;
  }
  return text.size();
}

/// What the heading of a table's real part names, if that is plain.
std::optional<Quantity> quantity_named(std::string_view heading) {
  if (heading == "n" || heading == "index") return Quantity::index;
  for (const std::string_view start : {"eps", "ε", "permittivity"}) {
    if (heading.starts_with(start)) return Quantity::permittivity;
  }
  return {};
}

void require_quantity(std::optional<Quantity> held, Quantity wanted) {
  if (!held || held == wanted) return;
  refuse("it holds {}; give it under the key {}",
         held == Quantity::index ? "the index as n and k" : "a permittivity",
         held == Quantity::index ? "index" : "permittivity");
}

}  // namespace

std::array<Curve, 2> parse_material_table(std::string_view bytes, Quantity wanted) {
  const std::string text = decode_text(bytes);
  std::array<Curve, 2> curves;
  if (text.starts_with("DATA:") || text.find("\nDATA:") != std::string::npos) {
    curves = parse_yaml(text);
    require_quantity(Quantity::index, wanted);
  } else {
    const std::size_t second = second_block(text);
    const Table first = parse_table(text.substr(0, second));
    for (const std::string_view other :
         {"energy", "ev", "frequency", "freq", "f", "omega", "wavenumber"}) {
      if (!first.names.empty() && first.names[0] == other) {
        refuse("its first column is {}; it must be the vacuum wavelength", quote(other));
      }
    }
    if (first.names.size() > 1 && first.names[1] == "k") {
      refuse("its second column is k; the real part must come first");
    }
    if (first.names.size() > 1) require_quantity(quantity_named(first.names[1]), wanted);
    add_columns(first, 0, curves);
    if (second < text.size()) add_columns(parse_table(text.substr(second)), 1, curves);
  }
  if (curves[0].empty()) refuse("it has no real part");
  return curves;
}

MaterialTable::MaterialTable(const Entry& entry, Quantity quantity, DataFiles& files)
    : place_(entry.place()) {
  entry.allow({"table", "scale", "conjugate"});
  curves_ = files.read(entry.at("table"), [&](std::string_view bytes) {
    return parse_material_table(bytes, quantity);
  });
  if (const auto scale = entry.find("scale")) scale_ = scale->positive();
  if (const auto conjugate = entry.find("conjugate")) conjugate_ = conjugate->flag();
}

Complex MaterialTable::at(double wavenumber) const {
  // The way through the wavenumber may take a wavelength at an end just outside.
  constexpr double rounding = 1e-12;
  const double wavelength = 2 * std::numbers::pi / wavenumber / scale_;
  std::array<double, 2> parts = {0, 0};
  for (std::size_t k = 0; k < 2 && !curves_[k].empty(); ++k) {
    const Curve& curve = curves_[k];
    const double least = curve.front().first;
    const double most = curve.back().first;
    if (wavelength < least * (1 - rounding) || wavelength > most * (1 + rounding)) {
      refuse(
          "{}: the wavelength is {:.6g}, but the table runs from {:.6g} to {:.6g}, which is {:.6g} "
          "to {:.6g} with scale = {:g}; "
          "scale multiplies the table's wavelengths, so 1000 takes micrometres to nanometres",
          place_, wavelength * scale_, least, most, least * scale_, most * scale_, scale_);
    }
    const auto above = std::partition_point(curve.begin(), curve.end() - 1,
                                            [&](auto point) { return point.first < wavelength; });
    const auto below = above == curve.begin() ? above : above - 1;
    const double width = above->first - below->first;
    parts[k] = width > 0
                   ? std::lerp(below->second, above->second, (wavelength - below->first) / width)
                   : above->second;
  }
  return {parts[0], conjugate_ ? -parts[1] : parts[1]};
}

}  // namespace lipscat::tools
