#include "output/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "input/text.hpp"
#include "output/columns.hpp"

namespace lipscat::tools {
namespace {

/// The readable form shows at most this many fields.
constexpr std::size_t most_fields = 12;

Json field_json(const Incident& incident) {
  if (const auto* wave = std::get_if<PlaneWave>(&incident)) return {{"angle", degrees(*wave)}};
  if (const auto* beam = std::get_if<Beam>(&incident)) {
    return {{"beam",
             {{"waist", beam->waist},
              {"focus", pair(beam->focus)},
              {"angle", degrees({beam->angle_radians})}}}};
  }
  if (const auto* array = std::get_if<PhasedArray>(&incident)) {
    return {{"array", {{"elements", array->elements.size()}}}};
  }
  if (const auto* mode = std::get_if<GuidedMode>(&incident)) {
    return {{"mode", {{"from", name(mode->from)}, {"number", mode->number}}}};
  }
  if (const auto* dipole = std::get_if<Dipole>(&incident)) {
    return {{"dipole",
             {{"position", pair(dipole->position)}, {"angle", degrees({dipole->angle_radians})}}}};
  }
  if (std::holds_alternative<CustomField>(incident)) return {{"custom", true}};
  return {{"source", pair(std::get<PointSource>(incident).position)}};
}

/// Shows the digits that the tolerance vouches for, relative to the largest of the values.
class Shown {
 public:
  Shown(std::span<const Complex> values, double tolerance)
      : digits_(static_cast<int>(std::ceil(-std::log10(tolerance) - 1e-9))) {
    double largest = 0;
    for (const Complex z : values) largest = std::fmax(largest, std::abs(z));
    fixed_ = largest > 0.02 && largest < 1000;
    decimals_ = digits_ + (largest < 0.3 ? 1 : 0);
  }

  std::string operator()(Complex z) const {
    const char sign = z.imag() < 0 ? '-' : '+';
    return fixed_ ? fmt::format("{:{}.{}f} {} {:.{}f}i", z.real(), decimals_ + 5, decimals_, sign,
                                std::abs(z.imag()), decimals_)
                  : fmt::format("{:{}.{}e} {} {:.{}e}i", z.real(), digits_ + 7, digits_ - 1, sign,
                                std::abs(z.imag()), digits_ - 1);
  }
  int digits() const { return digits_; }

 private:
  int digits_;
  int decimals_;
  bool fixed_;
};

Cells mode_cells(const Mode& mode) {
  const Complex index = mode.index;
  return {std::string(name(mode.side)), std::to_string(mode.number),
          fmt::format("{:.10g}", index.real()) +
              (index.imag() == 0 ? "" : fmt::format(" + {:.4g}i", index.imag()))};
}

std::string powers_text(const Results& results, std::size_t j, int digits) {
  const std::vector<GuidedWave>& guided = results.guided[j];
  std::string text =
      table({"leaves to", "mode", "index", "phase", "power"}, guided.size(), [&](std::size_t i) {
        Cells cells = mode_cells(guided[i].mode);
        cells.push_back(
            fmt::format("{:.2f}°", std::arg(guided[i].amplitude) * 180 / std::numbers::pi));
        cells.push_back(fmt::format("{:.{}f}", guided[i].power, digits));
        return cells;
      });
  const std::vector<DiffractedOrder>& orders = results.orders[j];
  text +=
      table({"side", "order", "angle", "phase", "efficiency"}, orders.size(), [&](std::size_t i) {
        return Cells{side_of(orders[i]), std::to_string(orders[i].order),
                     fmt::format("{:.4f}°", degrees({orders[i].angle_radians})),
                     fmt::format("{:.2f}°", degrees({std::arg(orders[i].amplitude)})),
                     fmt::format("{:.{}f}", orders[i].efficiency, digits)};
      });
  const std::vector<Segment>& lines = results.outputs.flux_lines;
  text += table({"from", "to", "flux"}, lines.size(), [&](std::size_t i) {
    const auto point = [](Point p) { return fmt::format("({:.6g}, {:.6g})", p.x, p.y); };
    return Cells{point(lines[i].from), point(lines[i].to),
                 fmt::format("{:.{}g}", results.flux[j * lines.size() + i].value, digits)};
  });
  if (const auto& s = results.shares[j]) {
    text +=
        fmt::format("  reflectance {1:.{0}f}, transmittance {2:.{0}f}, absorptance {3:.{0}f}\n\n",
                    digits, s->reflectance, s->transmittance, s->absorptance);
  }
  if (const double absorbed = results.absorbed[j].value_or(0); absorbed != 0) {
    text += fmt::format("  the bounded parts absorb the power {:.{}g}\n\n", absorbed, digits);
  }
  if (const auto echo = results.backscatter.empty() ? std::nullopt : results.backscatter[j]) {
    text += fmt::format("  backscatter {:.{}g}\n\n", *echo, digits);
  }
  if (const auto& factor = results.purcell[j]) {
    text += fmt::format("  Purcell factor {:.{}g}, with an error of about {:.0e}\n\n",
                        factor->value, digits, factor->error_estimate);
  }
  return text;
}

void add_powers(const Results& results, std::size_t j, Json& field) {
  for (const GuidedWave& wave : results.guided[j]) {
    Json entry = to_json(wave.mode);
    entry.update({{"amplitude", pair(wave.amplitude)}, {"power", wave.power}});
    field["guided"].push_back(std::move(entry));
  }
  for (const DiffractedOrder& order : results.orders[j]) {
    field["orders"].push_back({{"side", side_of(order)},
                               {"order", order.order},
                               {"angle", degrees({order.angle_radians})},
                               {"amplitude", pair(order.amplitude)},
                               {"efficiency", order.efficiency}});
  }
  const std::size_t lines = results.outputs.flux_lines.size();
  for (const Flux& flux : std::span(results.flux).subspan(j * lines, lines)) {
    field["flux"].push_back(flux.value);
    field["flux_error_estimate"].push_back(flux.error_estimate);
  }
  if (const auto& s = results.shares[j]) {
    field.update({{"reflectance", s->reflectance},
                  {"transmittance", s->transmittance},
                  {"absorptance", s->absorptance}});
  }
  if (const auto& absorbed = results.absorbed[j]) field["absorbed_power"] = *absorbed;
  if (const auto echo = results.backscatter.empty() ? std::nullopt : results.backscatter[j]) {
    field["backscatter"] = *echo;
  }
  if (const auto& factor = results.purcell[j]) {
    field.update({{"purcell", factor->value}, {"purcell_error_estimate", factor->error_estimate}});
  }
}

std::string field_text(const Results& results, std::size_t j) {
  const Outputs& outputs = results.outputs;
  const std::size_t n = outputs.points.size();
  const auto point = [&](std::size_t i) {
    return fmt::format("({:.6g}, {:.6g})", outputs.points[i].x, outputs.points[i].y);
  };
  const auto total = std::span(results.total).subspan(j * n, n);
  const auto scattered = std::span(results.scattered).subspan(j * n, n);
  const Shown value(total, results.tolerance);
  const Shown part(scattered, results.tolerance);
  std::string text = fmt::format("Field {}: {}\n\n", j + 1, describe(results.incident[j]));
  text += table({"total field", "", "scattered field"}, n, [&](std::size_t i) {
    return Cells{fmt::format("u{} = {}", point(i), trim(value(total[i]))), "", part(scattered[i])};
  });
  const auto add_pairs = [&](const std::vector<Gradient>& all, const Cells& heading) {
    if (all.empty()) return;
    const auto own = std::span(all).subspan(j * n, n);
    const Shown slope({own[0].data(), 2 * n}, std::min(0.01, 100 * results.tolerance));
    text += table(heading, n, [&](std::size_t i) {
      return Cells{point(i), slope(own[i][0]), slope(own[i][1])};
    });
  };
  const std::string letter(1, "HEv"[static_cast<int>(results.wave)]);
  add_pairs(results.gradient, {"point", "∂u/∂x", "∂u/∂y"});
  add_pairs(results.vector, {"point", letter + "x", letter + "y"});
  const auto far = std::span(results.far_field)
                       .subspan(j * outputs.angles_degrees.size(), outputs.angles_degrees.size());
  const Shown amplitude(far, results.tolerance);
  text += table({"angle", "far field"}, far.size(), [&](std::size_t i) {
    return Cells{fmt::format("{:.6g}°", outputs.angles_degrees[i]), amplitude(far[i])};
  });
  if (const auto& s = results.cross_sections[j]) {
    text += fmt::format(
        "  cross-sections: scattering {1:.{0}g}, absorption {2:.{0}g}, extinction {3:.{0}g}\n\n",
        value.digits(), s->scattering, s->absorption, s->extinction);
  }
  return text + powers_text(results, j, value.digits());
}

}  // namespace

std::string describe(const Incident& incident) {
  if (const auto* wave = std::get_if<PlaneWave>(&incident)) {
    return fmt::format("plane wave at {:.6g}°", degrees(*wave));
  }
  if (const auto* beam = std::get_if<Beam>(&incident)) {
    return fmt::format("beam of waist {:.6g} at {:.6g}°", beam->waist,
                       degrees({beam->angle_radians}));
  }
  if (const auto* array = std::get_if<PhasedArray>(&incident)) {
    return fmt::format("array of {} elements", array->elements.size());
  }
  if (const auto* mode = std::get_if<GuidedMode>(&incident)) {
    return fmt::format("mode {} from the {}", mode->number, name(mode->from));
  }
  if (const auto* dipole = std::get_if<Dipole>(&incident)) {
    return fmt::format("dipole at ({:.6g}, {:.6g}) along {:.6g}°", dipole->position.x,
                       dipole->position.y, degrees({dipole->angle_radians}));
  }
  const Point position = std::get<PointSource>(incident).position;
  return fmt::format("point source at ({:.6g}, {:.6g})", position.x, position.y);
}

std::string describe_mesh(const Summary& summary) {
  const std::string size =
      summary.engine == Engine::tree
          ? fmt::format("{} leaves of order {} ({}), {} nodes", summary.leaves, summary.order,
                        name(summary.node_family), summary.nodes)
          : fmt::format("{} unknowns", summary.unknowns);
  return fmt::format("{} engine, {}, {} solver, {:.0f} MB predicted", name(summary.engine), size,
                     name(summary.solver), static_cast<double>(summary.memory_bytes) / 1e6);
}

std::string_view describe(Limit limit) {
  switch (limit) {
    case Limit::memory:
      return "A better answer is predicted to need more memory than --max-memory allows";
    case Limit::rounding:
      return "A better answer is beyond double precision";
    case Limit::stall:
      return "Further refinement or iteration did not lower the error";
    case Limit::attempts:
      return "The error was still falling when the last attempt had been made; a tighter tolerance "
             "starts from a finer mesh";
    case Limit::cutoff:
      return "A mode is too near its cut-off, or another wave hardly moves along the layers or "
             "leads, "
             "so that their edges cannot be ended";
    case Limit::corners:
      return "The coefficient a jumps at so many corners that a better answer on them would take "
             "far "
             "too long";
    case Limit::none:
      break;
  }
  return "The mesh suits the fields that were tried, but not all of them; solve the worst ones in "
         "a run of their own";
}

std::string describe_miss(const Results& results) {
  if (results.power_error > 0 && results.error_anywhere <= results.tolerance) {
    return fmt::format(
        "{} for the tolerance of {:g}; relative to its size, its error is about {:.1e}",
        results.flux.empty() ? "a dipole's Purcell factor is too delicate" : "a flux is too weak",
        results.tolerance, results.power_error);
  }
  std::string cause(describe(results.summary.limit));
  if (results.summary.limit == Limit::corners && results.tolerance_at == ToleranceAt::anywhere) {
    cause += fmt::format(
        ". At the points and in the far field the error is about {:.1e}, and tolerance_at = "
        "\"outputs\" would reach at least that",
        results.error_at_points);
  }
  return fmt::format(
      "the error is about {:.1e}, and the tolerance is {:g}. {}. This run's measured peak was "
      "{:.0f} MB",
      results.tolerance_at == ToleranceAt::outputs ? results.error_estimate()
                                                   : results.error_anywhere,
      results.tolerance, cause, static_cast<double>(results.peak_memory_bytes) / 1e6);
}

std::string to_text(const Summary& planned, std::span<const Forecast> forecasts, bool chosen) {
  std::string text = fmt::format(
      "Mesh    {}\nEngine  {}, {}\n", describe_mesh(planned), name(planned.engine),
      chosen ? "which is forecast to be the fastest that can do the problem" : "as asked");
  bool is_passed_over = chosen;
  for (const Forecast& each : forecasts) {
    is_passed_over = is_passed_over && each.engine != planned.engine;
    const std::string offer =
        is_passed_over ? "refuses on a closer look; name it to see why"
                       : fmt::format("roughly {:.2g} s on one core, and {:.0f} MB", each.seconds,
                                     static_cast<double>(each.memory_bytes) / 1e6);
    text +=
        fmt::format("  {:9} {}\n", name(each.engine), each.refusal.empty() ? offer : each.refusal);
  }
  return text;
}

Json to_json(const Summary& planned, std::span<const Forecast> forecasts) {
  Json json = to_json(planned);
  for (const Forecast& each : forecasts) {
    json["forecasts"].push_back(
        each.refusal.empty() ? Json{{"engine", name(each.engine)},
                                    {"seconds", each.seconds},
                                    {"memory_bytes", each.memory_bytes}}
                             : Json{{"engine", name(each.engine)}, {"refusal", each.refusal}});
  }
  return json;
}

Json units_json(const Units& units, double wavenumber) {
  Json json = Json::object();
  if (!units.name.empty()) json["unit"] = units.name;
  if (units.has_frequencies()) json["frequency"] = units.measured(wavenumber, Measure::frequency);
  return json;
}

Json to_json(const Mode& mode) {
  return {{"side", name(mode.side)}, {"number", mode.number}, {"index", pair(mode.index)}};
}

std::string to_text(std::span<const Mode> modes) {
  if (modes.empty()) return "The medium guides no modes at this wavenumber.\n";
  return table({"side", "mode", "index"}, modes.size(),
               [&](std::size_t i) { return mode_cells(modes[i]); });
}

Json to_json(const Summary& summary) {
  return {{"engine", name(summary.engine)},
          {"order", summary.order},
          {"node_family", name(summary.node_family)},
          {"leaves", summary.leaves},
          {"nodes", summary.nodes},
          {"unknowns", summary.unknowns},
          {"solver", name(summary.solver)},
          {"memory_bytes", summary.memory_bytes}};
}

Json to_json(const Results& results) {
  const Outputs& outputs = results.outputs;
  const Summary& summary = results.summary;
  const std::size_t n = outputs.points.size();
  Json json = to_json(summary);
  json.update({{"wavenumber", results.wavenumber},
               {"background_index", pair(results.background_index)},
               {"conventions", results.conventions},
               {"tolerance", results.tolerance},
               {"tolerance_at", name(results.tolerance_at)},
               {"error_estimate", results.error_estimate()},
               {"error_estimate_anywhere", results.error_anywhere},
               {"tolerance_met", results.tolerance_met},
               {"limit", name(summary.limit)},
               {"peak_memory_bytes", results.peak_memory_bytes},
               {"factorizations", summary.factorizations},
               {"seconds",
                {{"mesh", summary.mesh_seconds},
                 {"factor", summary.factor_seconds},
                 {"estimate", summary.estimate_seconds},
                 {"solve", results.solve_seconds},
                 {"evaluate", results.evaluate_seconds},
                 {"total", results.total_seconds}}},
               {"points", pairs(outputs.points, 0, n)},
               {"far_field_angles", outputs.angles_degrees}});
  json.update(units_json(results.units, results.wavenumber));
  for (std::size_t j = 0; j < results.incident.size(); ++j) {
    Json field = field_json(results.incident[j]);
    field["error_estimate"] = results.error_estimates[j];
    field["total"] = pairs(results.total, j, n);
    field["scattered"] = pairs(results.scattered, j, n);
    if (outputs.gradient) field["gradient"] = pairs(results.gradient, j, n);
    if (outputs.vector) field["vector"] = pairs(results.vector, j, n);
    field["far_field"] = pairs(results.far_field, j, outputs.angles_degrees.size());
    if (const auto& s = results.cross_sections[j]) {
      field["cross_sections"] = {{"scattering", s->scattering},
                                 {"extinction", s->extinction},
                                 {"absorption", s->absorption}};
    }
    if (field.contains("angle") && !field.contains("cross_sections")) {
      field["cross_sections"] = nullptr;
    }
    add_powers(results, j, field);
    json["fields"].push_back(std::move(field));
    if (results.scattering_matrix.empty()) continue;
    json["scattering_matrix"].push_back(
        pairs(results.scattering_matrix, j, results.incident.size()));
  }
  return json;
}

std::string to_text(const Results& results) {
  const std::size_t fields = results.incident.size();
  std::string text;
  for (std::size_t j = 0; j < std::min(fields, most_fields); ++j) text += field_text(results, j);
  if (fields > most_fields) {
    text += fmt::format("There are {} more fields; --json and --output give all.\n\n",
                        fields - most_fields);
  }
  const Summary& summary = results.summary;
  return text + fmt::format(
                    "Mesh     {}\nError    about {:.1e} here and {:.1e} anywhere, for a tolerance "
                    "of {:g}{}\n"
                    "Seconds  {:.2f}: mesh {:.2f}, factor {:.2f}, estimate {:.2f}, solve {:.2f}, "
                    "evaluate {:.2f}\n",
                    describe_mesh(summary), results.error_estimate(), results.error_anywhere,
                    results.tolerance, results.tolerance_met ? "" : ", which is NOT met",
                    results.total_seconds, summary.mesh_seconds, summary.factor_seconds,
                    summary.estimate_seconds, results.solve_seconds, results.evaluate_seconds);
}

}  // namespace lipscat::tools
