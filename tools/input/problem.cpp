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
#include "medium/plane.hpp"

namespace lipscat::tools {
namespace {

Outputs parse_outputs(const Entry& entry, const std::vector<Incident>& incident, DataFiles& files) {
  entry.allow({"points", "line", "ring", "grid", "gradient", "vector", "far_field", "backscatter",
               "flux", "allow_on_source"});
  std::set<std::pair<double, double>> sources;
  for (const Incident& field : incident) {
    for (const Point position : source_positions(field)) sources.emplace(position.x, position.y);
  }
  Outputs outputs;
  if (const auto gradient = entry.find("gradient")) outputs.gradient = gradient->flag();
  if (const auto vector = entry.find("vector")) outputs.vector = vector->flag();
  if (const auto echo = entry.find("backscatter")) outputs.backscatter = echo->flag();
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

const Entry::Keys measure_lists(measure_list_keys.begin(), measure_list_keys.end());

/// `given` is a key and its entry, of which `value` is one.
double to_wavenumber(const std::pair<std::string_view, Entry>& given, double value,
                     const Units& units) {
  return blame(given.second.place(),
               [&] { return units.wavenumber(value, measure_named(given.first)); });
}

Band parse_band(const Entry& entry, const Units& units) {
  entry.allow({"wavenumbers", "wavelengths", "frequencies", "least_quality", "bloch"});
  const auto given = entry.one_of(measure_lists);
  if (!given) {
    entry.fail("it has no band; give wavenumbers, wavelengths or frequencies, as [from, to]");
  }
  const Entry& range = given->second;
  if (range.is_table()) range.allow({"from", "to"});
  const Point ends =
      range.is_table() ? Point{range.at("from").number(), range.at("to").number()} : range.pair();
  Band band =
      band_between({}, to_wavenumber(*given, ends.x, units), to_wavenumber(*given, ends.y, units));
  if (ends.x == ends.y) range.fail(fmt::format("both ends are {}; they must differ", ends.x));
  if (const auto quality = entry.find("least_quality")) {
    band.least_quality = quality->number();
    if (band.least_quality < 1 || band.least_quality > 1e12) {
      quality->fail(fmt::format("it is {}; it must be from 1 to 1e12", band.least_quality));
    }
  }
  if (const auto bloch = entry.find("bloch")) band.bloch = bloch->number();
  return band;
}

/// The wavenumber, the sweep and the band. The units must be known.
void parse_waves(const Entry& root, Problem& problem) {
  const Units& units = problem.units;
  if (const auto given = root.one_of({measure_keys.begin(), measure_keys.end()})) {
    problem.wavenumber = to_wavenumber(*given, given->second.positive(), units);
  }
  if (const auto sweep = root.find("sweep")) {
    sweep->allow({"wavenumbers", "wavelengths", "frequencies", "interpolate"});
    if (const auto flag = sweep->find("interpolate")) problem.interpolates = flag->flag();
    const auto given = sweep->one_of(measure_lists);
    if (!given) sweep->fail("it is empty; give wavenumbers, wavelengths or frequencies");
    problem.sweep_measure = measure_named(given->first);
    for (const double value : parse_numbers(given->second, limits::sweep_steps)) {
      problem.sweep.push_back(to_wavenumber(*given, value, units));
    }
  }
  if (const auto entry = root.find("resonances")) problem.band = parse_band(*entry, units);
}

}  // namespace

Band band_between(Band band, double first, double second) {
  band.from = std::min(first, second);
  band.to = std::max(first, second);
  return band;
}

std::vector<Point> source_positions(const Incident& incident) {
  if (const auto* source = std::get_if<PointSource>(&incident)) return {source->position};
  if (const auto* dipole = std::get_if<Dipole>(&incident)) return {dipole->position};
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
  if (made) return made->at(at_wavenumber);
  Medium whole = assemble(parts, background, polarization, at_wavenumber);
  if (period) whole.set_period(*period);
  return whole;
}

Medium Problem::medium(double at_wavenumber, std::vector<std::string>& found) const {
  Medium whole = medium(at_wavenumber);
  if (made) return whole;
  const auto is_lead = [](const Part& part) {
    return detail::is_endless(part.region) && !detail::is_layer(bounds(part.region));
  };
  if (outputs.backscatter && (period || std::ranges::any_of(parts, is_lead) ||
                              (!has_exterior() && whole.background_index().imag() != 0))) {
    refuse(
        "output.backscatter needs a far field, which plane waves do not have on a grating, on "
        "leads or in a background that absorbs; remove it");
  }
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

Wave Problem::wave() const {
  if (made) return made->wave.value_or(Wave::ez);
  if (polarization == Polarization::hz) return Wave::hz;
  const bool is_sound =
      (background && background->is_sound) || std::ranges::any_of(parts, &Part::is_sound);
  return is_sound ? Wave::sound : Wave::ez;
}

bool Problem::has_exterior() const {
  if (made) return made->has_exterior;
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

  if (const auto entry = root.find("unit")) {
    problem.units = blame(entry->place(), [&] { return Units::named(entry->written()); });
  }
  // The files are read in this order for the sake of the checksum, which sweep folders store.
  const auto background = root.find("background");
  const std::optional<double> speed = background ? reference_speed(*background) : std::nullopt;
  for (const Entry& entry : root.at("medium").items(limits::parts)) {
    problem.parts.push_back(parse_part(entry, {problem.units.metres, speed}, files));
  }
  if (background) {
    problem.background = parse_background(*background, {problem.units.metres, speed}, files);
  }
  if (problem.wave() == Wave::sound) problem.units.speed = speed;
  parse_waves(root, problem);
  if (problem.parts.empty()) root.at("medium").fail("it has no parts; give at least one");
  const auto incident = root.find("incident");
  problem.options.expected =
      incident ? parse_incident(*incident, files) : std::vector<Incident>{PlaneWave{}};
  problem.feeds_all_modes = problem.options.expected.empty();
  if (const auto output = root.find("output")) {
    problem.outputs = parse_outputs(*output, problem.options.expected, files);
  }

  for (const std::string_view key :
       {"medium", "incident", "output", "background", "period", "unit"}) {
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
