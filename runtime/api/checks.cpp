#include "api/checks.hpp"

#include "medium/exterior.hpp"
#include "medium/features.hpp"
#include "medium/materials.hpp"
#include "medium/shapes.hpp"
#include "medium/walls.hpp"
#include "numerics/parallel.hpp"
#include "numerics/text.hpp"
#include "numerics/workspace.hpp"
#include "radiation/unit_cell.hpp"

namespace lipscat::detail {
namespace {

/// A dipole's field jumps as it crosses an interface, or else is too singular to be resolved there.
void require_off_interfaces(const Problem& problem, const Dipole& dipole) {
  constexpr double clearance = 1e-9;   // of the medium's size
  constexpr double least_jump = 1e-4;  // far above what a smooth material changes by across that
  require(
      variation_around(problem.medium, dipole.position, clearance * problem.size()) < least_jump,
      "the dipole at ", dipole.position,
      " lies on an interface, where its field has no one value; move it to one side");
}

}  // namespace

SharedProblem checked_problem(const Medium& medium, double wavenumber, const Options& options) {
  // The range of the medium's size in units of 1/κ.
  constexpr double least_phase = 1e-30;
  constexpr double most_phase = 1e7;
  validate_wavenumber(wavenumber);
  validate(options);
  if (!has_address_space(available_threads() * megabytes_per_thread)) {
    throw MemoryLimit(text("the address space is limited, and does not leave ",
                           megabytes_per_thread, " MB for each of ", available_threads(),
                           " threads; raise ulimit -v and ulimit -d, or use fewer threads"));
  }
  report("mesh", 0);
  const auto problem = std::make_shared<Problem>(Problem{
      with_parts_for_narrow_features(medium), wavenumber * medium.background_index(), options});
  problem->exterior = Exterior::of(problem->medium, problem->wavenumber);
  if (const std::optional<double> period = medium.period()) {
    // Below this range, the orders' wavenumbers leave no digits of the background's. Above it,
    // their number is beyond any memory.
    constexpr std::array wavelengths = {1e-6, 1e4};
    const double own = *period * std::abs(problem->wavenumber) / (2 * pi);
    require(own >= wavelengths[0] && own <= wavelengths[1], "period is ", *period, ", which is ",
            own, " wavelengths; it must be from ", wavelengths[0], " to ", wavelengths[1],
            " of them (are both in the same unit of length?)");
    problem->cell = std::make_shared<UnitCell>(problem->medium, *problem->exterior);
  }
  const double phase = std::abs(problem->wavenumber) * problem->size();
  require(phase >= least_phase && phase <= most_phase, "wavenumber times the medium's size is ",
          phase, "; it must be from ", least_phase, " to ", most_phase,
          " (are both in the same unit of length?)");
  require_within_reach(*problem, options.points);
  require_no_poles(medium);
  require_arrival(*problem, options.expected);
  if (!options.engine && options.solver != Method::nested) {
    problem->options.engine = problem->cell ? Engine::boundary : Engine::tree;
  }
  return problem;
}

void require_arrival(const Problem& problem, std::span<const Incident> fields) {
  require_sources_outside_walls(problem.medium, fields);
  for (const Incident& field : fields) {
    require(problem.exterior || !std::holds_alternative<GuidedMode>(field), no_guides);
    if (problem.exterior) problem.exterior->validate(field);
    if (const auto* dipole = std::get_if<Dipole>(&field)) require_off_interfaces(problem, *dipole);
  }
}

void require_within_reach(const Problem& problem, std::span<const Point> points) {
  // Farther than this, in medium sizes or in units of 1/κ, doubles cannot place a point.
  constexpr double farthest = 1e14;
  const Point middle = center(problem.bounds());
  const double limit = farthest * std::min(problem.size(), 1 / std::abs(problem.wavenumber));
  for (const Point point : points) {
    require(std::abs(point.x - middle.x) < limit && std::abs(point.y - middle.y) < limit, "point ",
            point, " must be finite and within ", limit, " of the medium");
  }
}

}  // namespace lipscat::detail
