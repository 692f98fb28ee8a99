#include "input/units.hpp"

#include <algorithm>
#include <charconv>
#include <lipscat/frequency.hpp>

#include "input/text.hpp"

namespace lipscat::tools {

Measure measure_named(std::string_view key) {
  const auto& keys = key.ends_with('s') ? measure_list_keys : measure_keys;
  return static_cast<Measure>(std::ranges::find(keys, key) - keys.begin());
}

Units Units::named(std::string_view unit) {
  constexpr auto known = std::to_array<std::pair<std::string_view, double>>(
      {{"km", 1e3}, {"m", 1}, {"cm", 1e-2}, {"mm", 1e-3}, {"um", 1e-6}, {"nm", 1e-9}});
  // The micro sign and the Greek letter look alike.
  if (unit == "\u00B5m" || unit == "\u03BCm") unit = "um";
  for (const auto& [name, metres] : known) {
    if (name == unit) return {std::string(name), metres, Frequency::speed_of_light};
  }
  refuse(R"(unit is {}; it must be "km", "m", "cm", "mm", "um" or "nm")", quote(unit));
}

double Units::wavenumber(double value, Measure measure) const {
  if (measure == Measure::frequency && name.empty()) {
    refuse(R"(a frequency needs the unit of length; give one, such as unit = "mm")");
  }
  if (measure == Measure::frequency && !speed) {
    refuse("a frequency needs the speed of sound; give the background one, such as speed = 1480");
  }
  double found = measure == Measure::wavelength ? reciprocal_wave(value) : value;
  if (measure == Measure::frequency && value > 0) {
    found = Frequency{value, metres}.wavenumber(speed.value_or(0));
  }
  if (!(found > 0 && std::isfinite(found))) refuse("it has {}; it must be positive", value);
  return found;
}

double Units::measured(double given, Measure measure) const {
  if (measure == Measure::frequency) {
    // A round frequency comes back as it was given, so that it can be looked up.
    const double hertz = given / wavenumber(1, measure);
    double round = hertz;
    const std::string digits = fmt::format("{:.14g}", hertz);
    std::from_chars(digits.data(), digits.data() + digits.size(), round);
    return round > 0 && std::isfinite(round) && wavenumber(round, measure) == given ? round : hertz;
  }
  return measure == Measure::wavelength ? reciprocal_wave(given) : given;
}

std::string Units::of_length(std::string_view what) const {
  return name.empty() ? std::string(what)
                      : fmt::format("{} ({})", what, name == "um" ? "µm" : name);
}

std::string Units::label(Measure measure) const {
  if (measure == Measure::frequency) return "frequency (Hz)";
  std::string text = of_length(measure_keys[static_cast<int>(measure)]);
  if (measure == Measure::wavenumber && !name.empty()) text.insert(text.find('(') + 1, "1/");
  return text;
}

}  // namespace lipscat::tools
