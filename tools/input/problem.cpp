#include "input/problem.hpp"

#include <set>

#include "api/option_list.hpp"
#include "input/advice.hpp"
#include "input/incident_reader.hpp"
#include "input/limits.hpp"
#include "input/part_reader.hpp"
#include "input/places.hpp"
#include "input/syntax.hpp"
#include "medium/endless.hpp"

namespace lipscat::tools {
namespace {

Outputs parse_outputs(const Entry& entry, const std::vector<Incident>& incident, DataFiles& files) {
  entry.allow(
      {"points", "line", "ring", "grid", "gradient", "far_field", "flux", "allow_on_source"});
  std::set<std::pair<double, double>> sources;
  for (const Incident& field : incident) {
    for (const Point position : source_positions(field)) sources.emplace(position.x, position.y);
  }
  Outputs outputs;
  if (const auto gradient = entry.find("gradient")) outputs.gradient = gradient->flag();
  if (const auto allowed = entry.find("allow_on_source"); allowed && allowed->flag()) {
    if (outputs.gradient) allowed->fail("it cannot be true together with gradient");
    sources.clear();
  }
  for (const std::string_view key : {"points", "line", "ring"}) {
    const auto found = entry.find(key);
    if (!found) continue;
    const auto shaped = key == "line" ? parse_line : parse_ring;
    for (const Point p : key == "points" ? parse_points(*found, limits::points, files)
                                         : shaped(*found, limits::points)) {
      if (sources.contains({p.x, p.y})) {
        found->fail(fmt::format(
            "({}, {}) is on a point source, where the field is infinite; move one of them, or set "
            "allow_on_source = true to get the scattered field alone there",
            p.x, p.y));
      }
      outputs.points.push_back(p);
    }
  }
  if (const auto grid = entry.find("grid")) outputs.grid = parse_grid(*grid);
  if (const auto angles = entry.find("far_field")) {
    outputs.angles_degrees = parse_numbers(*angles, limits::points, 360);
  }
  if (const auto lines = entry.find("flux")) {
    for (const Entry& line : lines->items(limits::parts)) {
      line.allow({"from", "to"});
      const Segment segment = {line.at("from").pair(), line.at("to").pair()};
      if (segment.from.x == segment.to.x && segment.from.y == segment.to.y) {
        line.fail("it has no length; from and to must differ");
      }
      outputs.flux_lines.push_back(segment);
    }
  }
  const std::size_t places = outputs.points.size() + outputs.angles_degrees.size() +
                             (outputs.grid ? outputs.grid->x.size() * outputs.grid->y.size() : 0);
  if (places * incident.size() > limits::values) {
    entry.fail(fmt::format("{} places for {} incident fields make {} values; the limit is {}",
                           places, incident.size(), places * incident.size(), limits::values));
  }
  return outputs;
}

double to_wavenumber(const Entry& entry, double value, bool is_wavelength) {
  const double wavenumber = is_wavelength ? reciprocal_wave(value) : value;
  if (!(wavenumber > 0 && std::isfinite(wavenumber))) {
    entry.fail(fmt::format("it has {}; it must be positive", value));
  }
  return wavenumber;
}

Band parse_band(const Entry& entry) {
  entry.allow({"wavenumbers", "wavelengths", "least_quality", "bloch"});
  const auto given = entry.one_of({"wavenumbers", "wavelengths"});
  if (!given) entry.fail("it has no band; give wavenumbers or wavelengths, as [from, to]");
  const Entry& range = given->second;
  if (range.is_table()) range.allow({"from", "to"});
  const Point ends =
      range.is_table() ? Point{range.at("from").number(), range.at("to").number()} : range.pair();
  for (const double end : {ends.x, ends.y}) {
    to_wavenumber(range, end, given->first == "wavelengths");
  }
  if (ends.x == ends.y) range.fail(fmt::format("both ends are {}; they must differ", ends.x));
  Band band = band_between({}, ends.x, ends.y, given->first == "wavelengths");
  if (const auto quality = entry.find("least_quality")) {
    band.least_quality = quality->number();
    if (band.least_quality < 1 || band.least_quality > 1e12) {
      quality->fail(fmt::format("it is {}; it must be from 1 to 1e12", band.least_quality));
    }
  }
  if (const auto bloch = entry.find("bloch")) band.bloch = bloch->number();
  return band;
}

}  // namespace

Band band_between(Band band, double first, double second, bool are_wavelengths) {
  const auto wavenumber = [&](double end) { return are_wavelengths ? reciprocal_wave(end) : end; };
  band.from = std::min(wavenumber(first), wavenumber(second));
  band.to = std::max(wavenumber(first), wavenumber(second));
  return band;
}

std::vector<Point> source_positions(const Incident& incident) {
  if (const auto* source = std::get_if<PointSource>(&incident)) return {source->position};
  std::vector<Point> positions;
  if (const auto* array = std::get_if<PhasedArray>(&incident)) {
    for (const PhasedArray::Element& element : array->elements) {
      if (const auto* source = std::get_if<PointSource>(&element.field)) {
        positions.push_back(source->position);
      }
    }
  }
  return positions;
}

Polarization parse_polarization(std::string_view text) {
  if (text == "Ez" || text == "Hz") return text == "Ez" ? Polarization::ez : Polarization::hz;
  const bool ambiguous = text == "TE" || text == "TM" || text == "te" || text == "tm";
  refuse(
      "polarization is {}; it must be \"Ez\" or \"Hz\", for the field that points along the rods{}",
      quote(text),
      ambiguous ? ". Photonic crystals and microwaves call Ez TM and Hz TE, while gratings and "
                  "layers call Ez TE and Hz TM"
                : "");
}

Medium Problem::medium(Complex at_wavenumber) const {
  Medium whole = assemble(parts, background, polarization, at_wavenumber);
  if (period) whole.set_period(*period);
  return whole;
}

Medium Problem::medium(double at_wavenumber, std::vector<std::string>& found) const {
  Medium whole = medium(at_wavenumber);
  if (has_exterior()) {
    std::vector<double> angles = outputs.angles_degrees;
    for (double& angle : angles) angle = PlaneWave::from_degrees(angle).angle_radians;
    for (const std::string& obstacle : naming_parts([&] {
           return detail::far_field_obstacles(whole, at_wavenumber, angles, options.expected);
         })) {
      if (!obstacle.empty()) refuse("output.far_field: {}", obstacle);
    }
  } else if (whole.background_index().imag() != 0 && !outputs.angles_degrees.empty() &&
             background) {
    refuse(
        "{}: the background absorbs, so there is no far field; remove output.far_field, or ask for "
        "a ring of points",
        background->place);
  }
  found.insert(found.end(), warnings.begin(), warnings.end());
  add_advice(*this, whole, at_wavenumber, found);
  return whole;
}

bool Problem::has_exterior() const {
  return period || std::any_of(parts.begin(), parts.end(),
                               [](const Part& part) { return detail::is_endless(part.region); });
}

void Problem::expect_modes(const Medium& whole, double at_wavenumber) {
  if (!feeds_all_modes) return;
  options.expected.clear();
  for (const Mode& mode : modes(whole, at_wavenumber)) {
    options.expected.emplace_back(GuidedMode{mode.side, mode.number});
  }
  if (options.expected.empty()) {
    refuse("mode is \"all\", but the medium guides none at the wavenumber {:g}", at_wavenumber);
  }
  options.field_count = static_cast<int>(options.expected.size());
}

Problem parse_problem(std::string_view bytes, const fs::path& path) {
  const toml::table table = parse_toml(bytes, path);
  const Entry root(table, "");
  Entry::Keys keys = top_level_settings();
  keys.insert(keys.end(), {"medium", "incident", "output", "sweep", "resonances"});
  root.allow(keys);

  Problem problem;
  DataFiles files(path.parent_path());
  if (const auto given = root.one_of({"wavenumber", "wavelength"})) {
    problem.wavenumber =
        to_wavenumber(given->second, given->second.positive(), given->first == "wavelength");
  }
  if (const auto sweep = root.find("sweep")) {
    sweep->allow({"wavenumbers", "wavelengths", "interpolate"});
    if (const auto flag = sweep->find("interpolate")) problem.interpolates = flag->flag();
    const auto given = sweep->one_of({"wavenumbers", "wavelengths"});
    if (!given) sweep->fail("it is empty; give wavenumbers or wavelengths");
    problem.sweep_by_wavelength = given->first == "wavelengths";
    for (const double value : parse_numbers(given->second, limits::sweep_steps)) {
      problem.sweep.push_back(to_wavenumber(given->second, value, problem.sweep_by_wavelength));
    }
  }
  if (const auto entry = root.find("resonances")) problem.band = parse_band(*entry);
  for (const auto& option : detail::option_list) {
    if (const auto entry = root.find(option.name)) {
      blame(entry->place(), [&] { problem.options.set(option.name, entry->written()); });
    }
  }

  if (const auto entry = root.find("polarization")) {
    problem.polarization =
        blame(entry->place(), [&] { return parse_polarization(entry->written()); });
  }

  if (const auto entry = root.find("period")) problem.period = entry->positive();

  for (const Entry& entry : root.at("medium").items(limits::parts)) {
    problem.parts.push_back(parse_part(entry, files));
  }
  if (const auto entry = root.find("background")) {
    problem.background = parse_background(*entry, files);
  }
  if (problem.parts.empty()) root.at("medium").fail("it has no parts; give at least one");
  const auto incident = root.find("incident");
  problem.options.expected =
      incident ? parse_incident(*incident, files) : std::vector<Incident>{PlaneWave{}};
  problem.feeds_all_modes = problem.options.expected.empty();
  if (const auto output = root.find("output")) {
    problem.outputs = parse_outputs(*output, problem.options.expected, files);
  }

  for (const std::string_view key : {"medium", "incident", "output", "background", "period"}) {
    if (const auto entry = root.find(key)) files.note(entry->canonical());
  }
  problem.checksum = files.checksum();
  problem.warnings = files.warnings();
  problem.inputs = files.paths();
  problem.inputs.push_back(path);
  return problem;
}

Problem read_problem(const fs::path& path) {
  return parse_problem(
      blame(path.string(), [&] { return read_bytes(path, limits::problem_file_bytes); }), path);
}

}  // namespace lipscat::tools
