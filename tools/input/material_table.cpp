#include "input/material_table.hpp"

#include <algorithm>
#include <numbers>

#include "input/maps.hpp"
#include "input/material_columns.hpp"

namespace lipscat::tools {
namespace {

/// Octave's text names no columns, so that its one matrix is read as a plain table.
std::string as_plain_table(const Samples& matrix) {
  std::string text;
  for (std::size_t k = 0; k < matrix.values.size(); ++k) {
    text += fmt::format("{}{:+}j{}", matrix.values[k].real(), matrix.values[k].imag(),
                        (k + 1) % matrix.columns == 0 ? '\n' : ';');
  }
  return text;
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

}  // namespace

MaterialData parse_material_table(std::string_view bytes, Quantity wanted) {
  const std::string text =
      is_octave(bytes) ? as_plain_table(parse_octave(bytes, "")) : decode_text(bytes);
  MaterialData data;
  if (text.starts_with("DATA:") || text.find("\nDATA:") != std::string::npos) {
    data = parse_yaml(text);
    require_quantity(Quantity::index, wanted);
  } else {
    const std::size_t second = second_block(text);
    add_material_columns(text.substr(0, second), wanted, 0, data);
    if (second < text.size()) add_material_columns(text.substr(second), wanted, 1, data);
  }
  if (!data.parts[0]) refuse("it has no real part");
  data.warnings.erase(std::unique(data.warnings.begin(), data.warnings.end()), data.warnings.end());
  return data;
}

MaterialTable::MaterialTable(const Entry& entry, Quantity quantity, DataFiles& files)
    : place_(entry.place()) {
  entry.allow({"table", "scale", "conjugate"});
  data_ = files.read(entry.at("table"),
                     [&](std::string_view bytes) { return parse_material_table(bytes, quantity); });
  for (const std::string& warning : data_.warnings) files.warn(entry.at("table"), warning);
  if (const auto scale = entry.find("scale")) scale_ = scale->positive();
  if (const auto conjugate = entry.find("conjugate")) conjugate_ = conjugate->flag();
}

Complex MaterialTable::at(double wavenumber) const {
  // The way through the wavenumber may take a wavelength at an end just outside.
  constexpr double rounding = 1e-12;
  const double wavelength = 2 * std::numbers::pi / wavenumber / scale_;
  std::array<double, 2> parts = {0, 0};
  for (const std::size_t k : {0, 1}) {
    const std::optional<Dispersion>& part = data_.parts[k];
    if (!part) continue;
    const double least = part->least;
    const double most = part->most;
    if (wavelength < least * (1 - rounding) || wavelength > most * (1 + rounding)) {
      refuse(
          "{}: the wavelength is {:.6g}, but the table runs from {:.6g} to {:.6g}, which is {:.6g} "
          "to {:.6g} with scale = {:g}; "
          "scale multiplies the table's wavelengths, so 1000 takes micrometres to nanometres",
          place_, wavelength * scale_, least, most, least * scale_, most * scale_, scale_);
    }
    parts[k] = blame(place_, [&] { return part->at(wavelength); });
  }
  return {parts[0], conjugate_ ? -parts[1] : parts[1]};
}

}  // namespace lipscat::tools
