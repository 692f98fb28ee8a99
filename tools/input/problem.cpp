#include "input/problem.hpp"

#include <algorithm>
#include <numbers>
#include <set>

#include "input/limits.hpp"
#include "input/maps.hpp"
#include "input/parts.hpp"

namespace lipscat::tools {
namespace {

using std::numbers::pi;

const Entry::Keys& option_keys() {
  static const Entry::Keys keys = {"tolerance", "order",   "nodes",     "solver",
                                   "level",     "threads", "max_memory"};
  return keys;
}

/// A number, a list, or { from, to, count }. With a `period`, { count } alone goes once around.
std::vector<double> parse_numbers(const Entry& entry, std::size_t limit, double period = 0) {
  if (entry.is_table()) {
    entry.allow({"count", "from", "to"});
    const std::size_t count = entry.at("count").count(1, limit);
    if (period == 0 || entry.find("from") || entry.find("to")) {
      return evenly_spaced(entry.at("from").number(), entry.at("to").number(), count);
    }
    std::vector<double> values = evenly_spaced(0, period, count + 1);
    values.pop_back();
    return values;
  }
  if (!entry.is_list()) return {entry.number()};
  std::vector<double> values;
  for (const Entry& item : entry.items(limit)) values.push_back(item.number());
  return values;
}

std::vector<Point> table_points(std::string_view bytes) {
  const Samples samples = is_npy(bytes) ? parse_npy(bytes) : parse_table(bytes, {"x", "y"});
  if (samples.columns != 2)
    refuse("it has {} columns; it must have two, or a header that names x and y", samples.columns);
  std::vector<Point> points;
  for (std::size_t row = 0; row < samples.rows; ++row) {
    const Complex x = samples.values[2 * row];
    const Complex y = samples.values[2 * row + 1];
    if (x.imag() != 0 || y.imag() != 0 || !std::isfinite(x.real() + y.real()))
      refuse("point {} is not real and finite", row + 1);
    points.push_back({x.real(), y.real()});
  }
  return points;
}

std::vector<Point> parse_ring(const Entry& entry, std::size_t limit) {
  entry.allow({"center", "radius", "count"});
  const Point center = entry.find("center") ? entry.at("center").pair() : Point{};
  const double radius = entry.at("radius").positive();
  std::vector<Point> points(entry.at("count").count(1, limit));
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double angle = 2 * pi * static_cast<double>(i) / static_cast<double>(points.size());
    points[i] = {center.x + radius * std::cos(angle), center.y + radius * std::sin(angle)};
  }
  return points;
}

std::vector<Point> parse_line(const Entry& entry, std::size_t limit) {
  entry.allow({"from", "to", "count"});
  const Point from = entry.at("from").pair();
  const Point to = entry.at("to").pair();
  std::vector<Point> points;
  for (const double t : evenly_spaced(0, 1, entry.at("count").count(2, limit))) {
    points.push_back({std::lerp(from.x, to.x, t), std::lerp(from.y, to.y, t)});
  }
  return points;
}

/// A list of points, { file }, a line { from, to, count } or a ring { center, radius, count }.
std::vector<Point> parse_points(const Entry& entry, std::size_t limit, DataFiles& files) {
  if (entry.find("radius") || entry.find("center")) return parse_ring(entry, limit);
  if (entry.find("from") || entry.find("to")) return parse_line(entry, limit);
  if (entry.is_table()) {
    entry.allow({"file"});
    return files.read(entry.at("file"), table_points);
  }
  std::vector<Point> points;
  for (const Entry& item : entry.items(limit)) points.push_back(item.pair());
  return points;
}

std::vector<Incident> parse_incident(const Entry& list, DataFiles& files) {
  std::vector<Incident> fields;
  for (const Entry& entry : list.items(limits::incident_fields)) {
    const Entry::Keys keys = {"angle", "angles", "source", "sources"};
    entry.allow(keys);
    const auto chosen = entry.one_of(keys);
    if (!chosen) entry.fail("it is empty; give angle, angles, source or sources");
    const auto& [key, value] = *chosen;
    if (key == "source") {
      fields.emplace_back(PointSource{value.pair()});
    } else if (key == "sources") {
      for (const Point p : parse_points(value, limits::incident_fields, files))
        fields.emplace_back(PointSource{p});
    } else {
      for (const double a : parse_numbers(value, limits::incident_fields, 360))
        fields.emplace_back(PlaneWave::from_degrees(a));
    }
    if (fields.size() > limits::incident_fields)
      value.fail(fmt::format("it brings the incident fields past the limit of {}",
                             limits::incident_fields));
  }
  if (fields.empty()) list.fail("it has no fields; give at least one");
  return fields;
}

Grid parse_grid(const Entry& entry) {
  entry.allow({"x", "y", "count"});
  const Entry count = entry.at("count");
  if (count.is_list()) count.pair();
  const std::vector<Entry> counts = count.is_list() ? count.items(2) : std::vector{count, count};
  const std::size_t columns = counts[0].count(2, limits::points / 2);
  const std::size_t rows = counts[1].count(2, limits::points / 2);
  if (rows * columns > limits::points)
    count.fail(fmt::format("it makes {} points; the limit is {}", rows * columns, limits::points));
  const auto axis = [&](std::string_view key, std::size_t size) {
    const Point ends = entry.at(key).pair();
    if (!(ends.x < ends.y))
      entry.at(key).fail(fmt::format("it runs from {} to {}; it must rise", ends.x, ends.y));
    return evenly_spaced(ends.x, ends.y, size);
  };
  return {axis("x", columns), axis("y", rows)};
}

Outputs parse_outputs(const Entry& entry, const std::vector<Incident>& incident, DataFiles& files) {
  entry.allow({"points", "line", "ring", "grid", "gradient", "far_field"});
  std::set<std::pair<double, double>> sources;
  for (const Incident& field : incident) {
    if (const auto* source = std::get_if<PointSource>(&field))
      sources.emplace(source->position.x, source->position.y);
  }
  Outputs outputs;
  for (const std::string_view key : {"points", "line", "ring"}) {
    const auto found = entry.find(key);
    if (!found) continue;
    const auto shaped = key == "line" ? parse_line : parse_ring;
    for (const Point p : key == "points" ? parse_points(*found, limits::points, files)
                                         : shaped(*found, limits::points)) {
      if (sources.contains({p.x, p.y}))
        found->fail(fmt::format(
            "({}, {}) is on a point source, where the field is infinite; move one of them", p.x,
            p.y));
      outputs.points.push_back(p);
    }
  }
  if (const auto grid = entry.find("grid")) outputs.grid = parse_grid(*grid);
  if (const auto gradient = entry.find("gradient")) outputs.gradient = gradient->flag();
  if (const auto angles = entry.find("far_field"))
    outputs.angles_degrees = parse_numbers(*angles, limits::points, 360);
  const std::size_t places = outputs.points.size() + outputs.angles_degrees.size() +
                             (outputs.grid ? outputs.grid->x.size() * outputs.grid->y.size() : 0);
  if (places * incident.size() > limits::values) {
    entry.fail(fmt::format("{} places for {} incident fields make {} values; the limit is {}",
                           places, incident.size(), places * incident.size(), limits::values));
  }
  return outputs;
}

double to_wavenumber(const Entry& entry, double value, bool is_wavelength) {
  const double wavenumber = is_wavelength ? 2 * pi / value : value;
  if (!(wavenumber > 0 && std::isfinite(wavenumber)))
    entry.fail(fmt::format("it has {}; it must be positive", value));
  return wavenumber;
}

/// Whether Im q < 0 somewhere on a coarse grid. Evaluating there also finds a formula that is not
/// finite before any long work starts.
bool has_gain(const Medium& part) {
  constexpr std::size_t lines = 40;
  const Rectangle limits = part.bounds();
  const std::vector<double> fractions = evenly_spaced(0.0123, 0.9871, lines);
  Grid grid;
  for (const double t : fractions) {
    grid.x.push_back(std::lerp(limits.lower.x, limits.upper.x, t));
    grid.y.push_back(std::lerp(limits.lower.y, limits.upper.y, t));
  }
  const auto* samples = std::get_if<Samples>(&part.parts()[0].contrast.form());
  const std::vector<Complex> sampled = part.contrast(grid.points());
  const std::vector<Complex>& values = samples != nullptr ? samples->values : sampled;
  return std::any_of(values.begin(), values.end(), [](Complex q) { return q.imag() < 0; });
}

Medium assemble(const std::vector<Part>& parts, double wavenumber,
                std::vector<std::string>& warnings) {
  Medium medium;
  for (const Part& part : parts) {
    Contrast contrast = part.contrast(wavenumber);
    Medium alone;
    try {
      alone.add(part.region, contrast);
    } catch (const InvalidInput& error) {
      refuse("{}: {}", part.place, error.what());
    }
    if (has_gain(alone)) {
      warnings.push_back(part.place +
                         ": Im q < 0 means gain. The time factor here is exp(-iωt); for data that "
                         "assume exp(+iωt), negate the imaginary part");
    }
    medium.add(part.region, std::move(contrast));
  }
  return medium;
}

toml::table parse_toml(std::string_view bytes, const fs::path& path) {
  // toml++ recurses on the dots of a key without a limit of its own.
  constexpr std::size_t most_dots_in_a_key = 2000;
  try {
    const std::string text = decode_text(bytes);
    std::size_t dots = 0;
    for (const char c : text) {
      dots = std::string_view("\n=,").find(c) != std::string_view::npos ? 0
                                                                        : dots + (c == '.' ? 1 : 0);
      if (dots > most_dots_in_a_key) refuse("a key is nested too deeply");
    }
    return toml::parse(text, path.string());
  } catch (const toml::parse_error& error) {
    refuse("{}:{}: {}", path.string(), error.source().begin.line, error.description());
  } catch (const InvalidInput& error) {
    refuse("{}: {}", path.string(), error.what());
  }
}

}  // namespace

std::vector<Point> Grid::points() const {
  std::vector<Point> result;
  result.reserve(x.size() * y.size());
  for (const double row : y) {
    for (const double column : x) result.push_back({column, row});
  }
  return result;
}

std::vector<double> evenly_spaced(double from, double to, std::size_t count) {
  std::vector<double> values(count, from);
  for (std::size_t i = 1; i < count; ++i)
    values[i] = from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1);
  if (count > 1) values.back() = to;
  return values;
}

Problem parse_problem(std::string_view bytes, const fs::path& path) {
  const toml::table table = parse_toml(bytes, path);
  const Entry root(table, "");
  Entry::Keys keys = {"wavenumber", "wavelength", "medium", "incident", "output", "sweep"};
  keys.insert(keys.end(), option_keys().begin(), option_keys().end());
  root.allow(keys);

  Problem problem;
  DataFiles files(path.parent_path());
  if (const auto given = root.one_of({"wavenumber", "wavelength"})) {
    problem.wavenumber =
        to_wavenumber(given->second, given->second.positive(), given->first == "wavelength");
  }
  if (const auto sweep = root.find("sweep")) {
    sweep->allow({"wavenumbers", "wavelengths"});
    const auto given = sweep->one_of({"wavenumbers", "wavelengths"});
    if (!given) sweep->fail("it is empty; give wavenumbers or wavelengths");
    problem.sweep_by_wavelength = given->first == "wavelengths";
    for (const double value : parse_numbers(given->second, limits::sweep_steps)) {
      problem.sweep.push_back(to_wavenumber(given->second, value, problem.sweep_by_wavelength));
    }
  }
  for (const std::string_view key : option_keys()) {
    if (const auto option = root.find(key))
      option->blame([&] { problem.options.set(key, option->written()); });
  }

  std::vector<Part> parts;
  for (const Entry& entry : root.at("medium").items(limits::parts))
    parts.push_back(parse_part(entry, files));
  if (parts.empty()) root.at("medium").fail("it has no parts; give at least one");
  problem.medium = [parts = std::move(parts)](double wavenumber,
                                              std::vector<std::string>& warnings) {
    return assemble(parts, wavenumber, warnings);
  };
  const auto incident = root.find("incident");
  problem.options.expected =
      incident ? parse_incident(*incident, files) : std::vector<Incident>{PlaneWave{}};
  if (const auto output = root.find("output"))
    problem.outputs = parse_outputs(*output, problem.options.expected, files);

  for (const std::string_view key : {"medium", "incident", "output"}) {
    if (const auto entry = root.find(key)) files.note(entry->canonical());
  }
  problem.checksum = files.checksum();
  problem.inputs = files.paths();
  problem.inputs.push_back(path);
  return problem;
}

Problem read_problem(const fs::path& path) {
  std::string bytes;
  try {
    bytes = read_bytes(path, limits::problem_file_bytes);
  } catch (const InvalidInput& error) {
    refuse("{}: {}", path.string(), error.what());
  }
  return parse_problem(bytes, path);
}

}  // namespace lipscat::tools
