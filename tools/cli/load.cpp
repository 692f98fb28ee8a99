#include "cli/commands.hpp"
#include "output/destination.hpp"

namespace lipscat::tools {

namespace {

/// Tells the solver where the tolerance is to hold, and how far leads must be followed.
void list_outputs(Problem& problem) {
  // Longer lists would take much memory. Holding the tolerance anywhere serves them too.
  constexpr std::size_t most_points = 300'000;
  const std::vector<Point>& points = problem.outputs.points;
  const std::optional<Grid>& grid = problem.outputs.grid;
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
  for (const auto& [from, to] : problem.outputs.flux_lines) {
    for (int k = 0; k <= steps; ++k) {
      const double share = static_cast<double>(k) / steps;
      listed.push_back({std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)});
    }
  }
}

std::string picture_format(const fs::path& path) {
  return known_extension(path, {".png", ".svg", ".pdf"});
}

std::optional<std::array<double, 2>> range_of(const Arguments& arguments) {
  const std::string_view text = arguments.range;
  if (text.empty()) return {};
  const auto ends = parse_ends(text);
  if (!(ends[0] < ends[1]) || (arguments.is_logarithmic && ends[0] <= 0)) {
    refuse("--range is {}; it must be two rising {}numbers, as low:high", quote(text),
           arguments.is_logarithmic ? "positive " : "");
  }
  return ends;
}

}  // namespace

std::array<double, 2> parse_ends(std::string_view text) {
  const std::size_t cut = std::min(text.find_first_of(":,"), text.size() - 1);
  return {parse_real(trim(text.substr(0, cut))).value_or(NAN),
          parse_real(trim(text.substr(cut + 1))).value_or(NAN)};
}

void complete_options(Problem& problem, Neighbours neighbours) {
  if (!problem.options.engine) {
    problem.options.engine =
        problem.options.order || problem.options.level ? Engine::tree : Engine::automatic;
  }
  problem.options.field_count = static_cast<int>(problem.options.expected.size());
  list_outputs(problem);
  share_machine(problem.options, neighbours);
}

void draw_plot(const Arguments& arguments, std::size_t index, const Problem& problem,
               const std::function<void(const Page&)>& draw) {
  const std::string& path = arguments.plots[index];
  write_file(path, [&](std::ostream& out) {
    draw({out, picture_format(path), problem.units, range_of(arguments), arguments.is_logarithmic});
    Console::check_interrupt();
  });
}

double flagged_wavenumber(const Arguments& arguments, const Problem& problem, double value) {
  return blame("--" + arguments.waves_flag, [&] {
    return problem.units.wavenumber(value, measure_named(arguments.waves_flag));
  });
}

Problem load_problem(const Arguments& arguments, Console& console, Neighbours neighbours) {
  Problem problem = read_problem(arguments.file);
  for (const auto& [option, value] : arguments.options) problem.options.set(option, value);
  if (!arguments.polarization.empty()) {
    problem.polarization = parse_polarization(arguments.polarization);
  }
  complete_options(problem, neighbours);
  for (const std::string& path : arguments.plots) {
    picture_format(path);
    check_destination(path, problem.inputs);
  }
  if ((range_of(arguments) || arguments.is_logarithmic) && arguments.plots.empty()) {
    refuse("--range and --log are for pictures, and need a --plot FILE");
  }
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
  const std::string& text = arguments.waves;
  if (text.empty() && !problem.wavenumber) {
    refuse("{}:1: the key \"wavenumber\" or \"wavelength\" is missing{}", arguments.file,
           !problem.sweep.empty()
               ? "; for [sweep], run lipscat sweep"
               : (problem.band ? "; for [resonances], run lipscat resonances" : ""));
  }
  if (text.empty()) return problem.wavenumber.value_or(0);
  const double value = parse_real(text).value_or(0);
  if (value <= 0) {
    refuse("--{} is {}; it must be a positive number", arguments.waves_flag, quote(text));
  }
  return flagged_wavenumber(arguments, problem, value);
}

}  // namespace lipscat::tools
