// The functions of lipscat.h on derivatives, and on maps that are solved again and again.
#include "api/c_conversions.hpp"
#include "medium/materials.hpp"

// NOLINTBEGIN(readability-identifier-naming): these are C's names
struct lipscat_sensitivity : lipscat::Sensitivity {
  std::size_t variables;
  std::size_t outputs;
};
struct lipscat_map_solver : lipscat::MapSolver {
  std::size_t cells;
};
// NOLINTEND(readability-identifier-naming)

namespace {

using namespace lipscat;
using namespace lipscat::detail::c;

/// Each field has values at that many places, and then the amplitudes of its modes or orders.
std::size_t count_outputs(const Fields& fields, std::size_t places) {
  std::size_t count = places * fields.size();
  for (const auto& waves : fields.guided()) count += waves.size();
  for (const auto& orders : fields.orders()) count += orders.size();
  return count;
}

}  // namespace

lipscat_status lipscat_sensitivity_create(const lipscat_solver* solver,
                                          const lipscat_fields* fields, size_t count,
                                          const double* receivers,
                                          lipscat_sensitivity** sensitivity) {
  return create(sensitivity, [&] {
    return lipscat_sensitivity{
        given(solver, "solver")
            .sensitivity(given(fields, "fields"), read<Point>(receivers, count, "receivers")),
        solver->summary().nodes, count * fields->size()};
  });
}

lipscat_status lipscat_solver_shape_sensitivity(const lipscat_solver* solver,
                                                const lipscat_fields* fields, size_t receiver_count,
                                                const double* receivers, size_t angle_count,
                                                const double* angles_radians,
                                                lipscat_sensitivity** sensitivity) {
  return create(sensitivity, [&] {
    return lipscat_sensitivity{
        given(solver, "solver")
            .shape_sensitivity(given(fields, "fields"),
                               read<Point>(receivers, receiver_count, "receivers"),
                               read<double>(angles_radians, angle_count, "angles_radians")),
        solver->shape_variables, count_outputs(*fields, receiver_count + angle_count)};
  });
}

void lipscat_sensitivity_destroy(lipscat_sensitivity* sensitivity) { delete sensitivity; }

lipscat_status lipscat_sensitivity_apply(const lipscat_sensitivity* sensitivity,
                                         const double* at_nodes, double* at_receivers) {
  return guarded([&] {
    const lipscat_sensitivity& s = given(sensitivity, "sensitivity");
    write(s.apply(read<Complex>(at_nodes, s.variables, "at_nodes")), at_receivers);
  });
}

lipscat_status lipscat_sensitivity_adjoint(const lipscat_sensitivity* sensitivity,
                                           const double* at_receivers, double* at_nodes) {
  return guarded([&] {
    const lipscat_sensitivity& s = given(sensitivity, "sensitivity");
    write(s.adjoint(read<Complex>(at_receivers, s.outputs, "at_receivers")), at_nodes);
  });
}

lipscat_status lipscat_map_solver_create(const lipscat_medium* medium, double wavenumber,
                                         size_t count, const lipscat_incident* incident,
                                         const lipscat_options* options,
                                         lipscat_map_solver** solver) {
  return create(solver, [&] {
    return lipscat_map_solver{
        MapSolver(given(medium, "medium"), wavenumber, to_incident(count, incident),
                  to_options(options)),
        detail::samples_of(*medium, detail::last_map(*medium).value()).values.size()};
  });
}

void lipscat_map_solver_destroy(lipscat_map_solver* solver) { delete solver; }

lipscat_status lipscat_map_solver_update(lipscat_map_solver* solver, const double* contrast) {
  return guarded([&] {
    lipscat_map_solver& s = given(solver, "solver");
    s.update(read<Complex>(contrast, s.cells, "contrast"));
  });
}

lipscat_status lipscat_map_solver_update_coefficients(lipscat_map_solver* solver, const double* a,
                                                      const double* b) {
  return guarded([&] {
    lipscat_map_solver& s = given(solver, "solver");
    s.update_coefficients(read<Complex>(a, s.cells, "a"), read<Complex>(b, s.cells, "b"));
  });
}

lipscat_status lipscat_map_solver_fields(const lipscat_map_solver* solver,
                                         lipscat_fields** fields) {
  return create(fields, [&] { return lipscat_fields{given(solver, "solver").fields()}; });
}

lipscat_status lipscat_map_solver_sensitivity(const lipscat_map_solver* solver, size_t count,
                                              const double* receivers,
                                              lipscat_sensitivity** sensitivity) {
  return create(sensitivity, [&] {
    return lipscat_sensitivity{
        given(solver, "solver").sensitivity(read<Point>(receivers, count, "receivers")),
        solver->cells, count * solver->fields().size()};
  });
}

lipscat_status lipscat_map_solver_coefficient_sensitivity(const lipscat_map_solver* solver,
                                                          size_t count, const double* receivers,
                                                          lipscat_sensitivity** sensitivity) {
  return create(sensitivity, [&] {
    const Fields fields = given(solver, "solver").fields();
    return lipscat_sensitivity{
        solver->coefficient_sensitivity(read<Point>(receivers, count, "receivers")),
        2 * solver->cells, count_outputs(fields, count)};
  });
}
