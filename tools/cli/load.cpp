#include "cli/commands.hpp"
#include "output/canvas.hpp"

namespace lipscat::tools {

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

}  // namespace lipscat::tools
