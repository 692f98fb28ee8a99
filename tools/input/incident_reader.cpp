#include "input/incident_reader.hpp"

#include <lipscat/options.hpp>

#include "input/limits.hpp"
#include "input/places.hpp"
#include "input/table.hpp"
#include "medium/plane.hpp"

namespace lipscat::tools {
namespace {

using Element = decltype(PhasedArray::Element::field);

Beam parse_beam(const Entry& entry) {
  entry.allow({"waist", "focus", "angle"});
  return {
      entry.at("waist").positive(), entry.find("focus") ? entry.at("focus").pair() : Point{},
      PlaneWave::from_degrees(entry.find("angle") ? entry.at("angle").number() : 0).angle_radians};
}

Dipole parse_dipole(const Entry& entry) {
  entry.allow({"position", "angle"});
  return {entry.at("position").pair(),
          PlaneWave::from_degrees(entry.at("angle").number()).angle_radians};
}

GuidedMode parse_mode(const Entry& entry) {
  entry.allow({"from", "number"});
  const std::string from = entry.at("from").choice({"left", "right", "bottom", "top"});
  const auto number = entry.find("number");
  return {*std::find_if(detail::all_sides.begin(), detail::all_sides.end(),
                        [&](Side side) { return name(side) == from; }),
          number ? static_cast<int>(number->count(0, limits::incident_fields)) : 0};
}

std::vector<Element> parse_elements(std::string_view key, const Entry& value, DataFiles& files) {
  std::vector<Element> elements;
  if (key == "source") {
    elements.emplace_back(PointSource{value.pair()});
  } else if (key == "sources") {
    for (const Point p : parse_points(value, limits::incident_fields, files)) {
      elements.emplace_back(PointSource{p});
    }
  } else if (key == "beam" || key == "beams") {
    for (const Entry& beam : value.items(limits::incident_fields)) {
      elements.emplace_back(parse_beam(beam));
    }
  } else {
    for (const double a : parse_numbers(value, limits::incident_fields, 360)) {
      elements.emplace_back(PlaneWave::from_degrees(a));
    }
  }
  return elements;
}

std::vector<std::size_t> real_and_imaginary(const std::vector<std::string>& headings) {
  std::vector<std::string> parts;
  for (const std::string& heading : headings) {
    const std::vector<std::string> words = words_in(heading);
    parts.emplace_back(has_any(words, {"re", "real"}) ? "real" : "");
    if (has_any(words, {"im", "imag", "imaginary"})) parts.back() = "imaginary";
  }
  return columns_named({"real", "imaginary"})(parts);
}

/// A list of numbers or of [real, imaginary], or a file with a row for each weight.
std::vector<Complex> parse_weights(const Entry& entry, DataFiles& files) {
  std::vector<Complex> weights;
  if (!entry.is_table()) {
    for (const Entry& item : entry.items(limits::incident_fields)) {
      weights.push_back(item.is_list() ? Complex(item.pair().x, item.pair().y) : item.number());
    }
    return weights;
  }
  entry.allow({"file"});
  return files.read(entry.at("file"), [&](std::string_view bytes) {
    if (is_npy(bytes) && npy_shape_and_kind(bytes).first.size() == 1) return npy_values(bytes);
    const Table table =
        is_npy(bytes) ? Table{parse_npy(bytes)} : parse_table(bytes, real_and_imaginary);
    if (has_any(table.names, {"phase", "angle", "arg", "delay"})) {
      refuse("its header names a phase or a delay; it must give real and imaginary parts");
    }
    if (table.columns == 1) return table.values;
    const auto is_real = [](Complex value) { return value.imag() == 0; };
    if (table.columns != 2 || !std::all_of(table.values.begin(), table.values.end(), is_real)) {
      refuse(
          "it has {} columns; it must have one of complex numbers, or their real and imaginary "
          "parts",
          table.columns);
    }
    for (std::size_t row = 0; row < table.rows; ++row) {
      weights.emplace_back(table.values[2 * row].real(), table.values[2 * row + 1].real());
    }
    return weights;
  });
}

}  // namespace

std::vector<Incident> parse_incident(const Entry& list, DataFiles& files) {
  std::vector<Incident> fields;
  for (const Entry& entry : list.items(limits::incident_fields)) {
    entry.allow(
        {"angle", "angles", "source", "sources", "beam", "beams", "dipole", "mode", "weights"});
    const auto chosen =
        entry.one_of({"angle", "angles", "source", "sources", "beam", "beams", "dipole", "mode"});
    if (!chosen) {
      entry.fail("it is empty; give angle, angles, source, sources, beam, beams, dipole or mode");
    }
    if (chosen->first == "dipole") {
      if (const auto given = entry.find("weights")) given->fail("a dipole takes no weights");
      fields.emplace_back(parse_dipole(chosen->second));
      continue;
    }
    if (const Entry& mode = chosen->second; chosen->first == "mode") {
      if (const auto given = entry.find("weights")) given->fail("a mode takes no weights");
      if (!mode.is_text()) {
        fields.emplace_back(parse_mode(mode));
        continue;
      }
      mode.choice({"all"});
      if (list.items(limits::incident_fields).size() > 1) {
        mode.fail("\"all\" must be the only incident field");
      }
      return {};
    }
    const std::vector<Element> elements = parse_elements(chosen->first, chosen->second, files);
    if (const auto given = entry.find("weights")) {
      const std::vector<Complex> weights = parse_weights(*given, files);
      if (weights.size() != elements.size() || weights.empty()) {
        given->fail(fmt::format("it has {} weights; it must have one for each of the {} {}",
                                weights.size(), elements.size(), chosen->first));
      }
      PhasedArray array;
      for (std::size_t k = 0; k < weights.size(); ++k) {
        array.elements.push_back({weights[k], elements[k]});
      }
      fields.emplace_back(std::move(array));
    } else {
      for (const Element& element : elements) {
        std::visit([&](const auto& field) { fields.emplace_back(field); }, element);
      }
    }
    if (fields.size() > limits::incident_fields) {
      chosen->second.fail(fmt::format("it brings the incident fields past the limit of {}",
                                      limits::incident_fields));
    }
  }
  if (fields.empty()) list.fail("it has no fields; give at least one");
  return fields;
}

}  // namespace lipscat::tools
