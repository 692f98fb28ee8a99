#include "cli/commands.hpp"
#include "output/charts.hpp"

namespace lipscat::tools {

ExitStatus run_modes(const Arguments& arguments, Console& console) {
  Problem problem = load_problem(arguments, console);
  problem.outputs = {};
  const double wavenumber = wavenumber_of(arguments, problem);
  std::vector<std::string> warnings;
  const Medium medium = problem.medium(wavenumber, warnings);
  for (const std::string& warning : warnings) console.warn(warning);
  const std::vector<Mode> found = modes(medium, wavenumber);
  for (std::size_t i = 0; i < arguments.plots.size(); ++i) {
    draw_plot(arguments, i, problem,
              [&](const Page& page) { draw_modes(medium, wavenumber, found, page); });
  }
  Json json = {{"wavenumber", wavenumber}, {"modes", Json::array()}};
  for (const Mode& mode : found) json["modes"].push_back(to_json(mode));
  console.print(arguments.json ? json.dump() + '\n' : to_text(found));
  return success;
}

}  // namespace lipscat::tools
