#include "input/part_reader.hpp"

#include <algorithm>
#include <lipscat/resonances.hpp>
#include <numbers>

#include "input/formula_features.hpp"
#include "input/limits.hpp"
#include "input/map_reader.hpp"
#include "input/material_table.hpp"
#include "input/places.hpp"
#include "input/syntax.hpp"

namespace lipscat::tools {
namespace {

inline Complex to_contrast(Quantity quantity, Complex value) {
  if (quantity == Quantity::as_given) return value;
  return quantity == Quantity::index ? (value - 1.0) * (value + 1.0) : value - 1.0;
}

Curve parse_curve(const Entry& entry) {
  entry.allow({"x", "y"});
  const auto formula = [](const Entry& key) {
    const std::string text = key.is_text() ? key.text() : fmt::format("{}", key.number());
    return blame(key.place(), [&] { return Formula::in_t(text); });
  };
  const std::array coordinates = {formula(entry.at("x")), formula(entry.at("y"))};
  return blame(entry.place(), [&] {
    return Curve([&](double t) {
      const std::array place = {Point{t, 0}};
      return Point{coordinates[0](place)[0], coordinates[1](place)[0]};
    });
  });
}

Region parse_region(std::string_view shape, const Entry& entry, DataFiles& files) {
  if (shape == "curve") return parse_curve(entry);
  if (shape == "spline") {
    const std::vector<Point> points = parse_points(entry, limits::vertices, files);
    return blame(entry.place(), [&] { return Curve::spline(points); });
  }
  if (shape == "rectangle") {
    entry.allow({"x", "y"});
    const Point x = entry.at("x").bounds();
    const Point y = entry.at("y").bounds();
    return Rectangle{{x.x, y.x}, {x.y, y.y}};
  }
  if (shape == "disc") {
    entry.allow({"center", "radius"});
    return Disc{entry.at("center").pair(), entry.at("radius").positive()};
  }
  if (shape == "ellipse") {
    entry.allow({"center", "radii", "angle"});
    const Point radii = entry.at("radii").pair();
    const auto angle = entry.find("angle");
    return Ellipse{entry.at("center").pair(), radii.x, radii.y,
                   angle ? angle->number() * std::numbers::pi / 180 : 0};
  }
  Polygon polygon;
  for (const Entry& vertex : entry.items(limits::vertices)) {
    polygon.vertices.push_back(vertex.pair());
  }
  return polygon;
}

Region rounded(const Region& region, const Entry& rounding) {
  const double radius = rounding.number();
  const auto* rectangle = std::get_if<Rectangle>(&region);
  const auto* polygon = std::get_if<Polygon>(&region);
  if (rectangle == nullptr && polygon == nullptr) {
    rounding.fail("it applies only to a rectangle or a polygon");
  }
  if (radius == 0) return region;
  return blame(rounding.place(), [&] {
    return rectangle != nullptr ? Curve::rounded(*rectangle, radius)
                                : Curve::rounded(*polygon, radius);
  });
}

/// `texts` are the formulas of the real part and, if there is one, the imaginary part.
Contrast compile(const std::vector<std::string>& texts, Quantity quantity, double wavenumber,
                 const std::string& place) {
  std::vector<Formula> formulas;
  formulas.reserve(texts.size());
  for (const std::string& text : texts) formulas.emplace_back(text, wavenumber);
  const BatchFunction function = [formulas, quantity, place](std::span<const Point> points,
                                                             std::span<Complex> values) {
    std::fill(values.begin(), values.end(), 0);
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      if (formulas[k].write(points, reinterpret_cast<double*>(values.data()) + k, 2)) continue;
      for (std::size_t i = 0; i < points.size(); ++i) {
        const double value = k == 0 ? values[i].real() : values[i].imag();
        if (std::isfinite(value)) continue;
        refuse("{}: it is {} at ({:.6g}, {:.6g}); it must be finite", place, value, points[i].x,
               points[i].y);
      }
    }
    if (quantity == Quantity::as_given) return;
    for (Complex& value : values) value = to_contrast(quantity, value);
  };
  if (!std::all_of(formulas.begin(), formulas.end(),
                   [](const Formula& f) { return f.is_constant(); })) {
    return detail::with_features(function, [formulas](const Rectangle& area) {
      detail::Features all = {0};
      for (const Formula& formula : formulas) all.include(find_features(formula, area));
      return all;
    });
  }
  Complex value;
  function(std::array{Point{}}, {&value, 1});
  return value;
}

/// The wavenumber, for a value that has none at a complex one.
double real_only(Complex wavenumber, const std::string& place, const char* what) {
  if (wavenumber.imag() == 0) return wavenumber.real();
  refuse(
      "{}: {} has no value at a complex wavenumber, which resonances need; give a number, or "
      "permittivity = {{ infinity = ..., poles = [{{ plasma = ..., resonance = ..., damping = ... "
      "}}] }}",
      place, what);
}

Dispersive parse_poles(const Entry& entry, Quantity quantity) {
  entry.allow({"infinity", "poles"});
  if (quantity != Quantity::permittivity) entry.fail("only a permittivity may have poles");
  Poles model = {entry.find("infinity") ? entry.at("infinity").number() : 1, {}};
  for (const Entry& pole : entry.at("poles").items(limits::poles)) {
    pole.allow({"plasma", "resonance", "damping"});
    const auto number = [&](std::string_view key) {
      const std::optional<Entry> given = pole.find(key);
      const double value = given ? given->number() : 0;
      if (given && value < 0) given->fail(fmt::format("it is {}; it must not be negative", value));
      return value;
    };
    model.terms.push_back({pole.at("plasma").positive(), number("resonance"), number("damping")});
  }
  return [model](Complex wavenumber) { return model.permittivity(wavenumber) - 1.0; };
}

constexpr std::array<std::string_view, 8> material_keys = {
    "contrast",     "permittivity", "index",        "speed",
    "permeability", "density",      "conductivity", "attenuation"};

Quantity quantity_named(std::string_view key) {
  if (key == "contrast") return Quantity::as_given;
  return key == "permittivity" ? Quantity::permittivity : Quantity::index;
}

/// The contrast of a part that has a speed.
Dispersive parse_speed(const Entry& entry, const Region& region, const Scales& scales,
                       DataFiles& files) {
  const Entry speed = entry.at("speed");
  if (!scales.speed) {
    speed.fail(
        "it needs a reference; give the background a speed too, as in background = { speed = 1480 "
        "}");
  }
  const Dispersive own = parse_material(speed, Quantity::as_given, files);
  const auto loss = entry.find("attenuation");
  return from_speed(region, own,
                    loss ? parse_material(*loss, Quantity::as_given, files) : Dispersive(),
                    scales.speed.value_or(0));
}

Part parse_materials(const Entry& entry, const Region& region, std::string_view keys,
                     const Scales& scales, DataFiles& files) {
  const auto material = entry.one_of({"contrast", "permittivity", "index", "speed"});
  const auto second = entry.one_of({"permeability", "density"});
  const auto conductivity = entry.find("conductivity");
  if (const auto loss = entry.find("attenuation"); loss && !entry.find("speed")) {
    loss->fail("it needs a speed beside it; an index takes its loss as [real, imaginary]");
  }
  if (!material && !conductivity) entry.fail(fmt::format("it has no material; give {}", keys));
  Part part = {(material ? material->second : entry.at("conductivity")).place(),
               region,
               [](Complex) { return 0.0; },
               Quantity::permittivity,
               {},
               {}};
  if (material) {
    part.quantity = quantity_named(material->first);
    part.contrast = material->first == "speed"
                        ? parse_speed(entry, region, scales, files)
                        : parse_material(material->second, part.quantity, files);
  }
  if (second) {
    (second->first == "density" ? part.density : part.permeability) =
        parse_material(second->second, Quantity::as_given, files);
  }
  part.is_sound = part.density || entry.find("speed");
  if (!conductivity) return part;
  if (part.quantity != Quantity::permittivity) {
    conductivity->fail("it goes only with a permittivity");
  }
  if (scales.metres == 0) {
    conductivity->fail(R"(it needs the unit of length; give one, such as unit = "mm")");
  }
  part.contrast =
      with_conductivity(region, part.contrast,
                        parse_material(*conductivity, Quantity::as_given, files), scales.metres);
  return part;
}

}  // namespace

Dispersive parse_material(const Entry& entry, Quantity quantity, DataFiles& files) {
  if (entry.find("table")) {
    return [table = MaterialTable(entry, quantity, files), quantity,
            place = entry.place()](Complex wavenumber) {
      return to_contrast(quantity, table.at(real_only(wavenumber, place, "a table")));
    };
  }
  if (entry.find("poles") || entry.find("infinity")) return parse_poles(entry, quantity);
  if (entry.is_table()) {
    Samples samples = parse_map(entry, files);
    for (Complex& value : samples.values) value = to_contrast(quantity, value);
    return [map = Contrast(std::move(samples))](Complex) { return map; };
  }
  const std::vector<Entry> components =
      entry.is_list() ? entry.items(limits::parts) : std::vector{entry};
  if (entry.is_list() && components.size() != 2) entry.fail("a list must be [real, imaginary]");
  std::vector<std::string> texts;
  for (const Entry& component : components) {
    texts.push_back(component.is_text() ? component.text() : fmt::format("{}", component.number()));
    if (names_a_map(texts.back())) {
      component.fail(fmt::format("a map is written {{ file = {} }}", quote(texts.back())));
    }
    if (has_imaginary_number(texts.back())) component.fail(complex_advice);
    blame(component.place(), [&] { return Formula(texts.back(), 1); });
  }
  const bool disperses = std::ranges::any_of(texts, [](const std::string& text) {
    return text.find("wavenumber") != std::string::npos ||
           text.find("wavelength") != std::string::npos;
  });
  return [texts, quantity, disperses, place = entry.place()](Complex wavenumber) {
    return compile(
        texts, quantity,
        disperses ? real_only(wavenumber, place, "a formula in the wavenumber or the wavelength")
                  : 1,
        place);
  };
}

std::optional<double> reference_speed(const Entry& background) {
  const std::optional<Entry> speed = background.find("speed");
  return speed ? std::optional(speed->positive()) : std::nullopt;
}

Part parse_part(const Entry& entry, const Scales& scales, DataFiles& files) {
  Entry::Keys keys = {"rectangle", "disc",     "ellipse", "polygon",  "curve",
                      "spline",    "rounding", "wall",    "impedance"};
  keys.insert(keys.end(), material_keys.begin(), material_keys.end());
  entry.allow(keys);
  const auto shape = entry.one_of({"rectangle", "disc", "ellipse", "polygon", "curve", "spline"});
  if (!shape) {
    entry.fail("it has no region; give rectangle, disc, ellipse, polygon, curve or spline");
  }
  Region region = parse_region(shape->first, shape->second, files);
  blame(shape->second.place(), [&] { return Medium::from_contrast(region, 0.0); });
  if (const auto rounding = entry.find("rounding")) region = rounded(region, *rounding);
  const auto wall = entry.one_of({"wall", "impedance"});
  if (!wall) {
    return parse_materials(entry, region, "contrast, permittivity, index, speed, wall or impedance",
                           scales, files);
  }
  for (const std::string_view key : material_keys) {
    if (const auto given = entry.find(key)) {
      given->fail("a wall has no material; for a coat, give a larger part before the wall");
    }
  }
  Part part = {wall->second.place(), region, {}, Quantity::as_given, {}, {}, WallKind::impedance};
  if (wall->first == "impedance") {
    part.impedance = parse_material(wall->second, Quantity::as_given, files);
  } else {
    const std::string kind(wall->second.choice({"soft", "hard", "conductor"}));
    part.wall =
        kind == "soft" ? WallKind::soft : (kind == "hard" ? WallKind::hard : WallKind::conductor);
  }
  return part;
}

Part parse_background(const Entry& entry, const Scales& scales, DataFiles& files) {
  entry.allow({material_keys.begin() + 1, material_keys.end()});  // a contrast is relative to it
  return parse_materials(entry, Rectangle{{0, 0}, {1, 1}}, "permittivity, index or speed", scales,
                         files);
}

}  // namespace lipscat::tools
