#include "cli/sweep_interpolation.hpp"

#include "medium/endless.hpp"
#include "medium/materials.hpp"
#include "medium/plane.hpp"
#include "numerics/budget.hpp"
#include "spectra/interpolation.hpp"

namespace lipscat::tools {
namespace {

/// Some real numbers of a result that share a key, and the incident field that they belong to.
struct Quantities {
  std::string key;
  std::size_t field;
  std::vector<Json*> numbers;
};

void collect(Json& value, const std::string& key, std::size_t field, std::vector<Quantities>& all) {
  if (key.ends_with("error_estimate")) return;
  if (value.is_number_float()) {
    if (all.empty() || all.back().key != key || all.back().field != field) {
      all.push_back({key, field, {}});
    }
    all.back().numbers.push_back(&value);
  }
  if (!value.is_structured()) return;
  for (const auto& item : value.items()) {
    collect(item.value(), value.is_object() ? item.key() : key, field, all);
  }
}

/// All of a result that changes with the wavenumber. Its whole numbers and its words do not.
std::vector<Quantities> quantities_in(Json& result) {
  std::vector<Quantities> all;
  for (const char* key : {"background_index", "scattering_matrix"}) {
    if (result.contains(key)) collect(result[key], key, 0, all);
  }
  for (std::size_t j = 0; j < result.at("fields").size(); ++j) {
    collect(result["fields"][j], "", j, all);
  }
  return all;
}

/// The scale that the promise about the error gives to a key. Real and imaginary parts are fitted
/// apart, so each gets half of it. `size` is that of the incident field.
detail::OutputGroup group_for(const Quantities& own, double size, double wavenumber) {
  constexpr double derived = detail::budget::derived_slack / 2;
  constexpr double radian = 57;  // an order's angle is in degrees
  const std::string& key = own.key;
  const std::size_t count = own.numbers.size();
  if (key == "total" || key == "scattered" || key == "amplitude") return {count, 0, size / 2};
  if (key == "vector") return {count, derived, derived * size};
  if (key == "purcell") return {count, derived, derived};
  if (key == "gradient") return {count, derived, derived * size * wavenumber};
  if (key == "efficiency" || key == "power" || key.ends_with("ance")) {
    return {count, 0, derived * size * size};
  }
  if (key == "angle") return {count, 0, radian};
  if (key == "scattering_matrix") return {count, 0, 0.5};
  return {count, key.ends_with("index") ? 0.5 : derived, 0};
}

detail::SolvedStep solved_step(Json result, const Json& watched) {
  const auto sizes = watched.at("sizes").get<std::vector<double>>();
  detail::SolvedStep step = {{}, {}, result.at("error_estimate").get<double>(), {}};
  for (const Quantities& own : quantities_in(result)) {
    step.groups.push_back(
        group_for(own, sizes.at(own.field), result.at("wavenumber").get<double>()));
    for (Json* number : own.numbers) step.values.push_back(std::exchange(*number, 0).get<double>());
  }
  // The watched field only leads the fit to its poles, and is wanted no better than a derived one.
  for (const Json& value : watched.at("values")) {
    for (const Json& part : value) step.values.push_back(part.is_number() ? part.get<double>() : 0);
  }
  const double slack = detail::budget::derived_slack;
  step.groups.push_back({2 * watched.at("values").size(), slack, slack * std::ranges::max(sizes)});
  for (Json& field : result["fields"]) {
    for (const char* key : {"error_estimate", "flux_error_estimate", "purcell_error_estimate"}) {
      field.erase(key);
    }
  }
  step.form = result["fields"].dump();
  return step;
}

Json interpolated_result(Json result, double wavenumber, const detail::InterpolatedStep& step) {
  auto value = step.values.begin();
  for (const Quantities& own : quantities_in(result)) {
    for (Json* number : own.numbers) *number = *value++;
  }
  result.update({{"wavenumber", wavenumber},
                 {"error_estimate", step.error},
                 {"error_estimate_anywhere", nullptr},
                 {"factorizations", 0}});
  for (Json& seconds : result["seconds"]) seconds = 0.0;
  for (Json& field : result["fields"]) {
    field["error_estimate"] = step.error;
    if (field.contains("purcell")) {
      field["purcell_error_estimate"] = std::max(field["purcell_error_estimate"].get<double>(),
                                                 detail::budget::derived_slack * step.error *
                                                     std::max(1.0, field["purcell"].get<double>()));
    }
    if (!field.contains("flux")) continue;
    double largest = 0;
    for (const Json& flux : field["flux"]) {
      largest = std::max(largest, std::abs(flux.get<double>()));
    }
    for (Json& error : field["flux_error_estimate"]) {
      error = detail::budget::derived_slack * step.error * largest;
    }
  }
  return result;
}

/// A region, and all that describes its material at one wavenumber.
using Filling = std::pair<Region, std::vector<Coefficient>>;

/// Those of each part, and then the background's.
std::vector<Filling> fillings_at(const Problem& problem, double wavenumber) {
  std::vector<Filling> all;
  const auto add = [&](const Part& part) {
    std::vector<Coefficient>& values =
        all.emplace_back(part.region, std::vector<Coefficient>()).second;
    for (const Dispersive* given :
         {&part.contrast, &part.permeability, &part.density, &part.impedance}) {
      values.push_back(*given ? (*given)(wavenumber) : 0.0);
    }
  };
  std::ranges::for_each(problem.parts, add);
  if (problem.background) add(*problem.background);
  if (!problem.made) return all;
  const Medium medium = problem.medium(wavenumber);
  for (std::size_t k = 0; k < medium.parts().size(); ++k) {
    const std::optional<Wall>& wall = medium.walls()[k];
    all.push_back({medium.parts()[k].region,
                   {medium.parts()[k].contrast, medium.coefficients()[k],
                    wall ? wall->admittance().value_or(0) : 0.0}});
  }
  all.push_back({{}, {medium.background_index()}});
  return all;
}

/// Adds all values of a material, each with a phase of its own. One that varies is sampled within
/// the `core`.
Complex material_sum(const Filling& filling, const Rectangle& core) {
  constexpr int samples = 16;
  const auto& [region, coefficients] = filling;
  std::vector<Complex> values;
  for (const Coefficient& own : coefficients) {
    if (const std::optional<Complex> number = detail::constant(own)) {
      values.push_back(*number);
    } else {
      const Rectangle limits = bounds(region);
      const auto within = [&](Point point) {
        return Point{std::clamp(point.x, limits.lower.x, limits.upper.x),
                     std::clamp(point.y, limits.lower.y, limits.upper.y)};
      };
      std::array<Point, samples> points;
      for (int n = 0; n < samples; ++n) {
        points[n] = detail::spread_point({within(core.lower), within(core.upper)}, n);
      }
      values.resize(values.size() + samples);
      detail::as_function(own, region)(points, std::span(values).last(samples));
    }
  }
  Complex sum = 0;
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (std::isfinite(std::abs(values[n]))) {
      sum += std::polar(1.0, static_cast<double>(n * n)) * values[n];
    }
  }
  return sum;
}

/// One number for each step, which changes wherever any material does. Each part counts about as
/// much as any other.
std::vector<Complex> materials_at(const Problem& problem, std::span<const double> wavenumbers) {
  const Rectangle core = detail::finite_bounds(problem.medium(wavenumbers[0]));
  std::vector<Complex> sums(wavenumbers.size());
  std::vector<Complex> weights;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    Console::check_interrupt();
    const std::vector<Filling> fillings = fillings_at(problem, wavenumbers[i]);
    for (std::size_t j = 0; j < fillings.size(); ++j) {
      const Complex sum = material_sum(fillings[j], core);
      if (j == weights.size()) {
        weights.push_back(std::polar(1 / (1 + std::abs(sum)), static_cast<double>(j * j)));
      }
      sums[i] += weights[j] * sum;
    }
  }
  return sums;
}

}  // namespace

std::map<double, Json> interpolate_sweep(const Problem& problem, StepSolver& solver,
                                         Listener& listener) {
  const std::set<double> distinct(problem.sweep.begin(), problem.sweep.end());
  const std::vector<double> wavenumbers(distinct.begin(), distinct.end());
  const SweepFolder& folder = solver.folder();
  std::map<std::size_t, Json> solved;
  const auto solve = [&](std::size_t i) -> detail::SolvedStep {
    const double wavenumber = wavenumbers[i];
    listener.set_task(
        fmt::format("solve {} for {} steps: ", solved.size() + 1, wavenumbers.size()));
    Console::check_interrupt();
    // A result from a sweep that did not interpolate has nothing watched, and is solved again.
    if (!is_done(folder.load(wavenumber), problem.options) || !folder.load(wavenumber, "watched")) {
      solver.solve(wavenumber);
    }
    const std::optional<Json> result = folder.load(wavenumber);
    const std::optional<Json> watched = folder.load(wavenumber, "watched");
    if (!result || !watched || !is_done(result, problem.options)) return {{}, {}, HUGE_VAL, {}};
    return solved_step(solved[i] = *result, *watched);
  };
  const auto steps = detail::interpolate_steps(wavenumbers, materials_at(problem, wavenumbers),
                                               problem.options.tolerance, solve);
  std::map<double, Json> results;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    if (const auto& step = steps[i]) {
      results[wavenumbers[i]] = interpolated_result(solved.at(step->like), wavenumbers[i], *step);
      results[wavenumbers[i]].update(units_json(problem.units, wavenumbers[i]));
    }
  }
  return results;
}

}  // namespace lipscat::tools
