#include "input/parts.hpp"

#include <algorithm>
#include <numbers>

#include "input/formula.hpp"
#include "input/limits.hpp"
#include "input/maps.hpp"
#include "input/syntax.hpp"
#include "medium/poles.hpp"

namespace lipscat::tools {
namespace {

enum class Quantity { contrast, permittivity, index };

Complex to_contrast(Quantity quantity, Complex value) {
  if (quantity == Quantity::contrast) return value;
  return quantity == Quantity::index ? (value - 1.0) * (value + 1.0) : value - 1.0;
}

Region parse_region(std::string_view shape, const Entry& entry) {
  if (shape == "rectangle") {
    entry.allow({"x", "y"});
    const Point x = entry.at("x").pair();
    const Point y = entry.at("y").pair();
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

/// A data frame's column numbers, saved as a header, would pass for a row of the map.
void refuse_numbered_columns(const Samples& samples) {
  for (std::size_t i = 0; i < samples.columns; ++i) {
    if (samples.values[i] != static_cast<double>(i)) return;
  }
  if (samples.columns > 2 && samples.rows > 1 &&
      samples.values[samples.columns + 1] - samples.values[samples.columns] != 1.0) {
    refuse(
        "its first row counts 0, 1, 2, ..., which may be a header or data; remove the header, or "
        "save the map as .npy");
  }
}

void refuse_other_formats(std::string_view bytes) {
  // Zip (.npz, .xlsx), JPEG, HDF5, MATLAB and TIFF.
  for (const std::string_view magic : {"PK\3\4", "\xFF\xD8\xFF", "\x89HDF", "MATLAB ", "II*"}) {
    if (bytes.starts_with(magic)) {
      refuse("its format is not read; a map is a .npy file, a greyscale PNG or a text table");
    }
  }
}

Samples parse_map(const Entry& entry, Quantity quantity, DataFiles& files) {
  entry.allow({"file", "first_row", "interpolation", "range"});
  bool picture = false;
  Samples samples = files.read(entry.at("file"), [&](std::string_view bytes) {
    picture = is_png(bytes);
    if (picture || is_npy(bytes)) return picture ? parse_png(bytes) : parse_npy(bytes);
    refuse_other_formats(bytes);
    Samples table = parse_table(bytes);
    refuse_numbered_columns(table);
    return table;
  });
  const auto range = entry.find("range");
  if (picture && !range) {
    entry.fail("a PNG needs range = [black, white], the values of its darkest and lightest grey");
  }
  if (range && !picture) range->fail("it applies only to a PNG");
  const Point ends = range ? range->pair() : Point{0, 1};
  for (Complex& value : samples.values) {
    value = to_contrast(quantity, ends.x + (ends.y - ends.x) * value);
  }

  const auto first_row = entry.find("first_row");
  if (first_row ? first_row->choice({"bottom", "top"}) == "top" : picture) {
    const auto row = [&](std::size_t j) { return samples.values.data() + j * samples.columns; };
    for (std::size_t j = 0; j < samples.rows / 2; ++j) {
      std::swap_ranges(row(j), row(j + 1), row(samples.rows - 1 - j));
    }
  }
  const auto interpolation = entry.find("interpolation");
  if (interpolation && interpolation->choice({"pixels", "cubic"}) == "cubic") {
    samples.interpolation = Interpolation::cubic;
  }
  return samples;
}

/// `texts` are the formulas of the real part and, if there is one, the imaginary part.
Contrast compile(const std::vector<std::string>& texts, Quantity quantity, double wavenumber,
                 const std::string& place) {
  std::vector<Formula> formulas;
  formulas.reserve(texts.size());
  for (const std::string& text : texts) formulas.emplace_back(text, wavenumber);
  const BatchFunction function = [formulas, quantity, place](std::span<const Point> points,
                                                             std::span<Complex> values) {
    const std::vector<double> real = formulas[0](points);
    const std::vector<double> imaginary =
        formulas.size() > 1 ? formulas[1](points) : std::vector<double>(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      values[i] = to_contrast(quantity, {real[i], imaginary[i]});
      if (!std::isfinite(values[i].real() + values[i].imag())) {
        refuse("{}: it is {} at ({:.6g}, {:.6g}); it must be finite", place, real[i] + imaginary[i],
               points[i].x, points[i].y);
      }
    }
  };
  if (!std::all_of(formulas.begin(), formulas.end(),
                   [](const Formula& f) { return f.is_constant(); })) {
    return function;
  }
  Complex value;
  function(std::array{Point{}}, {&value, 1});
  return value;
}

std::function<Contrast(double)> parse_material(const Entry& entry, Quantity quantity,
                                               DataFiles& files) {
  if (entry.is_table()) {
    return [samples = Contrast(parse_map(entry, quantity, files))](double) { return samples; };
  }
  const std::vector<Entry> components =
      entry.is_list() ? entry.items(limits::parts) : std::vector{entry};
  if (entry.is_list() && components.size() != 2) entry.fail("a list must be [real, imaginary]");
  std::vector<std::string> texts;
  for (const Entry& component : components) {
    texts.push_back(component.is_text() ? component.text() : fmt::format("{}", component.number()));
    if (const std::string& text = texts.back(); text.ends_with(".npy") || text.ends_with(".png") ||
                                                text.ends_with(".csv") || text.ends_with(".txt")) {
      component.fail(fmt::format("a map is written {{ file = {} }}", quote(text)));
    }
    if (has_imaginary_number(texts.back())) component.fail(complex_advice);
    blame(component.place(), [&] { return Formula(texts.back(), 1); });
  }
  return [texts, quantity, place = entry.place()](double wavenumber) {
    return compile(texts, quantity, wavenumber, place);
  };
}

/// A part's function on a coarse grid, except where `later` parts cover it. This also finds a
/// formula that is not finite before any long work starts.
std::vector<Complex> visible_values(const Part& part, const Contrast& function,
                                    std::span<const Part> later) {
  constexpr int lines = 40;
  Medium visible = Medium::from_contrast(part.region, function);
  for (const Part& cover : later) {
    if (detail::overlap(cover.limits, part.limits)) visible.add(cover.region, 0.0);
  }
  const auto contrast = [&](std::span<const Point> points) { return visible.contrast(points); };
  if (const auto pole = detail::find_pole(part.limits, contrast)) {
    refuse(
        "{}: it grows without bound near ({:.6g}, {:.6g}); it must be finite, so cap it with min "
        "or max",
        part.place, pole->x, pole->y);
  }
  return contrast(detail::skewed_grid(part.limits, lines));
}

bool has_gain(const Part& part, const Contrast& contrast, std::span<const Part> later) {
  const auto gains = [](Complex q) { return q.imag() < 0; };
  if (const auto* constant = std::get_if<Complex>(&contrast.form())) return gains(*constant);
  const auto any = [&](const std::vector<Complex>& q) {
    return std::any_of(q.begin(), q.end(), gains);
  };
  const auto* samples = std::get_if<Samples>(&contrast.form());
  return samples != nullptr ? any(samples->values) : any(visible_values(part, contrast, later));
}

}  // namespace

Part parse_part(const Entry& entry, DataFiles& files) {
  entry.allow({"rectangle", "disc", "ellipse", "polygon", "contrast", "permittivity", "index"});
  const auto shape = entry.one_of({"rectangle", "disc", "ellipse", "polygon"});
  const auto material = entry.one_of({"contrast", "permittivity", "index"});
  if (!shape) entry.fail("it has no region; give rectangle, disc, ellipse or polygon");
  if (!material) entry.fail("it has no material; give contrast, permittivity or index");
  const Region region = parse_region(shape->first, shape->second);
  blame(shape->second.place(), [&] { return Medium::from_contrast(region, 0.0); });
  Quantity quantity = material->first == "index" ? Quantity::index : Quantity::permittivity;
  if (material->first == "contrast") quantity = Quantity::contrast;
  return {material->second.place(), region, bounds(region),
          parse_material(material->second, quantity, files)};
}

Medium assemble(const std::vector<Part>& parts, double wavenumber,
                std::vector<std::string>& warnings) {
  Medium medium;
  for (const Part& part : parts) {
    const Contrast contrast = part.contrast(wavenumber);
    blame(part.place, [&] { medium.add(part.region, contrast); });
    if (has_gain(part, contrast, std::span(parts).subspan(medium.parts().size()))) {
      warnings.push_back(part.place +
                         ": Im q < 0 means gain. The time factor here is exp(-iωt); for data that "
                         "assume exp(+iωt), negate the imaginary part");
    }
  }
  return medium;
}

}  // namespace lipscat::tools
