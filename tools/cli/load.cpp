#include "cli/commands.hpp"
#include "output/canvas.hpp"

namespace lipscat::tools {

namespace {

/// Tells the solver where the tolerance is to hold, and how far leads must be followed.
void list_outputs(Problem& problem) {
  // Longer lists would take much memory. Holding the tolerance anywhere serves them too.
  constexpr std::size_t most_points = 300'000;
  const auto& [points, grid, angles, gradient, lines] = problem.outputs;
  std::vector<Point>& listed = problem.options.points;
  if (points.size() + (grid ? grid->x.size() * grid->y.size() : 0) > most_points) {
    problem.options.tolerance_at = ToleranceAt::anywhere;
  }
  if (problem.options.tolerance_at == ToleranceAt::outputs && grid) listed = grid->points();
  if (problem.options.tolerance_at == ToleranceAt::anywhere) {
    if (!problem.has_exterior()) return;
    if (grid) listed = {{grid->x.front(), grid->y.front()}, {grid->x.back(), grid->y.back()}};
  }
  listed.insert(listed.end(), points.begin(), points.end());
  // These only guide the mesh. A flux has an estimate of its own.
  const int steps = problem.options.tolerance_at == ToleranceAt::outputs ? 16 : 1;
  for (const auto& [from, to] : lines) {
    for (int k = 0; k <= steps; ++k) {
      const double share = static_cast<double>(k) / steps;
      listed.push_back({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)});
    }
  }
}

}  // namespace

Problem load_problem(const Arguments& arguments, Console& console, Neighbours neighbours) {
  Problem problem = read_problem(arguments.file);
  for (const auto& [option, value] : arguments.options) problem.options.set(option, value);
  if (!arguments.polarization.empty()) {
    problem.polarization = parse_polarization(arguments.polarization);
  }
  if (!problem.options.engine) {
    problem.options.engine =
        problem.options.order || problem.options.level ? Engine::tree : Engine::automatic;
  }
  problem.options.field_count = static_cast<int>(problem.options.expected.size());
  list_outputs(problem);
  share_machine(problem.options, neighbours);
  if (!arguments.plots.empty() && !Canvas::has_font()) {
    console.warn(
        "there is no font for the pictures' labels; install one, such as fonts-dejavu-core");
  }
  problem.options.progress = [&console](const Progress& progress) {
    return console.progress(progress);
  };
  return problem;
}

double wavenumber_of(const Arguments& arguments, const Problem& problem) {
  const bool by_wavelength = !arguments.wavelengths.empty();
  const std::string& text = by_wavelength ? arguments.wavelengths : arguments.wavenumbers;
  if (text.empty() && !problem.wavenumber) {
    refuse("{}:1: the key \"wavenumber\" or \"wavelength\" is missing{}", arguments.file,
           !problem.sweep.empty()
               ? "; for [sweep], run lipscat sweep"
               : (problem.band ? "; for [resonances], run lipscat resonances" : ""));
  }
  if (text.empty()) return problem.wavenumber.value_or(0);
  const double value = parse_real(text).value_or(0);
  if (value <= 0) {
    refuse("--wave{} is {}; it must be a positive number", by_wavelength ? "length" : "number",
           quote(text));
  }
  return by_wavelength ? reciprocal_wave(value) : value;
}

}  // namespace lipscat::tools
