// The YAML files of refractiveindex.info.
#include <yaml-cpp/yaml.h>

#include <sstream>

#include "input/material_columns.hpp"
#include "input/material_table.hpp"

namespace lipscat::tools {
namespace {

/// A YAML value that lists numbers, with blanks between them or as a sequence.
std::vector<double> yaml_numbers(const YAML::Node& node, std::string_view key) {
  if (!node) refuse("it has a formula without {}", key);
  if (node.IsSequence()) return node.as<std::vector<double>>();
  std::vector<double> numbers;
  std::istringstream words(node.as<std::string>());
  for (std::string word; words >> word;) {
    const std::optional<double> number = parse_real(word);
    if (!number) refuse("its {} has {} where a finite number is expected", key, quote(word));
    numbers.push_back(*number);
  }
  return numbers;
}

/// Each item of DATA has a type, and its rows as text or the coefficients of a formula.
void add_yaml_item(const YAML::Node& item, MaterialData& data) {
  const auto type = item["type"].as<std::string>();
  if (type == "tabulated nk" || type == "tabulated n" || type == "tabulated k") {
    add_material_columns(item["data"].as<std::string>(), Quantity::index,
                         type == "tabulated k" ? 1 : 0, data);
    return;
  }
  const int number = type.empty() ? 0 : type.back() - '0';
  if (number < 1 || number > 9 || type != fmt::format("formula {}", number)) {
    refuse("it has data of the type {}; it must be tabulated n, k or nk, or a formula from 1 to 9",
           quote(type));
  }
  const char* const key = item["range"] ? "range" : "wavelength_range";  // older files have range
  const std::vector<double> range = yaml_numbers(item[key], key);
  if (range.size() != 2) refuse("its {} has {} numbers; it must have 2", key, range.size());
  data.set(0, index_formula(number, yaml_numbers(item["coefficients"], "coefficients"), range[0],
                            range[1]));
}

}  // namespace

MaterialData parse_yaml(const std::string& text) {
  MaterialData data;
  try {
    for (const YAML::Node& item : YAML::Load(text)["DATA"]) add_yaml_item(item, data);
  } catch (const YAML::Exception& error) {
    refuse("it is not YAML with a type and data for each item of DATA: {}", quote(error.msg));
  }
  if (text.find("absolute: false") != std::string::npos) {
    data.warnings.emplace_back(
        "it gives the index relative to air, so the problem's vacuum stands for air");
  }
  return data;
}

}  // namespace lipscat::tools
